"""Parses one cell as a timestamp (date, time of day and UTC offset), or as a range of two."""

import re
from datetime import datetime
from functools import lru_cache
from typing import NamedTuple

from ufls_dsl.series.zone_names import offset_of, zones_in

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
REPEAT_FLAG = "DST"

_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d(?::[\d:.+Z-]+|Z|(?<=T..)[+-]\d\d)?|\d{8}T[\d:.+Z-]+")
_CLOCK = re.compile(
    r"(?<!\d)(\d\d?)(?:[:h](\d\d)(?::(\d\d(?:[.,]\d+)?))?|(?= ?[ap]\.?m\b))(?: ?([ap])\.?m\b\.?)?"
)
_OFFSET_AND_NAME = re.compile(r"([\w+:-]*\d) ?(?:[(\[].*[)\]]|[A-Z]{3,4})")
_FLAG = re.compile(r"dst|\*|[abx]|(summer|winter|standard) time|(sommer|winter)zeit", re.IGNORECASE)
_LETTERED_HOUR = re.compile(r"(?<!\w)(\d\d?)([AB])(:\d\d)")
_EAST_ASIAN_DATE = re.compile(r"(\d{4})[年년] ?(\d\d?)[月월] ?(\d\d?)[日일]")
_EAST_ASIAN_CLOCK = re.compile(r"(\d\d?)[時时시](?: ?(\d\d?)[分분])?")
_FILLER = re.compile(
    r"\b(?:(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?|at|of|de|uhr)\b"
    r"|(?<=\d)(?:st|nd|rd|th|t$)"
)
_DATE = re.compile(r"(\d{1,4}|[^\W\d]+)[ ./,-]*?(\d{1,2}|[^\W\d]+)\b[ ./,-]+(\d{1,4})")
_PACKED_DATE = re.compile(r"(\d\d?)([a-z]{3})(\d\d|\d{4})")
_RANGE = re.compile(r"\s+(?:-|to|bis)\s+|\s*[–—~〜～]\s*|(?<=[\dZ])/(?=\d{4}-\d\d-\d\d)")


class Stamp(NamedTuple):
    date: tuple[str, ...]  # three parts in the order written, or none
    seconds: float | None  # since midnight
    offset_s: int | None
    dotted: bool = False  # the date is written like 31.12.2030
    label: str = ""  # the zone that is written after the time, or REPEAT_FLAG


def is_time(text: str) -> bool:
    return read_stamps(text) is not None


def read_stamps(text: str) -> tuple[Stamp, ...] | None:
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


@lru_cache(maxsize=256)
def _read_label(text: str) -> tuple[str, int | None] | None:
    """The zone or flag that follows a time, and its offset if that is fixed. None if neither."""
    both = _OFFSET_AND_NAME.fullmatch(text)
    label = (both[1] if both else text).strip("()[] ")
    if (offset := offset_of(label)) is not None:
        return label, offset
    if _FLAG.fullmatch(label):
        return REPEAT_FLAG, None
    is_name = re.fullmatch(r"[A-Za-z/_ +-]+", label) and zones_in(label, about_time=True)
    return (label, None) if is_name else None


def _read_stamp(written: str) -> Stamp | None:
    if not written.isascii():
        written = _EAST_ASIAN_DATE.sub(r"\1-\2-\3 ", written)
        written = _EAST_ASIAN_CLOCK.sub(lambda at: f"{at[1]}:{int(at[2] or 0):02d}", written)
    if "A:" in written or "B:" in written:
        written = _LETTERED_HOUR.sub(r"\1\3 \2", written)
    written = " ".join(written.split())
    text, label = written.lower(), ""
    seconds = offset = None
    if clock := _CLOCK.search(text):
        seconds = _seconds(*clock.groups())
        if seconds is None:
            return None
        text, after = text[: clock.start()].strip(), text[clock.end() :].strip()
        if after and (found := _read_label(written[-len(after) :])):
            label, offset = found
        else:
            text = f"{text} {after}".strip()
    text = _FILLER.sub("", text).strip(" ,._")
    if not text:
        return None if seconds is None else Stamp((), seconds, offset, label=label)
    date = _DATE.fullmatch(text) or _PACKED_DATE.fullmatch(text)
    if date is None or not _is_date(date.groups(), text):
        return None
    return Stamp(date.groups(), seconds, offset, text.count(".") == 2, label)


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
