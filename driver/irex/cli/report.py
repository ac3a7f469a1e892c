from pathlib import Path
from typing import Annotated

import typer


def report(folder: Annotated[Path, typer.Argument(help="A campaign's results folder.")]) -> None:
    """Redraw the figures and the report from a campaign's tables."""
    from irex.report import write_report

    print(f"Report: {write_report(folder)}")
