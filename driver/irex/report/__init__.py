"""From a campaign's tables to a report."""

from html import escape
from pathlib import Path

from irex.campaign import load_table
from irex.files import write_bytes
from irex.report.charts.det import plot_det

__all__ = ["plot_det", "write_report"]


def write_report(folder: Path | str) -> Path:
    """Write report.html, and return its path."""
    path = Path(folder, "report.html")
    table = load_table(folder, "accuracy").to_html(index=False)
    write_bytes(path, f"<!doctype html><title>{escape(str(folder))}</title>{table}".encode())
    return path
