"""`irex scores --plot`: its options, checked before any scores are read."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Literal, Self

from irex.cli.terminal import tell
from irex.errors import InputError

if TYPE_CHECKING:
    from irex.metrics import ScoreSetEvaluation, SearchPoint
    from irex.metrics.identification import Searches
    from irex.report.charts.sheet import Paper

Limits = tuple[float, float]
_SIZE = re.compile(r"\s*(\d*\.?\d+)\s*[xX×]\s*(\d*\.?\d+)\s*(?:in)?\s*")


@dataclass(frozen=True, slots=True)
class Plot:
    path: Path
    paper: "Paper"
    fmr_limits: Limits | None
    fnmr_limits: Limits | None

    @classmethod
    def checked(
        cls,
        path: Path | None,
        size: str | None,
        title: str,
        fmr: Limits | None,
        fnmr: Limits | None,
    ) -> Self | None:
        if path is None:
            if size or title or fmr or fnmr:
                raise InputError("--size, --title, --fmr-limits and --fnmr-limits go with --plot")
            return None
        from irex.report.charts.det_plot import check_limits
        from irex.report.charts.sheet import Paper

        check_limits("--fmr-limits", fmr)
        check_limits("--fnmr-limits", fnmr)
        if size is None:
            return cls(path, Paper(None, title), fmr, fnmr)
        if not (inches := _SIZE.fullmatch(size)):
            raise InputError(f'--size is "{size}"; expected a width and height in inches, as 3.5x3')
        return cls(path, Paper((float(inches[1]), float(inches[2])), title), fmr, fnmr)

    def draw_det(
        self, results: "Sequence[ScoreSetEvaluation]", axes: Literal["normal", "log"]
    ) -> None:
        from irex.report import plot_det

        plot_det(
            {result.scores.name: result for result in results},
            self.path,
            axes=axes,
            title=self.paper.title,
            size=self.paper.size,
            fmr_limits=self.fmr_limits,
            fnmr_limits=self.fnmr_limits,
        )
        tell(f"Plot: {self.path}")

    def draw_searches(
        self, systems: "Sequence[tuple[str, Searches, Sequence[SearchPoint]]]"
    ) -> None:
        from irex.report.charts.searches import plot_searches

        plot_searches(systems, self.path, self.paper)
        tell(f"Plot: {self.path}")
