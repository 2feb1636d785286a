"""The ways in which files name a time zone, and the zones that each may mean."""

import re
from contextlib import suppress
from datetime import timedelta, timezone, tzinfo
from functools import lru_cache

from ufls_dsl.diagnostics import InputError
from ufls_dsl.series.names import spaced
from ufls_dsl.time_zones import find_zone, fixed_offset

# Each zone with its abbreviations. After `=` is the fixed offset in hours that one stands for.
_PLACES = {
    "UTC": "UTC=0 Z=0 GMT=0",
    "Europe/London": "GMT BST=1",
    "Europe/Lisbon": "WET=0 WEST=1 PT",
    "Europe/Berlin": "CET=1 CEST=2 MEZ=1 MESZ=2",
    "Europe/Helsinki": "EET=2 EEST=3",
    "Europe/Moscow": "MSK=3",
    "America/Halifax": "AST ADT=-3",
    "America/New_York": "EST=-5 EDT=-4 ET EPT",
    "America/Chicago": "CST=-6 CDT=-5 CT CPT",
    "America/Denver": "MST=-7 MDT=-6 MT MPT",
    "America/Los_Angeles": "PST=-8 PDT=-7 PT PPT",
    "America/Anchorage": "AKST=-9 AKDT=-8",
    "America/Puerto_Rico": "AST",
    "America/Sao_Paulo": "BRT=-3",
    "Pacific/Honolulu": "HST=-10",
    "Pacific/Auckland": "NZST=12 NZDT=13 NZT",
    "Australia/Sydney": "AEST=10 AEDT=11 AET EST",
    "Australia/Adelaide": "ACST=9.5 ACDT=10.5",
    "Australia/Perth": "AWST=8",
    "Africa/Johannesburg": "SAST=2",
    "Africa/Lagos": "WAT=1",
    "Africa/Nairobi": "EAT=3",
    "Asia/Tokyo": "JST=9",
    "Asia/Seoul": "KST=9",
    "Asia/Shanghai": "CST",
    "Asia/Hong_Kong": "HKT=8",
    "Asia/Singapore": "SGT=8",
    "Asia/Manila": "PHT=8 PST",
    "Asia/Jakarta": "WIB=7",
    "Asia/Dhaka": "BST",
    "Asia/Karachi": "PKT=5",
    "Asia/Kolkata": "IST",
    "Asia/Jerusalem": "IST",
    "Asia/Riyadh": "AST",
    "Europe/Dublin": "IST GMT",
    "Europe/Malta": "MT",
}
_ENTRIES = [
    (place, *entry.partition("=")[::2]) for place, text in _PLACES.items() for entry in text.split()
]
_OFFSETS_S = {name: round(float(hours) * 3600) for _, name, hours in _ENTRIES if hours}
_SHORT_NAMES = {name for _, name, _ in _ENTRIES}
FOLLOW_SUMMER_TIME = {"BST", "WET", "WEST", "CET", "CEST", "MEZ", "MESZ", "EET", "EEST"}
AMBIGUOUS_NAMES = {"CST", "IST", "AST", "PT", "MT"}
_ONLY_IN_CAPITALS = {"WEST", "EAT", "WAT", "ET", "CT", "MT", "PT"}
_ALSO_WORDS = {*_ONLY_IN_CAPITALS, "WET", "IST", "EST", "PPT"}
_IN_FULL = {
    "coordinated universal|universal": "UTC",
    "greenwich mean": "GMT",
    "british summer": "BST",
    "uk": "Europe/London",
    "central european( summer| standard)?": "CET",
    "eastern european( summer| standard)?": "EET",
    "western european( summer| standard)?": "WET",
    "australian eastern standard|nem": "UTC+10",
    "australian eastern( daylight)?": "AET",
    "australian central( standard| daylight)?": "ACST",
    "japan standard": "JST",
    "indian? standard": "Asia/Kolkata",
    **{
        f"{side}{season}": f"{side[0].upper()}{letter}T"
        for side in ("eastern", "central", "mountain", "pacific")
        for season, letter in ((" standard", "S"), (" daylight", "D"), ("( prevailing)?", "P"))
    },
}
_PLACE = re.compile(r"\b[A-Z][A-Za-z]+(?:/[A-Z][\w+-]+){1,2}")
_OFFSET = re.compile(r"(?i)\b(?:utc|gmt) ?[+−-] ?\d\d?(?::?\d\d)?")
_KEYED_OFFSET = re.compile(r"(?i)(?:time ?zone|utc offset)\W*?[:=] *([+-]?\d\d?(?:[.:]\d+)?)\b")


def zones_in(text: str, about_time: bool, in_prose: bool = False) -> list[str]:
    """The zones that a text names. Unless it is about time, `WEST` and the like are only words.

    In prose, abbreviations count only in capitals, since `cet` and `est` are French words.
    """
    found = [name for name in _PLACE.findall(text) if possible_zones(name)]
    text = spaced(_PLACE.sub(lambda match: "" if match[0] in found else match[0], text))
    found += _OFFSET.findall(text)
    text = _OFFSET.sub("", text)
    found += map(as_offset, _KEYED_OFFSET.findall(text))
    for spelling, name in _IN_FULL.items():
        text, count = re.subn(rf"(?i)\b({spelling}) time\b", "", text)
        found += [name] * bool(count)
    for word in re.findall(r"(?i)\b(?:[a-z]{3,4}\b(?! offset)|[a-z]{2}\b(?! [a-z]))", text):
        name = word.upper()
        any_case = name in ("UTC", "GMT") or not (in_prose or name in _ONLY_IN_CAPITALS)
        if (word == name or any_case) and (about_time or name not in _ALSO_WORDS):
            found += [name] * (name in _SHORT_NAMES)
    return [name for name in dict.fromkeys(found) if possible_zones(name)]


def as_offset(text: str) -> str:
    """`-7`, `5.5` or `01:00` as the name of a fixed offset. Other text stays as it is."""
    if not re.fullmatch(r"[+-]?\d\d?([.:]\d+)?", text):
        return text
    whole, _, rest = text.lstrip("+-").replace(":", ".").partition(".")
    minutes = rest if ":" in text else f"{float(f'.{rest}0') * 60:02.0f}"
    return f"UTC{'-' if text[0] == '-' else '+'}{whole}:{minutes}"


def offset_of(name: str) -> int | None:
    """The seconds ahead of UTC that `+01:00`, `UTC-5` or `CEST` stands for beside one time."""
    return _OFFSETS_S.get(name.upper(), fixed_offset(name))


@lru_cache(maxsize=256)
def possible_zones(name: str) -> tuple[tzinfo, ...]:
    """The zones that a name may mean, the most usual first."""
    offset = offset_of(name)
    fixed = [] if offset is None else [timezone(timedelta(seconds=offset))]
    places = [find_zone(place) for place, short, _ in _ENTRIES if short == name]
    if not fixed and not places:
        with suppress(InputError):
            places = [find_zone(name)]
    return (*places, *fixed) if name in FOLLOW_SUMMER_TIME else (*fixed, *places)
