"""The quality tables of a campaign (ISO/IEC 29794-1 clauses 7.3.1 and 7.3.5)."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from irex.campaign.design.splits import column_values
from irex.campaign.studies.quality_errors import error_tables
from irex.campaign.studies.quality_sources import (
    QualitySource,
    sdk_sources,
    with_outside,
)
from irex.corpus import Entry
from irex.metrics.quality import quality_statistics
from irex.results.index import (
    StoredCampaign,
)
from irex.results.tables import Row

CORPUS, EVERY_IMAGE = "corpus", "all"


def quality_tables(
    stored: StoredCampaign,
    baseline_rows: Sequence[Mapping[str, Any]],
    splits: Sequence[str],
    outside: Sequence[QualitySource] = (),
) -> dict[str, list[Row]]:
    """The rows of every table on quality; none where there is no quality.

    `baseline_rows` are the baseline's rows of accuracy.csv, and `splits` are manifest columns.
    """
    entries, sources = stored.entries, with_outside(sdk_sources(stored), outside)
    # Reports hold no subject names, and a path often spells one out.
    columns = [c for c in dict.fromkeys(["sensor", *splits]) if c not in ("subject", "path")]
    return {
        "quality_sources": [
            {
                "source": source.name,
                "origin": source.origin,
                "vendor": source.vendor,
                "algorithm": source.algorithm,
                "lowest_possible": source.lowest,
                "highest_possible": source.highest,
            }
            for source in sources
        ],
        "quality_scores": [
            {
                "source": source.name,
                "image": entry.path,
                "line": entry.line,
                "score": score,
                "failed": math.isnan(score),
            }
            for source in sources
            for entry in entries
            if (score := source.scores.get(entry.path)) is not None
        ],
        "quality_summary": list(summary_rows(sources, entries, columns)),
        **error_tables(stored, baseline_rows, sources),
    }


def summary_rows(
    sources: Sequence[QualitySource], entries: Sequence[Entry], columns: Sequence[str]
) -> Iterator[Row]:
    """For each source, the whole corpus and then each value of each column."""
    groups = [(CORPUS, EVERY_IMAGE, [entry.path for entry in entries])]
    for column in columns:
        paths = defaultdict(list)
        by_subject = column == "subject"  # The cells are not yet in one Unicode form.
        values = [e.subject for e in entries] if by_subject else column_values(entries, column)
        for entry, value in zip(entries, values, strict=True):
            paths[value].append(entry.path)
        groups += [(column, value, paths[value]) for value in sorted(paths)]
    for source in sources:
        for column, value, images in groups:
            yield summary_row(source, column, value, images)


def summary_row(source: QualitySource, column: str, value: str, images: Sequence[str]) -> Row:
    scores = np.array([source.scores[image] for image in images if image in source.scores])
    return {
        "source": source.name,
        "column": column,
        "value": value,
        "images": len(images),
        "missing": len(images) - scores.size,
        **quality_statistics(scores),
    }
