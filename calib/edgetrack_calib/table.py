"""Tables of numbers as data sets, spreadsheets and people write them: label files and point files."""

import csv
import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from edgetrack.errors import InputError
from edgetrack.files import read_text
from edgetrack.settings.schema import shown

_NUMBER = re.compile(r"[+-]?((\d++[.,]?\d*+|[.,]\d+)(e[+-]?\d+)?|nan|inf)", re.IGNORECASE)
_COULD_BE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_LOOKALIKES = str.maketrans({"\u2212": "-", "\u2013": "-", "\u200b": None, "\ufeff": None, "\x1a": None})
# A spreadsheet's #N/A, #DIV/0! or ### is a faulty value, not a comment.
_COMMENT = re.compile(r"^```.*|(^|\s)#(?!N/A|[A-Z/0]+[!?]|#+[,;\t]).*")


class Row(NamedTuple):
    line: int  # from 1
    cells: list[str]


@dataclass(frozen=True)
class Table:
    path: Path
    header: list[str]  # in lower case, letters and digits only; empty when the file has none
    rows: list[Row]
    has_decimal_commas: bool  # some value can only be read so, which settles "1,234"

    def fault(self, row: Row, problem: str) -> InputError:
        return InputError(f"{self.path}, line {row.line}: {problem}")

    def columns(self, spellings: Mapping[str, Sequence[str]]) -> list[int]:
        """Where each wanted column is: by the header's names, or in the order given if there is no header."""
        if not self.header:
            return list(range(len(spellings)))
        places = []
        for name, others in spellings.items():
            found = [place for place, title in enumerate(self.header) if title in (_plain(name), *others)]
            if len(found) != 1:
                raise InputError(
                    f"{self.path} needs one column named {name}, and has {len(found)}; "
                    f"use the header {','.join(spellings)}, or none"
                )
            places += found
        return places

    def numbers(self, row: Row, columns: Sequence[int] | None = None) -> list[float]:
        """A row's values in these columns, or in all. "nan" is let through."""
        if columns is None:
            return [self._number(row, cell) for cell in row.cells]
        if len(row.cells) <= max(columns):
            raise self.fault(row, f"{len(row.cells)} values are too few; it needs {max(columns) + 1}")
        if self.header and len(row.cells) > len(self.header):
            raise self.fault(row, "there are more values than the header names; write decimals with a point")
        return [self._number(row, row.cells[column]) for column in columns]

    def _number(self, row: Row, cell: str) -> float:
        if _COULD_BE_THOUSANDS.fullmatch(cell) and not self.has_decimal_commas:
            raise self.fault(row, f"the comma in {cell} is ambiguous; write a decimal point, or nothing")
        if not _NUMBER.fullmatch(cell) or math.isinf(value := float(cell.replace(",", "."))):
            raise self.fault(row, f"{shown(cell)} is not a number; write it like 12.5, without a unit")
        return value


def read_table(path: Path) -> Table:
    """Values parted by commas, semicolons, tabs, bars or spaces. Skips titles, comments and empty rows."""
    text = unicodedata.normalize("NFKC", read_text(path)).translate(_LOOKALIKES)
    rows = [Row(number, _split(line)) for number, line in enumerate(text.split("\n"), 1)]
    rows = [row for row in rows if row.cells]
    first = next((index for index, row in enumerate(rows) if _holds_numbers(row)), None)
    if first is None:
        raise InputError(f"{path} holds no rows of numbers; is it the right file?")
    above, rows = rows[:first], rows[first:]
    header = _header(above, width=len(rows[0].cells))
    rows = [row for row in rows if row.cells != header]
    commas = (cell for row in rows for cell in row.cells if "," in cell and _NUMBER.fullmatch(cell))
    has_decimal_commas = not all(_COULD_BE_THOUSANDS.fullmatch(cell) for cell in commas)
    return Table(path, [_plain(title) for title in header], rows, has_decimal_commas)


def _split(line: str) -> list[str]:
    line = _COMMENT.sub("", line).strip(" ")
    delimiter = next((mark for mark in ";\t|," if mark in line.rstrip()), " ")
    if delimiter == "," and re.fullmatch(r"(-?\d+(,\d+)? +){3,}-?\d+(,\d+)?", line):
        delimiter = " "  # the commas are decimal
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        cells = [line]
    cells = [cell.strip().strip("'\"\u201c\u201d").strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _holds_numbers(row: Row) -> bool:
    """Whether half the cells begin like numbers: a row with a slip in it must not pass for a title."""
    filled = [cell for cell in row.cells if cell]
    numeric = sum(bool(_NUMBER.fullmatch(cell) or re.match(r"-?\d", cell)) for cell in filled)
    return 2 * numeric >= len(filled) and (numeric > 1 or len(filled) == 1 == len(filled[0].split()))


def _header(above: Sequence[Row], width: int) -> list[str]:
    """Of the text above the numbers, the row that names x, or else one as wide as they are."""
    naming_x = [row.cells for row in above if "x" in map(_plain, row.cells)]
    as_wide = [row.cells for row in above if len(row.cells) == width]
    return (naming_x or as_wide or [[]])[-1]


def _plain(title: str) -> str:
    return re.sub(r"[^a-z0-9]", "", title.lower())
