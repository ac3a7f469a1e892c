"""What the error rates add up to: sufficiency, interoperability and a recommended size."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from irex.campaign.tables.groups import largest_groups
from irex.formats import Kind
from irex.results.names import BASELINE, DRIVER, NOT_SHOWN, options_of
from irex.results.tables import Row


def _grouped(rows: Iterable[Row], *columns: str) -> dict[tuple[Any, ...], list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[tuple(row[column] for column in columns)].append(row)
    return groups


def sufficiency_rows(accuracy: Iterable[Row], margin: float) -> list[Row]:
    rows = (row | _certainty(row) for row in accuracy if row["scenario"] != BASELINE)
    judged = (row | {"verdict": _verdict(row, margin)} for row in rows)
    return [row | _to_decide(row, margin) for row in judged]


def _to_decide(row: Row, margin: float) -> Row:
    """Nothing can be carried on from a target or a baseline that bounds nothing."""
    if row["verdict"] == NOT_SHOWN and _can_be_judged(row) and (change := row.get("change")):
        # The estimate counts only subjects with a genuine pair; a corpus may have others too.
        needed = change.subjects_to_decide(margin) * row["subjects"] / change.rise.subjects
        return {"subjects_to_decide": math.ceil(needed) if math.isfinite(needed) else needed}
    return {}


def _can_be_judged(row: Row) -> bool:
    return bool(row["target_supported"] and row["baseline_fnmr"] < 1)  # Nothing is worse than 1.


def _certainty(row: Row) -> Row:
    """A losslessly coded raw image is the baseline's own input, whichever subjects are drawn."""
    same = row["kind"] == Kind.RAW and row["setting"].startswith("lossless")
    return {"difference_low": 0.0, "difference_high": 0.0} if same and not row["difference"] else {}


def _verdict(row: Row, margin: float) -> str:
    """The whole interval decides: to see no harm is not to show that there is none."""
    if not _can_be_judged(row):
        return NOT_SHOWN
    if row["difference_high"] <= margin:
        return "sufficient"
    return "insufficient" if row["difference_low"] > margin else NOT_SHOWN


def _products(row: Row) -> frozenset[str]:
    names = row["matcher"], row["enrollment_producer"], row["verification_producer"]
    return frozenset(names) - {DRIVER}


def interoperability_rows(accuracy: Iterable[Row]) -> list[Row]:
    """A cell is native when one SDK made its records and matched them."""
    rows = (row for row in accuracy if row["enrollment_producer"] != DRIVER)
    return [row | {"native": len(_products(row)) == 1} for row in rows]


def group_rows(interoperability: Iterable[Row], bound: float) -> Iterator[Row]:
    """One row for each member of each largest group; one without a product if there is no group."""
    slices = _grouped(interoperability, "kind", "codec", "setting", "scenario", "target_fmr")
    for cells in slices.values():
        good = {_products(cell) for cell in cells if cell["fnmr"] <= bound}
        bad = {_products(cell) for cell in cells if cell["fnmr"] > bound}
        shared = cells[0] | {"bound": bound, "products": len(frozenset().union(*good, *bad))}
        groups = largest_groups(good, bad)
        for number, group in enumerate(groups, 1):
            yield from (shared | {"group": number, "size": len(group), "product": p} for p in group)
        if not groups:
            yield shared | {"group": 0, "size": 0, "product": ""}


def _looks_within(row: Row, margin: float) -> bool:
    return bool(row["difference"] <= margin and row["baseline_fnmr"] < 1)


def recommendation_rows(
    sufficiency: Iterable[Row], compression: Sequence[Row], margin: float
) -> Iterator[Row]:
    """A setting has to do for every matcher, producer and scenario. Its size is its upper bound."""
    sizes = {
        place: rows[0]["budget_bytes"] or max(row["max_record_bytes"] or 0 for row in rows)
        for place, rows in _grouped(compression, "kind", "codec", "setting").items()
    }
    compressed = (row for row in sufficiency if row["codec"] != "none")
    for (kind, codec, _), rows in _grouped(compressed, "kind", "codec", "target_fmr").items():
        settings = sorted(
            (sizes[kind, codec, setting], setting, cells)
            for (setting,), cells in _grouped(rows, "setting").items()
            if sizes[kind, codec, setting]
        )
        shown = [each for each in settings if all(c["verdict"] == "sufficient" for c in each[2])]
        passed = {setting for _, setting, _ in shown}
        failed = [(size, options_of(name)) for size, name, _ in settings if name not in passed]
        # A size has passed by luck if a larger one fails, with every option or with its own.
        hopeless = {size for size, _ in failed} - {size for size, _, _ in shown}
        shown = [
            (size, setting, cells)
            for size, setting, cells in shown
            if not any(s > size and (s in hopeless or o == options_of(setting)) for s, o in failed)
        ]
        observed = [each for each in settings if all(_looks_within(c, margin) for c in each[2])]
        row = {name: rows[0][name] for name in ("kind", "codec", "target_fmr", "target_supported")}
        row |= {"margin": margin, "recommendation": NOT_SHOWN}
        if shown:
            size, setting, cells = shown[0]
            row |= {
                "recommendation": f"{size} bytes",
                "setting": setting,
                "record_bytes": size,
                "worst_difference": max(cell["difference"] for cell in cells),
                "worst_difference_high": max(cell["difference_high"] for cell in cells),
            }
        if observed:
            row |= {"observed_record_bytes": observed[0][0], "observed_setting": observed[0][1]}
        yield row
