"""The time of capture that a converted record states.

The 2011 record can call a time unknown, but NIST's validator, iibdbv2011, rejects that.
"""

import re
from datetime import UTC, date, datetime

from irex.errors import InputError
from irex.formats.iris.iso2011 import CaptureTime

PLACEHOLDER = CaptureTime(1970, 1, 1, 0, 0, 0)


def parse_capture_time(when: date | str) -> CaptureTime:
    """The record holds UTC, so a time with a zone is converted; one with none is taken as UTC."""
    text = when.isoformat() if isinstance(when, date) else when.strip().upper()
    try:
        time = datetime.fromisoformat(text)
        time = time.astimezone(UTC) if time.tzinfo else time
    except (ValueError, OverflowError):
        raise InputError(
            f'the time of capture is "{when}"; expected a form such as 2024-05-31 or '
            "2024-05-31T14:30:00"
        ) from None
    whole = CaptureTime(*time.timetuple()[:6])
    return whole._replace(millisecond=time.microsecond // 1000) if time.microsecond else whole


def from_digits(text: str) -> CaptureTime:
    """A date as ANSI/NIST-ITL writes it, YYYYMMDD."""
    found = re.fullmatch(r"([0-9]{4})([0-9]{2})([0-9]{2})", text)
    return CaptureTime(*map(int, found.groups())) if found else CaptureTime()


def completed(time: CaptureTime) -> CaptureTime:
    """From the first part that is unknown or impossible, down to the second, the placeholder's."""
    for known in range(6, 0, -1):
        year, month, day, hour, minute, second = (*time[:known], *PLACEHOLDER[known:6])
        try:
            datetime(year, month, day, hour, minute, second)
        except ValueError:
            continue
        return time if known == 6 else CaptureTime(year, month, day, hour, minute, second)
    return PLACEHOLDER
