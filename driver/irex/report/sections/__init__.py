"""The sections of a report. To add one, write a function of the results and list it here."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from irex.report import wording as w
from irex.report.document import Document, Figure, Section, SeeAlso, Table
from irex.report.results import Results
from irex.report.sections import (
    accuracy,
    answer,
    cautions,
    codecs,
    compression,
    cost,
    eye_pictures,
    failures,
    fusion,
    identification,
    interoperability,
    method,
    quality,
    recommendation,
    score_shift,
    splits,
    sufficiency,
    surveys,
    worst_pictures,
)

SECTIONS: list[Callable[[Results], Section]] = [
    recommendation.section,
    sufficiency.section,
    accuracy.section,
    score_shift.section,
    compression.section,
    identification.section,
    codecs.section,
    interoperability.section,
    surveys.section,
    failures.section,
    cost.section,
    splits.section,
    worst_pictures.section,
    quality.section,
    fusion.section,
    eye_pictures.section,
    method.exclusions,
]


def compose(results: Results) -> Document:
    sections = [section(results) for section in SECTIONS]
    first = answer.answer(results, sections)
    evidence = [_without_moved(each, first) for each in sections]
    moved = [table for each in sections for table in _for_appendix(each)]
    tables = Section("Tables", sorted(moved, key=lambda table: not table.printed))
    appendix = [method.method(results), method.provenance(results), tables]
    corpus, name = results.corpus, results.summary["name"]
    images = w.counted(corpus["images"], "synthetic image" if corpus["synthetic"] else "image")
    pairs = (
        f"Each rate is over {corpus['genuine_comparisons']:,} genuine (same-eye) or "
        f"{corpus['impostor_comparisons']:,} impostor (two-person) pairs. "
    ) * (not results.only_searches)
    return Document(
        title=f"Iris recognition evaluation: {name}".removesuffix(": "),
        subtitle=(
            f"A test on {images} of {w.counted(corpus['eyes'], 'eye')} of "
            f"{w.counted(corpus['subjects'], 'subject')}, after NIST's Iris Exchange plan "
            f"(IREX 08). {pairs}Finished on {results.summary['finished'][:10]}."
        ),
        answer=first,
        cautions=list(cautions.cautions(results)),
        evidence=[each for each in evidence if each.blocks or each.findings],
        appendix=[each for each in appendix if each.blocks],
    )


def _for_appendix(section: Section) -> Sequence[Table]:
    return [each for each in section.blocks if isinstance(each, Table) and each.in_appendix]


def _without_moved(section: Section, first: Section) -> Section:
    """Without what is on page one, and with a pointer in place of what is in the appendix."""
    tables = _for_appendix(section)
    moved = [*tables, *(each for each in first.blocks if isinstance(each, Figure))]
    blocks = [each for each in section.blocks if each not in moved]
    findings = [each for each in section.findings if each not in first.findings]
    return replace(section, blocks=blocks + [SeeAlso(tables)] * bool(tables), findings=findings)
