"""Checks on the arguments of the two public functions."""

from numbers import Integral, Real

from irex.corpus.synthetic._sensors import SENSORS
from irex.errors import InputError

EYES = ("left", "right")
MAX_DIFFICULTY = 3


def check_whole(name: str, value: object, least: int) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} is {value!r}; expected a whole number, {least} or more")


def check_eye(eye: object) -> None:
    if eye not in EYES:
        raise InputError(f"eye is {eye!r}; expected left or right")


def check_sensor(sensor: object) -> None:
    if not isinstance(sensor, str) or sensor not in SENSORS:
        raise InputError(f"sensor is {sensor!r}; synthetic eyes come in {' and '.join(SENSORS)}")


def check_difficulty(difficulty: object) -> None:
    if not isinstance(difficulty, Real) or not 0 <= float(difficulty) <= MAX_DIFFICULTY:
        raise InputError(f"difficulty is {difficulty!r}; expected 0 to {MAX_DIFFICULTY}")
