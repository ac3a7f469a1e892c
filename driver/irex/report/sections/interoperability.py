"""One product's records under another's matcher."""

import pandas as pd

from irex.report import wording as w
from irex.report.charts.matrices import Cell, Matrix, matrix_figures
from irex.report.charts.style import shortened
from irex.report.columns import CONDITION, numeric, table, text
from irex.report.document import Block, Section, figures
from irex.report.results import VARIANT, Results, worst
from irex.report.verdicts import is_lossy, smallest_sufficient, verdicts
from irex.results.names import DRIVER

_SLICE = [*VARIANT, "scenario", "target_fmr", "target_supported"]


def section(results: Results) -> Section:
    rows = results.headline("interoperability")
    if rows.empty or rows.native.all():
        return Section("Interoperability")
    bound = w.chosen(results.settings["analysis"]["interoperable_fnmr"]) + "%"
    blocks: list[Block] = [
        "A producer is the SDK that made a record. Products form a group when the observed FNMR "
        f"is at most {bound} in every pairing of producers and matcher among them. This ignores "
        "the intervals, which are in tables/interoperability.csv."
    ]
    shown = rows.merge(_one_setting(results, rows), on=VARIANT)
    remark = (
        " Each kind is at its smallest sufficient size, or else at the largest that was tested."
    )
    own = shown[
        shown.verification_producer.eq(DRIVER)
        | shown.verification_producer.eq(shown.enrollment_producer)
    ]
    caption = (
        f"FNMR (%) {results.at} of each matcher on each producer's records"
        + ", in the worse scenario" * (len(results.scenarios) > 1)
        + f". In a boxed cell, one SDK made the records and matched them.{remark}"
    )
    matrices = _matrices(results, own, "matcher")
    if any(len(each.cells) > 1 for each in matrices):
        parts = matrix_figures(matrices, "Producer", "Matcher")
        blocks += figures("interoperability", caption, parts)
    if len(own) < len(shown):
        both = shown[shown.scenario == "both-compressed"].assign(native=False)
        caption = f"FNMR (%) {results.at} of the worst matcher, when two producers' records meet."
        matrices = _matrices(results, both, "verification_producer")
        parts = matrix_figures(matrices, "Enrollment by", "Verification by")
        blocks += figures("interoperability-producers", caption, parts)
    groups = _groups(results)
    blocks += table(
        "interoperable_groups",
        f"The largest groups of products within an FNMR of {bound}, {results.at}.",
        groups,
        "kind compression scenario",
        numeric("size", "Size", w.whole),
        numeric("products", "Out of", w.whole),
        text("members", "Groups"),
        detail=True,
    )
    blocks += table(
        "interoperability",
        "FNMR of every pairing of producers and matcher.",
        results.table("interoperability"),
        CONDITION,
        text("native", "Native", lambda native: "native" if native else "cross"),
        "target fnmr fnmr_interval",
        printed=False,
    )
    whole = (groups["size"] == groups.products).groupby([groups[c] for c in VARIANT]).all()
    finding = (
        f"For {whole.sum():,} of {w.counted(len(whole), 'combination')} of compact kind and "
        f"compression, all products worked together: every pairing had an observed FNMR of at most "
        f"{bound} {results.at}."
    )
    beyond = results.baselines.fnmr > results.settings["analysis"]["interoperable_fnmr"]
    if beyond.any():
        finding += (
            f" Even on raw images, FNMR was above {bound} for "
            f"{w.listed(results.baselines.matcher[beyond])}; the key interoperable_fnmr sets "
            "that bound."
        )
    return Section("Interoperability", blocks, [finding])


def _one_setting(results: Results, rows: pd.DataFrame) -> pd.DataFrame:
    """For each kind."""
    tested = verdicts(results).merge(rows[VARIANT].drop_duplicates())
    largest = tested.assign(lossy=is_lossy(tested)).sort_values(
        ["lossy", "record_bytes"], ascending=False, kind="stable"
    )
    return pd.concat([smallest_sufficient(tested), largest]).drop_duplicates("kind")[VARIANT]


def _matrices(results: Results, rows: pd.DataFrame, across: str) -> list[Matrix]:
    matrices = []
    rows = worst(rows, ["kind", "enrollment_producer", across], "fnmr")
    for (kind, codec, setting), part in rows.groupby(VARIANT):
        names = (part[column].map(results.label) for column in ("enrollment_producer", across))
        matrices.append(
            Matrix(
                f"{w.kind_title(kind)}\n{shortened(w.compression_name(codec, setting), 1.5)}",
                [results.label(name) for name in results.among(part.enrollment_producer)],
                [results.label(name) for name in results.among(part[across])],
                dict(zip(zip(*names, strict=True), map(Cell, part.fnmr, part.native), strict=True)),
            )
        )
    return matrices


def _groups(results: Results) -> pd.DataFrame:
    members = results.headline("interoperable_groups")
    shared = [*_SLICE, "size", "products"]
    named = members.groupby([*shared, "group"], sort=False)["product"].agg(
        lambda names: ", ".join(results.among(names))
    )
    groups = named.groupby(shared, sort=False).agg(lambda each: "; or ".join(each) or "none")
    return groups.rename("members").reset_index()
