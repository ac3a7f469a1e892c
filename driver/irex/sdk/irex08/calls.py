"""The calls of IREX 08 Tables 8 to 13, and what can come of one."""

import math
from dataclasses import dataclass, field
from typing import Any, Literal

from irex.binding import native
from irex.formats import Kind
from irex.imaging.capture import Capture
from irex.sandbox.limits import Failure
from irex.sdk.interface import Role

PRODUCE: dict[int, str] = {
    Kind.CROPPED: "convert_raster_to_cropped_rectilinear",
    Kind.MASKED: "convert_raster_to_cropped_and_masked_rectilinear",
    Kind.POLAR: "convert_raster_to_unsegmented_polar",
}
TEMPLATE = "convert_image_to_template"
ROLE_TEMPLATE: dict[Role, str] = {
    "enrollment": "convert_image_to_enrollment_template",
    "verification": "convert_image_to_verification_template",
}
MATCH = "match_templates"
PID = "get_pid"
FUNCTIONS = (*PRODUCE.values(), TEMPLATE, *ROLE_TEMPLATE.values(), MATCH, PID)

# Table 11 promises 8 KB, but NIST's driver gave all that the size's two bytes can count.
TEMPLATE_PROMISED = 8192
TEMPLATE_ALLOCATED = 65_535
ADDRESS_PROMISED = 64
# A value that an SDK cannot have meant, to show that it reported no corner.
UNSET_CORNER = -32768
# The horizontal and the vertical orientation: each is 0 undefined, 1 base or 2 flipped.
UPRIGHT = (1, 1)


def mean_limit_ms(function: str) -> float:
    """7.4.1."""
    return 20.0 if function == MATCH else 2500.0


def returned(code: int) -> Failure:
    return Failure(f"returned {code}")


def score_failure(code: int, score: float) -> Failure | None:
    if code:
        return returned(code)
    return None if 0 <= score < math.inf else Failure("invalid score", repr(score))


@dataclass(frozen=True, slots=True)
class Call:
    """`arguments` are fields of `host_call`. The last three settings serve conformance checks."""

    function: str
    inputs: tuple[bytes, ...] = field(repr=False)
    arguments: dict[str, Any]
    fill: int = 0  # What the output buffer holds before the call.
    guard: Literal["", "start", "end"] = ""  # Which side of every buffer touches a guard page.
    inspect: bool = False  # Whether to look at the buffers, and return all of a record's bytes.


@dataclass(frozen=True, slots=True)
class Reply:
    """What came back from a call. With a `fault` the call never returned."""

    fault: Failure | None = None
    output: bytes = field(default=b"", repr=False)
    code: int = 0
    corner_x: int = UNSET_CORNER
    corner_y: int = UNSET_CORNER
    pid: int = 0
    score: float = math.nan
    wall_ns: int = 0
    cpu_ns: int = 0
    input_changed: bool = False
    written: int = -1

    @property
    def failure(self) -> Failure | None:
        return self.fault or (returned(self.code) if self.code else None)


def record_allocation(width: int, height: int, polar_samples: tuple[int, int] = (0, 0)) -> int:
    """Room for a padded crop, which can be larger than its parent, and for both chain codes."""
    side = min(3 * max(width, height) // 2, 3 * min(width, height)) + 256
    return max(side * side, width * height, math.prod(polar_samples)) + 65_536


def record_arguments(kind: int) -> dict[str, Any]:
    """Those that do not depend on the image."""
    shapes = (native().HOST_CROP, native().HOST_MASK, native().HOST_POLAR)
    shape = dict(zip(PRODUCE, shapes, strict=True))[kind]
    upright = {"horizontal": UPRIGHT[0], "vertical": UPRIGHT[1]}
    return {"shape": shape, "corner_x": UNSET_CORNER, "corner_y": UNSET_CORNER, **upright}


def record_call(
    kind: int,
    capture: Capture,
    polar_samples: tuple[int, int] = (0, 0),
    orientation: tuple[int, int] = UPRIGHT,
) -> Call:
    """`polar_samples` are radial and circumferential; with 0 and 0 the SDK chooses."""
    height, width = capture.pixels.shape
    arguments = record_arguments(kind) | {
        "width": width,
        "height": height,
        "eye": int(capture.eye),
        "sensor": int(capture.sensor),
        "scan": int(capture.scan),
        "horizontal": orientation[0],
        "vertical": orientation[1],
        "radial": polar_samples[0],
        "circumferential": polar_samples[1],
        "allocated": record_allocation(width, height, polar_samples),
    }
    return Call(PRODUCE[kind], (capture.pixels.tobytes(),), arguments)


def template_call(function: str, record: bytes) -> Call:
    arguments = {"shape": native().HOST_TEMPLATE, "allocated": TEMPLATE_ALLOCATED}
    return Call(function, (record,), arguments)


def match_call(verification: bytes, enrollment: bytes) -> Call:
    arguments = {
        "shape": native().HOST_MATCH,
        "input_size": len(verification),
        "second_size": len(enrollment),
        "score": math.nan,
    }
    return Call(MATCH, (verification, enrollment), arguments)


def pid_call(allocated: int = 1024) -> Call:
    return Call(PID, (), {"shape": native().HOST_PID, "allocated": allocated})
