"""Splits delimited text, such as CSV, into cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from ufls_dsl.diagnostics import InputError
from ufls_dsl.series.cells import Cells, check_shape
from ufls_dsl.series.numbers import holds_money, is_number
from ufls_dsl.series.options import ReadOptions
from ufls_dsl.series.stamps import is_time
from ufls_dsl.text_encoding import decode

ONE_COLUMN = "\x1f"  # a delimiter that no file holds
DELIMITERS = ("\t", ";", "|", ",", ONE_COLUMN)  # the first wins a tie
SAMPLE_LINES = 60


def read_delimited(file: str, data: bytes, options: ReadOptions) -> Cells:
    text, guessed = decode(file, data, options.encoding)
    declared = re.match(r'"?sep=(.)"?\n', text)
    if declared:
        text = text[declared.end() - 1 :]
    # A quote in a comment must not open a cell.
    text = re.sub(r'(?m)^#.*".*$', lambda line: line[0].replace('"', ""), text)
    if not text.strip():
        raise InputError.of(f"{file} is empty")
    check_shape(file, text.count("\n"), 1)
    try:
        delimiter = _given(options) or (declared[1] if declared else _detect(text, options))
        if delimiter == " ":
            text = re.sub(r"(?m)^ +| +$", "", text)
        widths = np.fromiter(map(len, _split(io.StringIO(text), delimiter)), dtype=np.int64)
        check_shape(file, len(widths), int(widths.max()))
        frame = pd.read_csv(
            io.StringIO(text),
            sep=delimiter,
            names=range(widths.max()),
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except (csv.Error, pd.errors.ParserError):
        frame = None
    if frame is None or len(frame) != len(widths):
        raise _unsplittable(file, text)
    frame.index += 1
    return Cells(file, frame, widths, None, delimiter in ", ", guessed)


def _split(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _given(options: ReadOptions) -> str | None:
    delimiter = {"tab": "\t", "\\t": "\t"}.get(options.delimiter or "", options.delimiter)
    if delimiter is not None and (len(delimiter) != 1 or delimiter in '"\r\n' or delimiter > "~"):
        raise InputError.of(
            f"`{delimiter}` cannot be a delimiter", 'give one character, such as ";", or "tab"'
        )
    return delimiter


def _detect(text: str, options: ReadOptions) -> str:
    """The delimiter that yields the most numbers and times. Even row widths break a tie."""
    lines = [line for line in text.split("\n") if line.strip() and not line.startswith("#")]
    sample = lines[:: max(len(lines) // SAMPLE_LINES, 1)]
    sample = [line[:2000].strip(" ") for line in sample]

    def readable_length(delimiter: str) -> int:
        cells = (cell for line in sample for cell in next(_split([line], delimiter)))
        readable = (cell for cell in map(str.strip, cells) if is_number(cell) or is_time(cell))
        return sum(len(cell.strip(",")) + 1 for cell in readable)

    def is_common(delimiter: str) -> bool:
        lines_with_it = sum(delimiter in line for line in sample)
        return delimiter == ONE_COLUMN or lines_with_it * 3 > len(sample)

    def evenness(delimiter: str) -> float:
        """The share of the lines that it splits into the usual number of cells."""
        widths = Counter(len(next(_split([line], delimiter))) for line in sample)
        return max((n for width, n in widths.items() if width > 1), default=0) / max(len(sample), 1)

    common = list(filter(is_common, DELIMITERS))
    best = max(common, key=lambda delimiter: (readable_length(delimiter), evenness(delimiter)))
    if readable_length(best) == 0 and readable_length(" ") > 0:
        # Names such as `Block 1 East` hold spaces and numbers too.
        has_lone_word = any(" " not in line for line in sample[:3])
        is_list = (
            has_lone_word and all(line[:1].isalpha() for line in sample) and evenness(" ") < 0.75
        )
        if evenness(best) > 0.5 and evenness(best) >= evenness(" "):
            return best
        return ONE_COLUMN if is_list else " "
    if best == ONE_COLUMN and "," in common and holds_money(sample):  # `$5,600` may be two cells
        best = ","
    return ONE_COLUMN if best == "," and _commas_are_in_numbers(lines, options) else best


def _commas_are_in_numbers(lines: list[str], options: ReadOptions) -> bool:
    """Whether lines such as `29,5` are one number each rather than two."""
    numbers = [line for line in lines[:1000] if is_number(line.strip())]
    others = [line for line in lines[:1000] if not is_number(line.strip())]
    if not numbers or any(re.search(r"\d,|,\d", line) for line in others[1:]):
        return False
    above = lines[: lines.index(numbers[0])]
    if above:
        return "," not in above[-1]
    return options.decimal == "," or any("," not in line for line in numbers)


def _unsplittable(file: str, text: str) -> InputError:
    for number, line in enumerate(text.split("\n"), start=1):
        if line.count('"') % 2:
            return InputError.of(
                f"{file}, row {number}: a quote opens and never closes", "close or remove it"
            )
    return InputError.of(f"{file} cannot be split into rows and columns", "save it again as CSV")
