"""Decodes a text file, and detects its encoding if none is given."""

import codecs
import re

from ufls_dsl.diagnostics import InputError

# A code page changes only names, never digits, so this guess cannot change a value.
FALLBACK = "cp1252"
OTHER_CODE_PAGES = (
    *(f"cp125{last}" for last in "01345678"),
    *("cp932", "gbk", "cp949", "cp950", "cp850", "mac_roman"),
)
# Headers give the times and units, so these code pages are detected by common header words.
COMMON_WORDS = {
    "cp932": "万kW|日付|日時|時刻|時間|年月日|需要|実績|単位|コマ",
    "gbk": "万kW|日期|时间|时刻|负荷|千瓦|兆瓦|单位",
    "cp950": "日期|時間|負載|萬瓩",
    "cp949": "날짜|일자|일시|시간|수요|단위",
    "cp1251": "Дата|Время|Час|[кМГ]Вт",
}
BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)


def decode(file: str, data: bytes, encoding: str | None = None) -> tuple[str, bool]:
    """The text with plain line ends, and whether its code page is a guess."""
    encoding = encoding or marked_encoding(data)
    guessed = False
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError.of(
            f"`{encoding}` is not a known encoding", 'write it like `encoding = "cp1250"`'
        ) from None
    except UnicodeError:
        if encoding:
            raise InputError.of(
                f"{file} is not valid {encoding} text", "save it again as UTF-8"
            ) from None
        text, guessed = data.decode(_likely_page(data), errors="replace"), True
    text = text.rstrip("\0\x1a")
    if "\0" in text:
        raise InputError.of(f"{file} is not a text file", "save it as plain text in UTF-8")
    for line_end in ("\r\r\n", "\r\n", "\r"):
        text = text.replace(line_end, "\n")
    return text.replace("\ufeff", ""), guessed


def misreadings(name: str) -> set[str]:
    """How a name would look if it was saved in another code page, but decoded as the fallback."""
    return {
        name.encode(page, errors="replace").decode(FALLBACK, errors="replace")
        for page in OTHER_CODE_PAGES
    }


def _likely_page(data: bytes) -> str:
    head = data[:20_000]
    for page, words in COMMON_WORDS.items():
        if re.search(words, head.decode(page, errors="replace")):
            return page
    return FALLBACK


def marked_encoding(data: bytes) -> str | None:
    for mark, encoding in BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:2000]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
