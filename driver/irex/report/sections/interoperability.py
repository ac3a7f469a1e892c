"""One product's records under another's matcher."""

from collections.abc import Iterator
from itertools import product

import pandas as pd

from irex.report import wording as w
from irex.report.charts.matrices import Cell, Matrix, matrix_figures
from irex.report.columns import CONDITION, numeric, table, text
from irex.report.document import Block, Section, figures
from irex.report.results import SCENARIOS, VARIANT, Results, spread, worst
from irex.report.sections.compression import compressed

_SLICE = [*VARIANT, "scenario", "target_fmr", "target_supported"]
_MOST_CELLS = 220


def section(results: Results) -> Section:
    rows = results.headline("interoperability")
    if rows.empty or rows.native.all():
        return Section("Interoperability")
    bound = w.chosen(results.settings["analysis"]["interoperable_fnmr"]) + "%"
    blocks: list[Block] = [
        "Products form a group when the observed FNMR is at most "
        f"{bound} in every pairing of producers and matcher among them. This ignores the "
        "intervals, which are in the last table of this section."
    ]
    shown, remark = _drawn_settings(rows)
    for scenario in results.scenarios:
        part = shown[shown.scenario == scenario]
        if scenario == "both-compressed":
            part = part[part.enrollment_producer == part.verification_producer]
        caption = (
            f"FNMR (%) {results.at}, with {SCENARIOS[scenario]}. Rows are producers and columns "
            "are matchers. Boxed cells are native: one SDK made the records and matched them."
            f"{remark}"
        )
        matrices = list(_matrices(results, part, "matcher"))
        blocks += figures(f"interoperability-{scenario}", caption, matrix_figures(matrices))
    both = shown[shown.scenario == "both-compressed"]
    if (both.enrollment_producer != both.verification_producer).any():
        both = worst(both, [*VARIANT, "enrollment_producer", "verification_producer"], "fnmr")
        caption = (
            f"FNMR (%) {results.at} of the worst matcher, when two producers' records meet. Rows "
            f"made the enrollment record and columns the verification record.{remark}"
        )
        matrices = list(_matrices(results, both.assign(native=False), "verification_producer"))
        blocks += figures("interoperability-producers", caption, matrix_figures(matrices))
    groups = _groups(results)
    blocks += table(
        "interoperable_groups",
        f"The largest groups of products within an FNMR of {bound}, {results.at}.",
        groups,
        "kind compression scenario",
        numeric("size", "Size", w.whole),
        numeric("products", "Out of", w.whole),
        text("members", "Groups"),
        print_up_to=200,
    )
    blocks += table(
        "interoperability",
        "FNMR of every pairing of producers and matcher.",
        results.table("interoperability"),
        CONDITION,
        text("native", "Native", lambda native: "native" if native else "cross"),
        "target fnmr fnmr_interval",
        print_up_to=0,
    )
    whole = (groups["size"] == groups.products).groupby([groups[c] for c in VARIANT]).all()
    finding = (
        f"For {whole.sum():,} of {w.counted(len(whole), 'combination')} of compact kind and "
        f"compression, all products worked together: every pairing had an observed FNMR of at most "
        f"{bound} {results.at}."
    )
    return Section("Interoperability", blocks, [finding])


def _drawn_settings(rows: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    names = rows.codec + " " + rows.setting
    each = len(rows.drop_duplicates(["kind", "enrollment_producer", "matcher"]))
    candidates = list(names[compressed(rows).index].unique())
    room = max(1, min(5, _MOST_CELLS // each))
    middle = len(candidates) // 2
    chosen = spread(candidates, room) if room > 1 else candidates[middle : middle + 1]
    shown = rows[names.isin(chosen) | (rows.codec == "none")]
    left_out = names.nunique() - names[shown.index].nunique()
    return shown, f" The tables hold {w.counted(left_out, 'more setting')}." if left_out else ""


def _matrices(results: Results, rows: pd.DataFrame, across: str) -> Iterator[Matrix]:
    slices = dict(list(rows.groupby(VARIANT, sort=False)))
    settings = dict.fromkeys((codec, setting) for _, codec, setting in slices)
    for (codec, setting), kind in product(settings, sorted(rows.kind.unique())):
        if (part := slices.get((kind, codec, setting))) is not None:
            names = (part[column].map(results.label) for column in ("enrollment_producer", across))
            cells = map(Cell, part.fnmr, part.native)
            yield Matrix(
                f"{w.kind_title(kind)}\n{w.compression_name(codec, setting)}",
                [results.label(name) for name in results.among(part.enrollment_producer)],
                [results.label(name) for name in results.among(part[across])],
                dict(zip(zip(*names, strict=True), cells, strict=True)),
            )


def _groups(results: Results) -> pd.DataFrame:
    members = results.headline("interoperable_groups")
    shared = [*_SLICE, "size", "products"]
    named = members.groupby([*shared, "group"], sort=False)["product"].agg(
        lambda names: ", ".join(results.among(names))
    )
    groups = named.groupby(shared, sort=False).agg(lambda each: "; or ".join(each) or "none")
    return groups.rename("members").reset_index()
