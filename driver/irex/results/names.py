"""Words that the tables use as values."""

from irex.formats import Kind

DRIVER = "driver"  # The producer of kind 1 records.
BASELINE = "baseline"
NOT_SHOWN = "not shown by this data"
ANY_OUTCOME = "any"
# Where quality scores come from.
FROM_SDK, FROM_REPORT = "sdk", "report"
KIND_NAMES = {"raw": Kind.RAW, "cropped": Kind.CROPPED, "masked": Kind.MASKED, "polar": Kind.POLAR}


def options_of(setting: str) -> str:
    """The JPEG 2000 options of a setting such as "bytes=2000 levels=3"."""
    return setting.partition(" ")[2]
