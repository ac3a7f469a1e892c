"""What campaign.json says of the SDKs' operations, also where an earlier release wrote it."""

from typing import Any

from irex.results.names import DRIVER
from irex.results.store import from_plain
from irex.sdk.interface import Operation

COMPRESSION = Operation("compress", "compression", "record")
RECUT = Operation("recut", "cutting anew", "record")
# The mark of intervals that allow for the threshold. A folder without it has narrower ones.
INTERVALS = "subjects and threshold"

_SLOW = 2500.0, "7.4.1"
# A summary without operations is from a release that knew only these.
_FIRST_OPERATIONS = (
    Operation("convert_raster_to_cropped_rectilinear", "cropped record", "record", *_SLOW),
    Operation(
        "convert_raster_to_cropped_and_masked_rectilinear", "masked record", "record", *_SLOW
    ),
    Operation("convert_raster_to_unsegmented_polar", "polar record", "record", *_SLOW),
    Operation("convert_image_to_template", "template", "template", *_SLOW),
    Operation("convert_image_to_enrollment_template", "enrollment template", "template", *_SLOW),
    Operation(
        "convert_image_to_verification_template", "verification template", "template", *_SLOW
    ),
    Operation("match_templates", "comparison", "comparison", 20.0, "7.4.1"),
    Operation("ice_executable", "run of the executable", "run"),
    Operation("ice_comparison", "comparison", "comparison"),
)


def operations_of(summary: dict[str, Any]) -> dict[tuple[str, str], Operation]:
    """By the tables' columns `sdk` and `function`."""
    found = {(DRIVER, each.name): each for each in (COMPRESSION, RECUT)}
    for name, sdk in summary["sdks"].items():
        listed = [from_plain(Operation, each) for each in sdk.get("operations", ())]
        found |= {(name, each.name): each for each in listed or _FIRST_OPERATIONS}
    return found
