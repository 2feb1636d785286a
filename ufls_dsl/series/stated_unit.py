"""The unit of a column, as its header, a note or a column of units states it."""

import re
import unicodedata
from typing import NamedTuple

from ufls_dsl.series.names import normalised
from ufls_dsl.series.notes import clauses_about
from ufls_dsl.series.numbers import UNIT
from ufls_dsl.series.table import Table
from ufls_dsl.series.unit_spellings import ParsedUnit, read_unit

_PREFIXES = {"k": "k", "m": "M", "g": "G", "t": "T", "к": "k", "м": "M", "г": "G", "": ""}
_IN_FULL = {
    r"([kmg])(?:ilo|ega|iga)watts?[ -]?(h?)(?:ours?)?": r"\1W\2",
    "вт[ ·*.]?ч": "Wh",
    "вт": "W",
    r"\b([kM])VA\b": r"\1W",  # only the size matters here
    "千瓦": "kW",
    "兆瓦": "MW",
    "萬": "万",
    "瓩": "kW",
    r"(?<=W)[时時]": "h",
    r"\bper ?cent\b": "%",
}
_MULTIPLES = {"万": 1e4, "千": 1e3, "百万": 1e6, "億": 1e8, "亿": 1e8}
_MONEY = {"€": "EUR", "£": "GBP", "$": "money", "¥": "money", "円": "JPY", "euro": "EUR"}
_UNIT = re.compile(
    r"(?:(?P<multiple>百万|[万千億亿]|(?:[x×*] ?1[ ,]?|')000 ?|thousands? (?:of )?|10\^\d ?)"
    r"|(?P<money>[€£$¥円]|(?i:euro?|gbp|usd)|\b[A-Z]{3}) ?(?:/|per| ) ?)?"
    r"(?<![A-Za-z])(?P<unit>(?i:[kmgtкмг]wh?)|Wh?|Hz|%)(?:e|el|ac|dc|m[eé]d(?:io)?)?"
    r"(?![A-Za-z]| ?[/*·²^]| per\b|[ .·-][sh]\b)"
)
_MARKED = re.compile(rf"[\[(]\s*({UNIT})\s*[\])]|(?<![ _]per)[ _/]({UNIT})$")
_BRACKETS = re.compile(r"[\[(]((?:[^\[\]()]|\([^()]*\))+)[\])](?! ?(?:/|per\b))")
_MAY_BE_NO_UNIT = re.compile(r"[a-z]|(?i:min)\.?")
_CAMEL_UNIT = re.compile(
    r"(?<=[a-z]{2})(?=[MG]W|EUR|GBP|USD|Hours|Minutes|Seconds|Pct)|(?<=[Wh])(?=[Pp]er[A-Z])|(?<=[Pp]er)(?=[A-Z])"
)
_LEADS_TO_A_UNIT = re.compile(r"(^[\s#]*|\b(in|en|em|are|is|units?) |[:=(\[] ?)[\"']?$", re.I)
_ABOUT_ANOTHER_FIGURE = re.compile(r"(?i)capacity|rat(ed|ing)|peak|total|loss|[)\]:=] *[+-]?\d+\b")
_UNIT_COLUMN = re.compile(r"units?( of measure(ment)?)?|uom|einheit|unit[éà]|unidade?|単位|单位")


class StatedUnit(NamedTuple):
    text: str  # such as "MW", "%" or "EUR/MWh"
    multiple: float = 1.0  # 10,000 for 万kW
    # Where the file states it, which decides how far it is trusted:
    #   "explicit": a power, an energy or %, in the cells or marked off in the header
    #   "name": any other clear unit in the header
    #   "possible": perhaps no unit, like the `s` of `wind_s`; checked only within its dimension
    #   "note": in a title or comment about this column
    #   "file": in a title, comment or column of units that is about the whole file
    basis: str = "explicit"
    stands_alone: bool = False  # in brackets, in a row of units or in the cells
    is_certain: bool = True  # `up_time_min` may be in minutes, or a minimum


def stated_unit(
    table: Table, column: int, in_cells: str | None, of_file: bool
) -> StatedUnit | None:
    """Look in the cells, the header, notes on the column and, with `of_file`, general notes."""
    if in_cells:
        return _standing_alone(in_cells) or StatedUnit(in_cells, stands_alone=True)
    name = table.names[column]
    ending = _ending_of(name)
    for text in (name, f"[{table.unit_under(column)}]"):
        if unit := _in_brackets(text):
            return unit
        if text == name and ending and ending.basis == "name":
            return ending
        found = [unit for _, unit in _units_in(text)]
        marked = _MARKED.search(text)
        if marked and not any("/" in unit.text or unit.multiple != 1 for unit in found):
            return StatedUnit(marked[1] or marked[2])
        if len(set(found)) == 1:
            return found[0]._replace(basis="name")
    own, general = clauses_about(table, [column], "number")
    for basis, clauses in (("note", own), ("file", general))[: 1 + of_file]:
        stated = {
            unit
            for clause in clauses
            for before, unit in _units_in(clause.text)
            if _LEADS_TO_A_UNIT.search(before)
            and not _ABOUT_ANOTHER_FIGURE.search(clause.text.replace(name, ""))
        }
        if basis == "file":
            if table.kinds.count("number") > 1:  # or any of them could be scaled by mistake
                stated.discard(StatedUnit("%"))
            stated = _in_unit_column(table) or stated
        if len(stated) == 1:
            return stated.pop()._replace(basis=basis)
    return ending


def _in_brackets(heading: str) -> StatedUnit | None:
    """The last unit in brackets, as in `Start (k€, cold)`. `Inertia (H)` names a symbol instead.

    A lone letter or `min` gives way to any other unit, as in `Hour(s)` or `Output kW (min)`.
    """
    heading = unicodedata.normalize("NFKC", heading)
    brackets = reversed(_BRACKETS.findall(heading))
    parts = [part.strip() for inside in brackets for part in re.split("[,;] ", inside)]
    found = {
        part: unit for part in parts if not _is_symbol(part) and (unit := _standing_alone(part))
    }
    clear = [unit for part, unit in found.items() if not _MAY_BE_NO_UNIT.fullmatch(part)]
    if clear or not found:
        return next(iter(clear), None)
    before = _ending_of(_BRACKETS.sub("", heading))
    return before._replace(basis="name") if before else found[min(found, key=len)]


def _is_symbol(text: str) -> bool:
    return len(text) == 1 and text.isupper() and text != "W"


def _standing_alone(written: str) -> StatedUnit | None:
    parsed = read_unit(written)
    if parsed is None:
        return None
    basis = "explicit" if re.fullmatch(UNIT, written.strip()) else _basis(parsed)
    return StatedUnit(*parsed, basis, stands_alone=written.strip(" .").lower() != "min")


def _ending_of(name: str) -> StatedUnit | None:
    """The longest unit that ends a name, such as `Ramp MW/Min`, `start_keur` or `cost_eur_mwh`."""
    said = _CAMEL_UNIT.sub(" ", re.sub(r"[_()\[\]]", " ", name)).split()
    about = normalised(name)
    for count in range(min(len(said), 5), 0, -1):
        ending, before = said[-count:], said[:-count]
        last = before[-1].lower() if before else ""
        if last in ("per", "/") or (last.isdecimal() and "/" not in ending[0]):  # or an amount
            continue
        if count > 1 and (read_unit(ending[0]) or ending[0] in ("p", "c", "ct")):
            is_power = re.fullmatch(r"(?i)[kmg]w", ending[0]) is not None
            parsed = read_unit("/".join(ending))
            if parsed and ("ramp" in about if is_power else _is_ratio(parsed)):
                return StatedUnit(*parsed, "name")
        if parsed := read_unit(" ".join(ending)):
            if ending[-1].lower() == parsed.text == "h" and (not before or "inertia" in about):
                return None  # the inertia constant
            is_plain = re.fullmatch(f"{UNIT}|m?Hz", parsed.text) and parsed.multiple == 1
            basis = "possible" if is_plain or parsed.text[0] == "/" else _basis(parsed)
            is_minimum = parsed.text == "min" and ending[-1].lower() == "min"
            is_doubtful = is_minimum or (count == 1 and _is_symbol(ending[0]))
            return StatedUnit(*parsed, basis, is_certain=not is_doubtful)
    return None


def _is_ratio(parsed: ParsedUnit) -> bool:
    """Whether words side by side are a price or a factor of emission, as in `eur_mwh`."""
    return re.match(r"(money|[A-Z]{3}(?<!Wh)|k?g|t)/([kMG]Wh?|h|t)\b", parsed.text) is not None


def _basis(parsed: ParsedUnit) -> str:
    """`t` or `min` may be no unit at all, and a currency is often short for a price."""
    return (
        "name"
        if "/" in parsed.text or re.fullmatch(r"[kMGT]W[hs]?|m?Hz", parsed.text)
        else "possible"
    )


def _in_unit_column(table: Table) -> set[StatedUnit]:
    for at, name in enumerate(table.names):
        if table.kinds[at] == "text" and _UNIT_COLUMN.fullmatch(normalised(name)):
            field = table.field(at)
            found = {text: units[0][1] for text in set(field.texts) if (units := _units_in(text))}
            first = next((text for text in field.texts if text in found), None)
            for text in sorted(found):
                if first and found[text] != found[first]:
                    problem = f"is not {first}, as in other rows"
                    field.refuse(field.texts == text, problem, "use one unit")
            return set(found.values())
    return set()


def _units_in(text: str) -> list[tuple[str, StatedUnit]]:
    """Each unit with the text before it. One after a number, as in `50 MW farm`, is an amount."""
    text = unicodedata.normalize("NFKC", text).replace("_", " ")
    text = re.sub(r"(?<=[a-z]{2})(?=[MG]Wh?\b|KWh?\b|kWh?\b)|(?<=EUR)(?=[Mk]Wh)", " ", text)
    for spelling, unit in _IN_FULL.items():
        text = re.sub(spelling, unit, text, flags=re.IGNORECASE)
    found = []
    for match in _UNIT.finditer(text):
        before, unit, money = text[: match.start()], match["unit"], match["money"]
        if re.search(r"(\d|/|\bper) ?$", before) or (unit == "W" and not before.endswith("in ")):
            continue
        if "w" in unit.lower():
            prefix, _, hours = unit.lower().partition("w")
            unit = f"{_PREFIXES[prefix]}W{hours}"
        if money and (re.search("/|per", match[0]) or money.lower() in ("eur", "gbp", "usd")):
            unit = f"{_MONEY.get(money.lower(), money.upper())}/{unit}"
        found.append((before, StatedUnit(unit, _multiple(match["multiple"]))))
    return found


def _multiple(text: str | None) -> float:
    if text is None:
        return 1.0
    return 10.0 ** int(text[3]) if "^" in text else _MULTIPLES.get(text, 1e3)
