"""Where a grid's data rows are, and what stands above and below them."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from xjmfa._tables import words
from xjmfa._tables.grid import Column, Grid, Ints
from xjmfa._tables.headers import Header, find_header
from xjmfa._tables.kinds import Kind, cell_kind, prevailing
from xjmfa._tables.request import Report, check_cells, quoted

MOST_TITLES = 1000
# Names such as SP500, 7203.T and 10Y are mostly digits, but they are not damaged numbers.
NAME = re.compile(r"[A-Za-z^_ &-]+\d+[A-Za-z_]*|\d+[. ]?[A-Z]+( \w+)*")


@dataclass(frozen=True)
class Pattern:
    """What the data rows have in common: a column of dates, if any, and columns of numbers."""

    date: int | None
    numbers: list[int]

    def kinds(self, cells: list[str]) -> set[Kind]:
        return {cell_kind(cells[k]) for k in self.numbers if k < len(cells)}

    def is_dated(self, cells: list[str]) -> bool:
        at = self.date
        return at is not None and at < len(cells) and cell_kind(cells[at]) is Kind.DATE

    def is_record(self, cells: list[str]) -> bool:
        kinds = self.kinds(cells)
        if self.date is not None:
            return self.is_dated(cells) and Kind.NUMBER in kinds
        return Kind.NUMBER in kinds and Kind.TEXT not in kinds

    def is_damaged(self, cells: list[str]) -> bool:
        """Whether a row that is not a record still has some of one."""
        if self.is_dated(cells) or Kind.NUMBER in self.kinds(cells):
            return True
        if self.date is None and self.kinds(cells) == {Kind.MISSING} and not _words_in(cells):
            # Missing values keep their place, but a row of dashes is a rule or a row of units.
            return len(cells) == 1 or any(cell.strip("-") for cell in cells)
        watched = self.numbers if self.date is None else [self.date]
        return any(_is_mostly_digits(cells[k]) for k in watched if k < len(cells))


def count_records(grid: Grid) -> int:
    """The number of data rows in a sample of the grid."""
    rows = _sample(grid)
    return sum(map(_find_pattern(rows).is_record, rows))


def find_table(grid: Grid, report: Report) -> tuple[list[Column], Header]:
    """The columns of the data rows. Damaged rows at either end stay in, to be refused later."""
    pattern, filled = _find_pattern(_sample(grid)), grid.filled
    records = (k for k in range(filled.size) if pattern.is_record(grid.row(filled[k])))
    first = next(records, None) if pattern.numbers else None
    if first is None:
        raise report.error("no rows of numbers were found. Check that the export holds data.")
    if first == 0 and pattern.date is None and _is_numbering(grid.row(filled[0]), grid):
        first = 1
    above = [grid.row(row) for row in filled[: min(first, MOST_TITLES)]]
    header = find_header(above, pattern.date, pattern.numbers)
    if pattern.date is None and header.rows and _follows_a_header(above[: header.end]):
        raise report.error(
            f"{quoted(header.names[0])} may be the header or a damaged value. "
            "Leave one line of text above the numbers.",
            grid.line(filled[header.rows[0]]),
        )
    start = next(
        (k for k in range(header.end, len(above)) if pattern.is_damaged(above[k])), len(above)
    )
    stop = max(_find_stop(grid, pattern), first + 1)
    _note_skipped([filled[k] for k in range(start) if k not in header.rows], "above", grid, report)
    _note_skipped(list(filled[stop:]), "below", grid, report)
    rows = filled[start:stop]
    if empty := rows[-1] - rows[0] + 1 - rows.size:
        line = grid.line(rows[(np.diff(rows) > 1).argmax()] + 1)
        report.note(f"skipped an empty row among the data ({empty} in all).", line)
    if header.rows:
        rows = _without_repeats_of(filled[header.rows[0]], rows, grid, report)
    return _columns(grid, rows, header, pattern, report), header


def _sample(grid: Grid) -> list[list[str]]:
    filled = grid.filled
    count = min(filled.size, 200, 20 + 20_000 // int(grid.widths.max()))
    return [grid.row(row) for row in filled[np.linspace(0, filled.size - 1, count, dtype=int)]]


def _find_pattern(rows: list[list[str]]) -> Pattern:
    kinds = [[cell_kind(cell) for cell in row] for row in rows]
    data = [row for row in kinds if Kind.NUMBER in row]
    dated = Counter(k for row in data for k, kind in enumerate(row) if kind is Kind.DATE)
    date = min(dated, key=lambda k: (-dated[k], k), default=None)
    if date is not None and 4 * dated[date] >= len(data):
        data = [row for row in kinds if row[date : date + 1] == [Kind.DATE]]
    else:
        date = None
    width = max(map(len, data), default=0)
    columns = [Counter(row[k] for row in data if k < len(row)) for k in range(width)]
    return Pattern(date, [k for k in range(width) if prevailing(columns[k]) is Kind.NUMBER])


def _is_numbering(cells: list[str], grid: Grid) -> bool:
    """Whether a first row is the header 0, 1, 2 that pandas gives to unnamed columns."""
    names = cells[1:] if not cells[0] else cells
    if len(cells) < 2 or grid.filled.size < 2 or names != [str(k) for k in range(len(names))]:
        return False
    return not cells[0] or not any(cell.isdigit() for cell in grid.row(grid.filled[1]))


def _follows_a_header(rows: list[list[str]]) -> bool:
    """Whether the rows end in two lone words, of which the second is no usual header."""
    if len(rows) < 2 or not all(len(row) == 1 and row[0].isalnum() for row in rows[-2:]):
        return False
    return words.key(rows[-1][0]) not in words.FIELDS


def _find_stop(grid: Grid, pattern: Pattern) -> int:
    filled = grid.filled
    for k in range(filled.size - 1, 0, -1):
        cells = grid.row(filled[k])
        if pattern.is_record(cells) and (pattern.date is not None or not _is_total(cells, grid)):
            return k + 1
        if _is_summary(cells) and not pattern.is_dated(cells):
            continue
        # Under a lone column, one word may be a spoilt value; a footer says more or stands apart.
        lone_word = len(cells) == 1 and cells[0].isalnum() and filled[k] == filled[k - 1] + 1
        if pattern.is_damaged(cells) or (lone_word and pattern.date is None):
            return k + 1
    return 1


def _is_total(cells: list[str], grid: Grid) -> bool:
    """Whether a full row sums up the others. A ticker such as MAX stands in more rows than one."""
    if not _is_summary(cells) or cell_kind(cells[0]) is not Kind.TEXT:
        return False
    return grid.content.count(cells[0].encode()) == 1


def _is_summary(cells: list[str]) -> bool:
    label = next(iter(_words_in(cells)), "")
    if label.startswith("#") and label == cells[0]:
        return not re.match(r"#+$|#\S+[!?]$", label)
    return bool(re.match(r"[^\d:]+:( |$)", label)) or bool(
        words.SUMMARIES & set(words.tokens(label)[:1])
    )


def _words_in(cells: list[str]) -> list[str]:
    return [cell for cell in cells if cell_kind(cell) is Kind.TEXT]


def _is_mostly_digits(cell: str) -> bool:
    if re.match(r"\d+[-/.]\d", cell) or re.fullmatch(r"\S* ?\d+[.,]\d+ ?\S*|[-+]?inf\w*", cell):
        return True
    return (
        2 * sum(map(str.isdigit, cell)) > len(cell)
        and not NAME.fullmatch(cell)
        and ": " not in cell
    )


def _note_skipped(rows: list[int], where: str, grid: Grid, report: Report) -> None:
    for row in rows[:10]:
        text = quoted(" ".join(filter(None, grid.row(row))))
        report.note(f"skipped {text} {where} the data.", grid.line(row))
    if len(rows) > 10:
        report.note(f"skipped {len(rows) - 10} more rows {where} the data.", grid.line(rows[10]))


def _without_repeats_of(header: int, rows: Ints, grid: Grid, report: Report) -> Ints:
    """Files that were pasted end to end repeat their header."""
    starts = grid.edges[grid.firsts] + 1
    text = grid.content[starts[header] : starts[header + 1]]
    if text.replace(b"\x1f", b"")[:-1].isdigit():
        return rows
    found = re.compile(b"\x1e" + re.escape(text)).finditer(grid.content, starts[rows[0]])
    repeats = np.searchsorted(starts, [match.start() + 1 for match in found])
    if not repeats.size:
        return rows
    report.note(f"skipped a repeat of the header ({repeats.size} in all).", grid.line(repeats[0]))
    return np.setdiff1d(rows, repeats)


def _columns(
    grid: Grid, rows: Ints, header: Header, pattern: Pattern, report: Report
) -> list[Column]:
    widths = grid.widths[rows]
    check_cells(rows.size * int(widths.max()), report)
    names = header.names
    if grid.separator == " " and pattern.date == 0 and len(names) == widths.max() - 1:
        # R and pandas leave the column of row names without a header.
        names = names if words.names_time(names[0]) else ["", *names]
    width = max(int(widths.max()), len(names))
    columns = [Column(grid, rows, k, names[k] if k < len(names) else "") for k in range(width)]
    if grid.separator is None:
        return columns
    named = [k for k, name in enumerate(names) if name]
    full = max(named[-1], pattern.date or 0) + 1 if named else int(np.bincount(widths).argmax())
    for column in columns[full:]:
        extra = [cells[0] for shape, cells in column.shapes.items() if not words.is_missing(shape)]
        if extra and (column.position >= len(names) or column.position > 1):
            raise report.error(
                f"the row has more than the table's {full} cells: {quoted(column.text(extra[0]))} "
                "is left over. Put numbers that hold the separator in quotes, or name the column.",
                column.line(extra[0]),
            )
    _check_short_rows(columns[0], widths, full, pattern, report)
    return columns


def _check_short_rows(
    column: Column, widths: Ints, full: int, pattern: Pattern, report: Report
) -> None:
    """Some exports omit empty cells at the end, for a run of rows. A lone short row is damage."""
    short = widths < full
    if not short.any():
        return
    changes = np.diff(widths, prepend=0, append=0) != 0
    lone = short & changes[:-1] & changes[1:]
    if column.grid.separator == " ":
        lone = short  # spaces do not show which cell is absent
    elif pattern.date == 0:
        lone[:-1] &= widths[:-1] > 1
    if lone.any():
        k = int(lone.argmax())
        text = quoted((column.grid.separator or "").join(column.grid.row(column.rows[k])))
        raise report.error(
            f"{text} has {widths[k]} of the table's {full} cells. Complete or delete the row.",
            column.line(k),
        )
    report.note(
        f"the last cells of short rows are read as missing ({short.sum()} rows in all).",
        column.line(int(short.argmax())),
    )
