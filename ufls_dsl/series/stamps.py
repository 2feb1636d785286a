"""One cell to its date, time of day and offset from UTC, or to a range of two."""

import re
from datetime import datetime
from typing import NamedTuple

_MONTHS = (  # English, then German, French, Spanish, Italian and Dutch
    "jan january januar janv janvier ene enero gen gennaio januari",
    "feb february februar févr février febrero febbraio februari",
    "mar march mär märz mrz mars marzo mrt maart",
    "apr april avr avril abr abril aprile",
    "may mai mayo mag maggio mei",
    "jun june juni juin junio giu giugno",
    "jul july juli juil juillet julio lug luglio",
    "aug august août ago agosto augustus",
    "sep sept september septembre septiembre set settembre",
    "oct october okt oktober octobre octubre ott ottobre",
    "nov november novembre noviembre",
    "dec december dez dezember déc décembre dic diciembre dicembre",
)
MONTH_NUMBERS = {name: at for at, names in enumerate(_MONTHS, start=1) for name in names.split()}
OFFSET_HOURS = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "bst": 1, "west": 1, "cet": 1, "cest": 2}
OFFSET_HOURS |= {"mez": 1, "mesz": 2, "eet": 2, "eest": 3, "aest": 10, "aedt": 11}
OFFSET_HOURS |= {"est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6}
OFFSET_HOURS |= {"pst": -8, "pdt": -7}

_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d(?::[\d:.+Z-]+|Z)?|\d{8}T[\d:.+Z-]+")
_CLOCK = re.compile(
    r"(?<!\d)(\d\d?)(?:[:h](\d\d)(?::(\d\d(?:[.,]\d+)?))?|(?= ?[ap]\.?m\b))(?: ?([ap])\.?m\b\.?)?"
)
_ZONE = re.compile(r"\(?(?:(?:utc|gmt)? ?([+-])(\d\d?)(?::?(\d\d))?|([a-z]{1,4}))\)?")
_FILLER = re.compile(
    r"\b(?:(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?|at|of|de|uhr)\b"
    r"|(?<=\d)(?:st|nd|rd|th|t$)"
)
_DATE = re.compile(r"(\d{1,4}|[^\W\d]+)[ ./,-]*?(\d{1,2}|[^\W\d]+)\b[ ./,-]+(\d{1,4})")
_PACKED_DATE = re.compile(r"(\d\d?)([a-z]{3})(\d\d|\d{4})")
_RANGE = re.compile(r"\s+(?:-|to|bis)\s+|\s*[–—]\s*|(?<=[\dZ])/(?=\d{4}-\d\d-\d\d)")


class Stamp(NamedTuple):
    date: tuple[str, ...]  # three parts in the order written, or none
    seconds: float | None  # since midnight
    offset_s: int | None
    dotted: bool = False  # the date is written like 31.12.2030


def is_time(text: str) -> bool:
    return read_range(text) is not None


def read_range(text: str) -> tuple[Stamp, ...] | None:
    """One stamp, or the two ends of a range. None if the text is neither."""
    if _ISO.fullmatch(text):
        try:
            return (stamp_of(datetime.fromisoformat(text)),)
        except ValueError:
            pass  # 24:00, or a date that the caller will name as impossible
    if len(text) > 100:
        return None
    parts = _RANGE.split(text)
    stamps = tuple(stamp for stamp in map(_read_stamp, parts) if stamp)
    return stamps if len(stamps) == len(parts) <= 2 else None


def stamp_of(time: datetime) -> Stamp:
    offset = time.utcoffset()
    return Stamp(
        (f"{time.year:04d}", str(time.month), str(time.day)),
        time.hour * 3600 + time.minute * 60 + time.second + time.microsecond / 1e6,
        None if offset is None else int(offset.total_seconds()),
    )


def read_offset(text: str) -> int | None:
    """The seconds ahead of UTC that `+01:00`, `UTC-5` or `CEST` stands for."""
    match = _ZONE.fullmatch(text.lower())
    if match is None:
        return None
    sign, hours, minutes, name = match.groups()
    if name:
        return OFFSET_HOURS[name] * 3600 if name in OFFSET_HOURS else None
    offset = int(hours) * 3600 + int(minutes or 0) * 60
    return None if offset > 14 * 3600 else offset * int(sign + "1")


def _read_stamp(text: str) -> Stamp | None:
    text = " ".join(text.lower().split())
    seconds = offset = None
    if clock := _CLOCK.search(text):
        seconds = _seconds(*clock.groups())
        if seconds is None:
            return None
        text, after = text[: clock.start()].strip(), text[clock.end() :].strip()
        offset = read_offset(after)
        if offset is None:
            text = f"{text} {after}".strip()
    text = _FILLER.sub("", text).strip(" ,._")
    if not text:
        return None if seconds is None else Stamp((), seconds, offset)
    date = _DATE.fullmatch(text) or _PACKED_DATE.fullmatch(text)
    if date is None or not _is_date(date.groups(), text):
        return None
    return Stamp(date.groups(), seconds, offset, dotted=text.count(".") == 2)


def _is_date(parts: tuple[str, ...], text: str) -> bool:
    names = [part for part in parts if not part.isdecimal()]
    if names:
        return len(names) == 1 and names[0] in MONTH_NUMBERS
    return bool(re.fullmatch(r"\d+([./-]) ?\d+\1 ?\d+", text))


def _seconds(hour: str, minute: str | None, second: str | None, half: str | None) -> float | None:
    hours, minutes = int(hour), int(minute or 0)
    seconds = float((second or "0").replace(",", "."))
    if half and hours <= 12:
        hours = hours % 12 + 12 * (half == "p")
    total = hours * 3600 + minutes * 60 + seconds
    return total if minutes < 60 and seconds < 61 and total <= 86400 else None
