"""What `irex quality` does with a results folder or a vendor quality report."""

import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np

from irex.campaign.studies.quality import CORPUS, summary_row, summary_rows
from irex.campaign.studies.quality_errors import error_tables
from irex.campaign.studies.quality_sources import (
    QualitySource,
    read_quality_sources,
    report_source,
    sdk_sources,
    with_outside,
)
from irex.corpus import read_manifest
from irex.errors import InputError, suggestion, warn
from irex.files import refuse_to_replace
from irex.formats.quality.normalisation import (
    Normalisation,
    read_normalisation,
    write_normalisation,
)
from irex.formats.quality.report import QualityReport, QualitySet, read_quality_report
from irex.formats.text.decoding import column_name
from irex.metrics.quality import percentile_ranks
from irex.results.folder import read_summary
from irex.results.index import (
    StoredCampaign,
    open_stored,
)
from irex.results.names import BASELINE, FROM_REPORT
from irex.results.tables import Row, load_table

_ALWAYS = ("sensor", "scan", "role")  # A manifest may leave these out.


def summarise_quality(
    path: Path | str,
    by: Sequence[str] = (),
    *,
    source: str | None = None,
    manifest: Path | str | None = None,
) -> list[Row]:
    """Give statistics of the quality scores, over the corpus and each value of each column of `by`.

    The rows are as in quality_summary.csv. `path` is a results folder or a vendor quality report. A
    report is summarised by its test sets, or by the columns of `manifest`.
    """
    path = Path(path)
    if path.is_dir():
        if manifest:
            raise InputError(f"{path} has its own manifest; --manifest goes with a vendor report")
        stored = open_stored(path)
        sources, entries = _folder_sources(path, stored, source), stored.entries
    elif source is not None:
        raise InputError(f"{path} holds one source; --source goes with a results folder")
    elif manifest:
        entries = read_manifest(manifest).included
        sources = read_quality_sources({path.stem: path}, entries)
    elif set(by) - {CORPUS}:
        raise InputError(f"{path}: a vendor report has no columns; give --manifest with --by")
    else:
        report = read_quality_report(path)
        sets = [(each.name, report_source(path.stem, report, each.scores)) for each in report.sets]
        column = "testset" if len(sets) > 1 else CORPUS
        return [summary_row(each, column, name, list(each.scores)) for name, each in sets]
    known = list(dict.fromkeys([*entries[0].cells, *_ALWAYS]))
    columns = [c for c in dict.fromkeys(map(column_name, by)) if c != CORPUS or c in known]
    for column in columns:
        if column not in known:
            hint = suggestion(column, known) or f"; expected {', '.join(known)}"
            raise InputError(f'{manifest or path}: the manifest has no column "{column}"{hint}')
    return list(summary_rows(sources, entries, columns))


def assess_quality(
    folder: Path | str, reports: Mapping[str, Path] | None = None
) -> dict[str, list[Row]]:
    """Measure how well quality scores predict the errors of a finished campaign.

    Returns the rows of the tables quality_prediction, quality_discard and quality_bands, by name.
    `reports` adds vendor quality reports, by the name to give each. Nothing is written.
    """
    stored = open_stored(Path(folder))
    outside = read_quality_sources(reports or {}, stored.entries)
    accuracy = load_table(folder, "accuracy")
    baseline = accuracy[accuracy["scenario"] == BASELINE].to_dict("records")
    rows = [{str(name): value for name, value in row.items()} for row in baseline]
    return error_tables(stored, rows, with_outside(_all_sources(Path(folder), stored), outside))


def campaign_quality_report(
    folder: Path | str, *, source: str | None = None, dataset: str | None = None, location: str = ""
) -> QualityReport:
    """Gather one source's quality scores from a results folder, as a vendor report.

    Its one test set is named `dataset`, or after the campaign. The samples are named by the
    manifest's paths. `source` is needed if there are several.
    """
    folder = Path(folder)
    chosen, *others = _folder_sources(folder, open_stored(folder), source)
    if others:
        names = ", ".join(each.name for each in (chosen, *others))
        raise InputError(f"{folder} has several quality sources; choose with --source: {names}")
    name = read_summary(folder)["name"] if dataset is None else dataset
    sets = (QualitySet(name, chosen.scores, location),)
    return QualityReport(chosen.vendor, chosen.algorithm, chosen.lowest, chosen.highest, sets)


def fit_normalisation(
    path: Path | str,
    output: Path | str | None = None,
    *,
    source: str | None = None,
    dataset: str | None = None,
) -> Normalisation:
    """Collect the quality scores of a named data set, to rank other scores against.

    `path` is a results folder or a vendor quality report. The result is for `normalise_quality`,
    and is saved in `output` if that is given (ISO/IEC 29794-1, clause 8).

    In a results folder, `dataset` is the name to give the corpus. In a vendor report it picks
    one of several test sets, or renames the only one.
    """
    report = _as_report(Path(path), source)
    chosen, *others = [each for each in report.sets if each.name == dataset] or report.sets
    if others:
        names = ", ".join(each.name for each in report.sets)
        raise InputError(f"{path} has several test sets; choose with --dataset: {names}")
    if not (name := chosen.name if dataset is None else dataset).strip():
        raise InputError(f"{path}: the data set needs a name; give one with --dataset")
    scores = np.array(list(chosen.scores.values()))
    values, counts = np.unique(scores[~np.isnan(scores)], return_counts=True)
    if not values.size:
        raise InputError(f"{path}: no image has a quality score, so there is nothing to rank by")
    if values.size < 4:
        warn(f"{path}: only {values.size} different scores; 7.3.4 asks for at least four")
    made = Normalisation(
        dataset=name,
        vendor=report.vendor,
        algorithm=report.algorithm,
        lowest=report.lowest,
        highest=report.highest,
        failed=scores.size - int(counts.sum()),
        values=values.tolist(),
        counts=counts.tolist(),
    )
    if output is not None:
        refuse_to_replace(output, path)
        write_normalisation(output, made)
    return made


def normalise_quality(
    normalisation: Normalisation | Path | str,
    scores: Path | str | Iterable[float],
    *,
    source: str | None = None,
) -> list[Row]:
    """Give quality scores their percentile ranks, 0 to 100, in a data set from `fit_normalisation`.

    `scores` are bare numbers, a results folder or a vendor quality report.

    A failed score has no rank. Scores of another algorithm than the data set's are refused.
    """
    known = normalisation
    if not isinstance(known, Normalisation):
        known = read_normalisation(known)
    if isinstance(scores, Path | str):
        report = _as_report(Path(scores), source)
        if _algorithm(report) != _algorithm(known):
            raise InputError(
                f"{scores}: the scores are from {_algorithm(report)}, "
                f'but those of "{known.dataset}" are from {_algorithm(known)}'
            )
        rows: list[Row] = [
            {"testset": each.name, "image": image, "score": score}
            for each in report.sets
            for image, score in each.scores.items()
        ]
    else:
        rows = [{"score": _bare(float(score), known)} for score in scores]
    ranks = percentile_ranks([row["score"] for row in rows], known.values, known.counts)
    return [
        row | {"failed": math.isnan(rank), "percentile_rank": rank, "dataset": known.dataset}
        for row, rank in zip(rows, ranks.tolist(), strict=True)
    ]


def _algorithm(each: QualityReport | Normalisation) -> str:
    scale = f"{each.lowest:g} to {each.highest:g}"
    return f"vendor {each.vendor}, algorithm {each.algorithm} ({scale})"


def _bare(score: float, known: Normalisation) -> float:
    if known.lowest <= score <= known.highest:
        return score
    if score == 255 or math.isnan(score):
        return math.nan
    raise InputError(f"the score {score:g} is outside the range of {_algorithm(known)}")


def _as_report(path: Path, source: str | None) -> QualityReport:
    if path.is_dir():
        return campaign_quality_report(path, source=source)
    if source is not None:
        raise InputError(f"{path} holds one source; --source goes with a results folder")
    return read_quality_report(path)


def _folder_sources(folder: Path, stored: StoredCampaign, name: str | None) -> list[QualitySource]:
    sources = {source.name: source for source in _all_sources(folder, stored)}
    if not sources:
        raise InputError(
            f"{folder} holds no quality scores: SDKs give them only in records of kind 3, 7 or 16"
        )
    if name is not None and name not in sources:
        raise InputError(f'{folder} has no quality source "{name}"; expected {", ".join(sources)}')
    return list(sources.values()) if name is None else [sources[name]]


def _all_sources(folder: Path, stored: StoredCampaign) -> list[QualitySource]:
    """The scores of the reports that the experiment named are kept in the tables alone."""
    sources = sdk_sources(stored)
    if not (folder / "tables" / "quality_sources.csv").exists():
        return sources
    listed = load_table(folder, "quality_sources")
    for row in listed[listed["origin"] == FROM_REPORT].to_dict("records"):
        table = load_table(folder, "quality_scores")
        own = table[table["source"] == row["source"]]
        scores = dict(zip(own["image"].tolist(), own["score"].astype(float).tolist(), strict=True))
        ids = int(row["vendor"]), int(row["algorithm"])
        scale = float(row["lowest_possible"]), float(row["highest_possible"])
        sources.append(QualitySource(row["source"], FROM_REPORT, *ids, *scale, scores))
    return sources
