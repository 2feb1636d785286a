"""Looks up a time zone by its name."""

import re
from datetime import timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

from ufls_dsl.diagnostics import InputError

ZONE_FORMS = 'write it like "Europe/London", "UTC" or "UTC+01:00"'
_OFFSET = re.compile(r"(?:utc|gmt)? ?([+−-]) ?(\d\d?)(?::?([0-5]\d))?", re.IGNORECASE | re.ASCII)


def find_zone(name: str) -> tzinfo:
    """An IANA name such as `Europe/London`, or a fixed offset such as `UTC+01:00`."""
    if (offset := fixed_offset(name)) is not None:
        return timezone(timedelta(seconds=offset))
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise InputError.of(f"`{name}` is not a known time zone", ZONE_FORMS) from None


def fixed_offset(text: str) -> int | None:
    """The seconds ahead of UTC that `+01:00` or `UTC-5` stands for."""
    match = _OFFSET.fullmatch(text)
    if match is None:
        return None
    seconds = int(match[2]) * 3600 + int(match[3] or 0) * 60
    return None if seconds > 14 * 3600 else seconds if match[1] == "+" else -seconds
