"""A finished campaign as the sections see it: its tables, and one pen and label for each SDK.

A table about calls also has the columns `call` and `category`, from the SDK's own operations.
"""

import functools
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from irex.metrics.reach import STEADY_FALSE_MATCHES
from irex.report import wording as w
from irex.report.charts.rate_axis import RateAxes
from irex.report.charts.sheet import Legend
from irex.report.charts.style import GREY, Pen, drawable, nth_pen, shortened
from irex.report.privacy import Privacy
from irex.results.names import BASELINE
from irex.results.provenance import INTERVALS, operations_of
from irex.results.tables import load_table

SCENARIOS = {
    "both-compressed": "both records compressed",
    "enrollment-compressed": "only the enrollment record compressed",
}
VARIANT = ["kind", "codec", "setting"]
CONDITION_KEY = ["matcher", "enrollment_producer", "verification_producer", *VARIANT, "scenario"]
_WIDEST_INTERVAL = 0.4  # One that is wider says no more than "too few subjects" does.


class Results:
    """Everything here has been through `privacy`."""

    def __init__(self, folder: Path, privacy: Privacy, axes: RateAxes) -> None:
        self.folder, self.privacy, self.axes = folder, privacy, axes
        self.summary: dict[str, Any] = privacy.summary()
        self.settings: dict[str, Any] = self.summary["experiment"]["settings"]
        self.corpus: dict[str, Any] = self.summary["corpus"]
        self.margin: float = self.settings["analysis"]["margin"]
        self.sdks: list[str] = list(self.summary["sdks"])
        self.operations = operations_of(self.summary)
        self.allows_for_threshold = self.summary.get("intervals") == INTERVALS
        self._tables: dict[str, pd.DataFrame] = {}

    def table(self, name: str) -> pd.DataFrame:
        if name not in self._tables:
            table = self.privacy.table(load_table(self.folder, name))
            if "function" in table:
                called = [
                    self.operations[each] for each in zip(table.sdk, table.function, strict=True)
                ]
                table["call"] = [each.label for each in called]
                table["category"] = [each.category for each in called]
            self._tables[name] = table
        return self._tables[name]

    @functools.cached_property
    def _headline(self) -> tuple[float, bool]:
        rates = self.table("accuracy")
        supported = [
            t for t, ok in zip(rates.target_fmr, rates.target_supported, strict=True) if ok
        ]
        if not supported:
            return max(self.settings["fmr"]), False
        least = STEADY_FALSE_MATCHES / self.corpus["impostor_comparisons"]
        return min((t for t in supported if t >= least), default=max(supported)), True

    @property
    def target(self) -> float:
        """The target FMR of the figures: the strictest with a steady threshold, or the loosest."""
        return self._headline[0]

    @property
    def supported(self) -> bool:
        return self._headline[1]

    @property
    def at(self) -> str:
        """The operating point in words. An unsupported target is not claimed as a rate."""
        if self.supported:
            return f"at FMR ≤ {w.chosen(self.target)}%"
        most = int(self.headline("accuracy").false_matches.to_numpy().max(initial=0))
        allowed = f"at most {most} false match{'es' * (most > 1)}" if most else "no false match"
        return f"at a threshold giving {allowed} in {self.corpus['impostor_comparisons']:,}"

    @property
    def only_searches(self) -> bool:
        """Whether no matcher gave scores of single comparisons, though some searched."""
        return bool(self.table("accuracy").empty and not self.table("identification").empty)

    def headline(self, name: str) -> pd.DataFrame:
        table = self.table(name)
        return table[table.target_fmr == self.target]

    @functools.cached_property
    def baselines(self) -> pd.DataFrame:
        rates = self.headline("accuracy")
        return rates[rates.scenario == BASELINE]

    @property
    def poor_matchers(self) -> list[str]:
        """To be no worse than such a baseline says little for a record."""
        return list(self.baselines.matcher[self.baselines.fnmr >= 0.5])

    @staticmethod
    def informative(rows: pd.DataFrame, name: str) -> pd.Series:
        """Whether the interval of each row's rate, or change in a rate, is worth drawing."""
        low, high = rows[f"{name}_low"], rows[f"{name}_high"]
        sure_of_harm = (low > 0) & (name == "difference")
        return ~(high - low > _WIDEST_INTERVAL) | sure_of_harm

    @functools.cached_property
    def scenarios(self) -> list[str]:
        """Those that were run, the harsher first."""
        return [name for name in SCENARIOS if name in set(self.table("accuracy").scenario)]

    def among(self, names: Iterable[str]) -> list[str]:
        """Each name once, in the order of the experiment, and the driver last."""
        present = set(names)
        return [sdk for sdk in self.sdks if sdk in present] + sorted(present - set(self.sdks))

    def pen(self, sdk: str) -> Pen:
        return nth_pen(self.sdks.index(sdk)) if sdk in self.sdks else Pen(GREY, "d")

    @functools.cached_property
    def _labels(self) -> dict[str, str]:
        labels = {}
        for number, sdk in enumerate(self.sdks, 1):
            if not drawable(sdk):
                labels[sdk] = f"SDK #{number}"
            elif shortened(sdk, 1.15) != sdk:
                labels[sdk] = f"{shortened(sdk, 0.85)} #{number}"
        return labels

    def label(self, sdk: str) -> str:
        """The name in figures: numbered if it is too long, or the font lacks its letters."""
        return self._labels.get(sdk, sdk)

    def legend(self, names: Iterable[str]) -> Legend:
        """By colour and marker."""
        return [(self.label(sdk), replace(self.pen(sdk), dashes=None)) for sdk in self.among(names)]


def worst(rows: pd.DataFrame, by: Sequence[str], column: str) -> pd.DataFrame:
    """Of each group, the row where `column` is highest. Groups stay in their order."""
    highest = rows[column].fillna(-1).groupby([rows[name] for name in by], sort=False).idxmax()
    return rows.loc[highest.to_numpy()]


def spread(items: Sequence[Any], most: int) -> list[Any]:
    """At most `most` of the items, evenly from the first to the last."""
    if len(items) <= most:
        return list(items)
    return [items[round(step * (len(items) - 1) / (most - 1))] for step in range(most)]


def batches(items: Sequence[Any], most: int) -> list[Sequence[Any]]:
    """As few runs as hold at most `most` each, and of nearly equal length."""
    runs = -(-len(items) // most)
    return [items[n * len(items) // runs : (n + 1) * len(items) // runs] for n in range(runs)]
