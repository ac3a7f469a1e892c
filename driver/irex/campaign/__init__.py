"""A whole evaluation: from an experiment file to a folder of tables."""

from irex.campaign.estimate import Estimate, estimate_campaign
from irex.campaign.experiment import Experiment, read_experiment
from irex.campaign.export import export_campaign, list_conditions
from irex.campaign.run import Outcome, run_campaign
from irex.campaign.tables.schema import load_table

__all__ = [
    "Estimate",
    "Experiment",
    "Outcome",
    "estimate_campaign",
    "export_campaign",
    "list_conditions",
    "load_table",
    "read_experiment",
    "run_campaign",
]
