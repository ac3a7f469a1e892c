"""The vendor quality report: one algorithm's scores on named test sets (7.5, Annex B)."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from irex.errors import raise_problems
from irex.files import write_bytes
from irex.formats.quality.block import SCORE_FAILED
from irex.formats.text.safe_xml import Element, attribute_text, read_xml

ROOT = "iso-vendor-quality-report"
NAMESPACE = "http://www.iso.org/29794-1"
_VENDOR, _ALGORITHM = "quality-vendor-id", "quality-algorithm-id"
_LOWEST, _HIGHEST = "quality-algorithm-min-value", "quality-algorithm-max-value"
_VALUE = "quality-value"
_DECIMAL = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")


@dataclass(frozen=True, slots=True)
class QualitySet:
    """The scores of one named set of images in a `QualityReport`.

    `scores` goes by the sample's name, and NaN is a failed attempt.
    """

    name: str
    scores: Mapping[str, float]
    location: str = ""


@dataclass(frozen=True, slots=True)
class QualityReport:
    """One algorithm's quality scores for whole sets of images, as a vendor publishes them.

    `lowest` and `highest` are the least and the most that the algorithm can give (ISO/IEC 29794-1,
    clause 7.5).
    """

    vendor: int
    algorithm: int
    lowest: float
    highest: float
    sets: tuple[QualitySet, ...]


def read_quality_report(path: Path | str) -> QualityReport:
    """Read a vendor's XML file of quality scores for sets of images (ISO/IEC 29794-1, 7.5).

    A value of NaN is a failed attempt, and so is 255 where it lies outside the range.
    """
    report, faults = examine_quality_report(Path(path), read_xml(Path(path)))
    raise_problems(faults)
    return report


def examine_quality_report(path: Path, root: Element) -> tuple[QualityReport, list[str]]:
    """What could be read, and every fault with its line and clause."""
    reader = _Reader(str(path))
    return reader.report(root), reader.faults


def write_quality_report(path: Path | str, report: QualityReport) -> None:
    """Save an algorithm's quality scores for sets of images as XML.

    The layout is that of ISO/IEC 29794-1, Annex B.2. That has no form for a failed attempt, which
    is written NaN.
    """
    header = {
        "xmlns:iso": NAMESPACE,
        _VENDOR: str(report.vendor),
        _ALGORITHM: str(report.algorithm),
        _LOWEST: _decimal(report.lowest),
        _HIGHEST: _decimal(report.highest),
    }
    root = Element(ROOT, header, 0, [_set_element(each) for each in report.sets])
    reader = _Reader(f"{path}: not written")
    reader.report(root)
    raise_problems(reader.faults)
    write_bytes(Path(path), "\n".join(_lines(root)).encode())


def _decimal(value: float) -> str:
    return "NaN" if math.isnan(value) else repr(float(value))


def _set_element(each: QualitySet) -> Element:
    samples = [
        Element("sample", {"name": name, _VALUE: _decimal(score)}, 0)
        for name, score in each.scores.items()
    ]
    location = {"location": each.location} if each.location else {}
    return Element("testset", {"name": each.name, **location}, 0, samples)


def _lines(root: Element) -> Iterator[str]:
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    header = (attribute_text({name: value}) for name, value in root.attributes.items())
    yield "\n ".join([f"<{ROOT}", *header]) + ">"
    for each in root.children:
        yield f"  <iso:testset{attribute_text(each.attributes)}>"
        for sample in each.children:
            yield f"    <iso:sample{attribute_text(sample.attributes)}/>"
        yield "  </iso:testset>"
    yield f"</{ROOT}>\n"


class _Reader:
    def __init__(self, place: str) -> None:
        self._place = place
        self.faults: list[str] = []

    def _fault(self, element: Element, cause: str, clause: str) -> None:
        line = f", line {element.line}" if element.line else ""
        self.faults.append(f"{self._place}{line}: {cause} ({clause})")

    def report(self, root: Element) -> QualityReport:
        if root.tag != ROOT:
            self._fault(root, f"the root element is {root.tag[:80]}; expected {ROOT}", "B.2")
            return QualityReport(0, 0, math.nan, math.nan, ())
        vendor = self._identifier(root, _VENDOR, 0, "7.5 a")
        algorithm = self._identifier(root, _ALGORITHM, 1, "7.5 b")
        lowest, highest = (self._number(root, name, "7.5 c") for name in (_LOWEST, _HIGHEST))
        if lowest >= highest:
            self._fault(root, f"{_LOWEST} is {lowest:g}; expected less than {highest:g}", "7.5 c")
            lowest = highest = math.nan
        sets = tuple(
            QualitySet(
                name,
                {
                    sample_name: self._score(sample, lowest, highest)
                    for sample_name, sample in self._named(each, "sample", "7.5 e")
                },
                each.attributes.get("location", ""),
            )
            for name, each in self._named(root, "testset", "7.5 d")
        )
        return QualityReport(vendor, algorithm, lowest, highest, sets)

    def _named(self, parent: Element, tag: str, clause: str) -> Iterator[tuple[str, Element]]:
        if not parent.children:
            self._fault(parent, f"{parent.tag} holds no {tag}", clause)
        first: dict[str, Element] = {}
        for child in parent.children:
            name = child.attributes.get("name", "")
            if child.tag != tag:
                self._fault(child, f"{parent.tag} holds {child.tag[:80]}; expected {tag}", "B.2")
            elif not name.strip():
                self._fault(child, f"{tag} has no name", clause)
            elif first.setdefault(name, child) is not child:
                self._fault(child, f'a second {tag} is named "{name[:200]}"', clause)
            else:
                yield name, child

    def _wrong(self, element: Element, name: str, expected: str, clause: str) -> None:
        text = element.attributes.get(name)
        seen = "missing" if text is None else f'"{text[:40]}"'
        self._fault(element, f"{name} is {seen}; expected {expected}", clause)

    def _identifier(self, root: Element, name: str, least: int, clause: str) -> int:
        text = root.attributes.get(name, "").strip()
        if re.fullmatch(r"\+?[0-9]{1,9}", text) and least <= int(text) <= 0xFFFF:
            return int(text)
        self._wrong(root, name, f"a whole number from {least} to 65535", clause)
        return 0

    def _number(self, element: Element, name: str, clause: str) -> float:
        text = element.attributes.get(name, "").strip()
        if _DECIMAL.fullmatch(text) and math.isfinite(float(text)):
            return float(text)
        self._wrong(element, name, "a number such as 73.64", clause)
        return math.nan

    def _score(self, sample: Element, lowest: float, highest: float) -> float:
        if sample.children:  # A sample left unclosed would hide those inside it.
            self._fault(sample, "sample holds other elements; expected none", "B.2")
        if sample.attributes.get(_VALUE, "").strip().lower() == "nan":
            return math.nan
        score = self._number(sample, _VALUE, "7.5 e")
        if score < lowest or score > highest:
            if score != SCORE_FAILED:
                self._wrong(sample, _VALUE, f"{lowest:g} to {highest:g}, or NaN", "7.5 c")
            return math.nan
        return score
