"""The sections of a report. To add one, write a function of the results and list it here."""

from collections.abc import Callable

from irex.report import wording as w
from irex.report.document import Document, Section
from irex.report.results import Results
from irex.report.sections import (
    accuracy,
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
)

SECTIONS: list[Callable[[Results], Section]] = [
    accuracy.section,
    sufficiency.section,
    recommendation.section,
    score_shift.section,
    compression.section,
    identification.section,
    codecs.section,
    interoperability.section,
    surveys.section,
    failures.section,
    cost.section,
    splits.section,
    quality.section,
    fusion.section,
    eye_pictures.section,
    method.method,
    method.exclusions,
    method.provenance,
]


def compose(results: Results) -> Document:
    sections = [section(results) for section in SECTIONS]
    corpus, name = results.corpus, results.summary["name"]
    images = w.counted(corpus["images"], "synthetic image" if corpus["synthetic"] else "image")
    pairs = (
        f"Each condition has {corpus['genuine_comparisons']:,} genuine and "
        f"{corpus['impostor_comparisons']:,} impostor comparisons. "
    ) * (not results.only_searches)
    return Document(
        title=f"Iris recognition evaluation: {name}".removesuffix(": "),
        subtitle=(
            f"{w.counted(len(results.sdks), 'SDK')} on {images} of "
            f"{w.counted(corpus['eyes'], 'eye')} of {w.counted(corpus['subjects'], 'subject')}, "
            f"after NIST's IREX 08 plan, whose clauses are cited by number. {pairs}"
            f"Finished on {results.summary['finished'][:10]}."
        ),
        findings=[finding for section in sections for finding in section.findings],
        cautions=list(cautions.cautions(results)),
        sections=[section for section in sections if section.blocks],
    )
