"""A whole evaluation: from an experiment file to a folder of tables."""

from irex.campaign.estimate import Estimate, estimate_campaign
from irex.campaign.experiment.reading import Experiment, read_experiment
from irex.campaign.run import Outcome, run_campaign
from irex.campaign.studies.quality_results import (
    assess_quality,
    campaign_quality_report,
    fit_normalisation,
    normalise_quality,
    summarise_quality,
)
from irex.results.export.writing import export_campaign, list_conditions
from irex.results.selection import condition_scores
from irex.results.tables import load_table

__all__ = [
    "Estimate",
    "Experiment",
    "Outcome",
    "assess_quality",
    "campaign_quality_report",
    "condition_scores",
    "estimate_campaign",
    "export_campaign",
    "fit_normalisation",
    "list_conditions",
    "load_table",
    "normalise_quality",
    "read_experiment",
    "run_campaign",
    "summarise_quality",
]
