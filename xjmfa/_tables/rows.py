"""What one row is: a record, a damaged record, a comment, or words around the table."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from xjmfa._core.arrays import Ints
from xjmfa._tables import words
from xjmfa._tables.grid import Grid
from xjmfa._tables.kinds import Kind, cell_kind, prevailing

# Names such as SP500, 7203.T and 10Y are mostly digits, but they are not damaged numbers.
NAME = re.compile(r"[A-Za-z^_ &-]+\d+[A-Za-z_]*|\d+[. ]?[A-Z]+( \w+)*")


@dataclass(frozen=True)
class Pattern:
    """What the data rows have in common: a column of dates, if any, and columns of numbers."""

    grid: Grid
    date: int | None
    numbers: list[int]
    width: int

    def kinds(self, cells: list[str]) -> set[Kind]:
        return {_kind(cells[k], self.grid) for k in self.numbers if k < len(cells)}

    def is_dated(self, cells: list[str]) -> bool:
        at = self.date
        return at is not None and at < len(cells) and cell_kind(cells[at]) is Kind.DATE

    def is_record(self, cells: list[str]) -> bool:
        kinds = self.kinds(cells)
        if self.date is not None:
            return self.is_dated(cells) and Kind.NUMBER in kinds
        return Kind.NUMBER in kinds and Kind.TEXT not in kinds and not self._is_prose(cells)

    def is_damaged(self, cells: list[str]) -> bool:
        """Whether a row that is not a record still has some of one."""
        if self.is_dated(cells) or self._is_prose(cells):
            return self.is_dated(cells)
        if Kind.NUMBER in self.kinds(cells):
            return True
        worded = any(_kind(cell, self.grid) is Kind.TEXT for cell in cells)
        if self.date is None and self.kinds(cells) == {Kind.MISSING} and not worded:
            # Missing values keep their place, but a row of dashes is a rule or a row of units.
            return len(cells) == 1 or any(cell.strip("-") for cell in cells)
        watched = self.numbers if self.date is None else [self.date]
        return any(_is_mostly_digits(cells[k]) for k in watched if k < len(cells))

    def _is_prose(self, cells: list[str]) -> bool:
        """Spaces divide a sentence into cells too, and one of them may be a number."""
        if self.grid.separator != " ":
            return False
        n_words = sum(_kind(cell, self.grid) is Kind.TEXT for cell in cells)
        n_expected = self.width - len(self.numbers) - (self.date is not None)
        is_wordy = 2 * n_words >= len(cells) and n_words > n_expected + (len(cells) == self.width)
        return is_wordy or (len(cells) == 1 and self.width > 3)


def find_pattern(grid: Grid, rows: Ints) -> Pattern:
    kinds = [[_kind(cell, grid) for cell in row] for row in sample(grid, rows)]
    data = [row for row in kinds if Kind.NUMBER in row]
    dated = Counter(k for row in data for k, kind in enumerate(row) if kind is Kind.DATE)
    date = min(dated, key=lambda k: (-dated[k], k), default=None)
    if date is not None and 4 * dated[date] >= len(data):
        data = [row for row in kinds if row[date : date + 1] == [Kind.DATE]]
    else:
        date = None
    widths = Counter(map(len, data))
    columns = [
        Counter(row[k] for row in data if k < len(row)) for k in range(max(widths, default=0))
    ]
    numbers = [k for k, counts in enumerate(columns) if prevailing(counts) is Kind.NUMBER]
    return Pattern(grid, date, numbers, max(widths, key=lambda n: (widths[n], n), default=0))


def sample(grid: Grid, rows: Ints) -> list[list[str]]:
    count = min(rows.size, 200, 20 + 20_000 // int(grid.widths.max()))
    return [grid.row(row) for row in rows[np.linspace(0, rows.size - 1, count, dtype=int)]]


def is_comment(cells: list[str], grid: Grid) -> bool:
    """Whether a row starts with # or %, and not with #REF!, #N/A or a label such as #1."""
    first, kinds = cells[0], set(map(cell_kind, cells))
    is_label = {Kind.DATE, Kind.NUMBER} <= kinds or re.fullmatch(r"#\d+", first)
    if is_label and grid.separator != " " and " " not in first:
        return False
    is_error = re.fullmatch(r"#[A-ZА-Я¡¿/0]+[!?]", first) or words.is_missing(first)  # noqa: RUF001
    return not is_error and not (re.fullmatch("##+", first) and Kind.NUMBER in kinds)


def is_summary(cells: list[str]) -> bool:
    label = next((cell for cell in cells if cell_kind(cell) is Kind.TEXT), "")
    return bool(re.match(r"[^\d:]+:( |$)", label) or words.SUMMARIES & set(words.tokens(label)[:1]))


def _kind(cell: str, grid: Grid) -> Kind:
    return Kind.MISSING if cell in grid.request.missing_words else cell_kind(cell)


def _is_mostly_digits(cell: str) -> bool:
    if re.match(r"\d+[-/.]\d", cell) or re.fullmatch(r"\S* ?\d+[.,]\d+ ?\S*|[-+]?inf\w*", cell):
        return True
    is_name = NAME.fullmatch(cell) or ": " in cell
    return 2 * sum(map(str.isdigit, cell)) > len(cell) and not is_name
