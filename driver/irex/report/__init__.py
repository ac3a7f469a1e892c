"""From a campaign's tables to figures and a report."""

from irex.report.charts.det_plot import plot_det
from irex.report.charts.fusion_record import plot_fif
from irex.report.writing import write_report

__all__ = ["plot_det", "plot_fif", "write_report"]
