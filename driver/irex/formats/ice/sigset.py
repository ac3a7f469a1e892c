"""Signature sets of ICE 2006: the images along one side of a similarity matrix."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from irex.errors import InputError, raise_problems
from irex.files import replacing
from irex.formats.iris.codes import Eye
from irex.formats.text.safe_xml import Element, attribute_text, read_xml

MODALITIES = {Eye.LEFT: "IRIS-LEFT", Eye.RIGHT: "IRIS-RIGHT", Eye.UNKNOWN: "IRIS"}

_ROOT = "biometric-signature-set"
_SIMPLE, _COMPLEX = "biometric-signature", "complex-biometric-signature"
_NAMESPACE = "http://www.bee-biometrics.org/schemas/sigset/0.1"


@dataclass(frozen=True, slots=True)
class Presentation:
    """One image of a `Signature` in an ICE sigset.

    `file_name` is relative to the image directory, and may hold backslashes.
    """

    file_name: str
    name: str = ""
    modality: str = ""
    file_format: str = ""

    @property
    def eye(self) -> Eye:
        """From a modality such as IRIS-LEFT, in any case."""
        words = set(re.split(r"[^a-z]+", self.modality.lower())) & {"left", "right"}
        return Eye[words.pop().upper()] if len(words) == 1 else Eye.UNKNOWN


@dataclass(frozen=True, slots=True)
class Signature:
    """One entry of an ICE sigset: a subject's images, which make one row or column of a matrix.

    `name` is the subject, and need not be unique.

    A signature is written as a complex one if `complex` is set, or if it has several
    presentations. `line` is where it was read.
    """

    name: str
    presentations: tuple[Presentation, ...]
    quality: int | None = None
    complex: bool = False
    line: int = field(default=0, compare=False)


def read_sigset(path: Path | str) -> list[Signature]:
    """Read an ICE 2006 sigset: the XML list of the subjects and images to compare.

    Simple and complex signatures (ICE's or MBGC's) come in order, with their quality if any. Spaces
    around a value are dropped. Attributes and elements that ICE 2006 lacks are ignored.
    """
    root = read_xml(Path(path))
    if root.tag != _ROOT:
        raise InputError(f"{path}, line {root.line}: <{root.tag}> is not a sigset's <{_ROOT}>")
    signatures, problems = [], []
    for element in root.children:
        try:
            if element.tag in (_SIMPLE, _COMPLEX):
                signatures.append(_signature(element))
            elif any("file-name" in each.attributes for each in (element, *element.descendants())):
                # Skipping it would move every later signature to the wrong row.
                raise InputError(f"<{element.tag}> names an image; expected <{_SIMPLE}>")
        except InputError as error:
            problems.append(f"{path}, line {element.line}: {error}")
    raise_problems(problems)
    if not signatures:
        raise InputError(f"{path}: the sigset has no signatures")
    return signatures


def _signature(element: Element) -> Signature:
    name = element.attributes.get("name", "").strip()
    if not name:
        raise InputError("the signature has no name")
    presentations = tuple(_presentations(element, {}))
    if not presentations:
        raise InputError(f'signature "{name}" has no presentation')
    quality = element.attributes.get("quality", "").strip()
    if quality and not re.fullmatch(r"[+-]?[0-9]{1,18}", quality):
        raise InputError(f'quality is "{quality}"; expected a whole number')
    complex = element.tag == _COMPLEX or len(presentations) > 1
    return Signature(name, presentations, int(quality) if quality else None, complex, element.line)


def _presentations(parent: Element, inherited: dict[str, str]) -> Iterable[Presentation]:
    """MBGC puts the name and modality on the elements around the one that names the file."""
    for element in parent.children:
        values = inherited | {key: value.strip() for key, value in element.attributes.items()}
        if values.get("file-name"):
            rest = (values.get(key, "") for key in ("name", "modality", "file-format"))
            yield Presentation(values["file-name"], *rest)
        elif found := list(_presentations(element, values)):
            yield from found
        elif element.tag == "presentation":
            raise InputError("a presentation has no file-name")


def write_sigset(path: Path | str, signatures: Iterable[Signature]) -> None:
    """Save a list of subjects and their images as an ICE 2006 sigset, whole or not at all.

    It is XML in UTF-8, laid out as in ICE 2006, Figures C to F.
    """
    with replacing(Path(path)) as file:
        file.write(b'<?xml version="1.0" encoding="UTF-8"?>\n')
        file.write(f'<{_ROOT} xmlns="{_NAMESPACE}">\n'.encode())
        for signature in signatures:
            file.write(_signature_text(signature).encode())
        file.write(f"</{_ROOT}>\n".encode())


def _signature_text(signature: Signature) -> str:
    tag = _COMPLEX if signature.complex or len(signature.presentations) > 1 else _SIMPLE
    quality = {} if signature.quality is None else {"quality": str(signature.quality)}
    lines = [f"  <{tag}{attribute_text({'name': signature.name} | quality)}>"]
    for each in signature.presentations:
        values = {
            "name": each.name,
            "modality": each.modality,
            "file-name": each.file_name,
            "file-format": each.file_format,
        }
        lines.append(f"    <presentation{attribute_text({k: v for k, v in values.items() if v})}/>")
    return "\n".join([*lines, f"  </{tag}>\n"])
