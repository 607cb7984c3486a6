"""Where a grid's data rows are, and what stands above, among and below them."""

import re

import numpy as np

from xjmfa._core.arrays import Ints
from xjmfa._tables import words
from xjmfa._tables.grid import Column, Grid
from xjmfa._tables.headers import Header, find_header, has_time_word, is_units
from xjmfa._tables.kinds import Kind, cell_kind, shape_kind
from xjmfa._tables.request import quoted
from xjmfa._tables.rows import Pattern, find_pattern, is_comment, is_summary

MOST_TITLES = 1000
# What a row's name looks like where the header has none for it: a compact date, or R's count.
ROW_NAME = re.compile(r"(1[5-9]|2[01])\d\d[01]\d(\d\d)?|[01]")


def find_table(grid: Grid, filled: Ints) -> tuple[list[Column], Header]:
    """The columns of the data rows. Damaged rows at either end stay in, to be refused later."""
    request, marked = grid.request, filled[np.isin(grid.initials[filled], list(b"#%"))]
    comments = [row for row in marked if is_comment(grid.row(row), grid)]
    plain = filled[~np.isin(filled, comments)]
    pattern = find_pattern(grid, plain)
    records = (row for row in plain if pattern.is_record(grid.row(row)))
    first = next(records, None) if pattern.numbers else None
    if first is None:
        raise request.error(
            "no rows of numbers were found. Check that the export holds data, and add the words "
            "that mark gaps to `missing=`."
        )
    if first == plain[0] and pattern.date is None and _is_preamble(grid, plain, pattern):
        first = plain[1]
    top = filled[filled < first][-MOST_TITLES:]
    above = [grid.row(row) for row in top]
    interruptions, second = _interruptions(pattern, filled[filled >= first], above, comments)
    if second is not None:
        skipped = f"skipped a second table and all below it ({(filled >= second).sum()} rows)."
        request.note(f"{skipped} To read it, save it as a file of its own.", grid.line(second))
        return find_table(grid, filled[filled < second])
    header = _find_header(above, np.isin(top, comments).tolist(), grid.row(first), pattern)
    if pattern.date is None and header.rows and _follows_a_header(above[: header.end]):
        raise request.error(
            f"{quoted(header.names[0])} may be the header or a damaged value. Leave one line of "
            "text above the numbers, or if it marks a gap, add it to `missing=`.",
            grid.line(top[header.rows[0]]),
        )
    below = (row for row in top[header.end :] if row in plain and not is_units(grid.row(row)))
    start = next((row for row in below if pattern.is_damaged(grid.row(row))), first)
    if not header.rows and start == plain[0] and _is_preamble(grid, plain, pattern):
        start = first
    last = max(_last_row(plain, pattern), first)
    _note_skipped(np.setdiff1d(top[top < start], top[list(header.rows)]), "above", grid)
    _note_skipped(filled[filled > last], "below", grid)
    rows = filled[(filled >= start) & (filled <= last)]
    if empty := rows[-1] - rows[0] + 1 - rows.size:
        line = grid.line(rows[(np.diff(rows) > 1).argmax()] + 1)
        request.note(f"skipped an empty row among the data ({empty} in all).", line)
    skipped_rows = np.isin(rows, [*interruptions, *comments])
    _note_skipped(rows[skipped_rows], "among", grid)
    return _columns(rows[~skipped_rows], header.names, pattern), header


def _is_preamble(grid: Grid, rows: Ints, pattern: Pattern) -> bool:
    """Whether a first row of numbers is the header 0, 1, 2 of pandas, or a span of years."""
    if rows.size < 2:
        return False
    cells, following = grid.row(rows[0]), grid.row(rows[1])
    names = cells[1:] if not cells[0] else cells
    if len(cells) > 1 and names == [str(k) for k in range(len(names))]:
        return not cells[0] or not any(cell.isdigit() for cell in following)
    return len(cells) == 2 and pattern.width > 12 and cells[1].isdigit()


def _interruptions(
    pattern: Pattern, rows: Ints, above: list[list[str]], comments: list[int]
) -> tuple[list[int], int | None]:
    """The rows that repeat the heading, as in pasted files; and where a second table starts."""
    grid, at = pattern.grid, pattern.numbers[0] if pattern.date is None else pattern.date
    wordy = np.isin(rows, comments)
    for position in {at, pattern.numbers[-1]}:
        for shape, cells in Column(grid, rows, position).shapes.items():
            wordy[cells] |= shape_kind(shape) is Kind.TEXT
    for k in np.flatnonzero(wordy & ~np.isin(rows, comments)):
        wordy[k] = (row := grid.row(rows[k])) in above or not pattern.is_damaged(row)
    repeats, opening = [], grid.row(rows[0])
    for start, stop in np.flatnonzero(
        np.diff(wordy, prepend=False)[: np.flatnonzero(~wordy)[-1] + 1]
    ).reshape(-1, 2):
        run = [row for row in rows[start:stop] if row not in comments]
        fresh = [grid.row(row) for row in run if grid.row(row) not in above]
        repeats += [row for row in run if grid.row(row) in above]
        following = grid.row(rows[stop])
        before, after = ("".join(grid.row(rows[k])[at : at + 1]) for k in (start - 1, stop))
        headed = len(fresh) < len(run) or any(
            has_time_word(row, None) or not row[0] for row in fresh
        )
        is_apart = stop - start > 1 or rows[start] > rows[start - 1] + 1
        # Years follow months, or the same dates come again with other values.
        is_coarser = len(before) > 5 and re.fullmatch(r"\d{4}", after) and "." not in before[4:]
        restarts = after == opening[at] != before and following != opening
        is_unlabelled = Kind.TEXT not in map(cell_kind, following) and len(run) < stop - start
        if (
            (is_coarser and (headed or is_apart))
            or (fresh and headed and is_apart)
            or (restarts and is_unlabelled)
        ):
            return repeats, rows[start]
    return repeats, None


def _find_header(
    above: list[list[str]], commented: list[bool], record: list[str], pattern: Pattern
) -> Header:
    """Prose splits at spaces as a header does, so there a header must fit the data's width."""
    widths, spaced = (
        {len(record), pattern.width, pattern.numbers[-1] + 1},
        pattern.grid.separator == " ",
    )
    names_rows = pattern.date == 0 or ROW_NAME.fullmatch(record[0])

    def fits(k: int, row: list[str]) -> bool:
        if spaced and {"the", "of", "and", "is", "are", "for", "from"} & set(row):
            return False
        if commented[k]:
            return len(row) in widths and k >= len(above) - 3 if spaced else len(row) >= min(widths)
        is_one_short = bool(names_rows) and len(row) + 1 in widths
        return not spaced or len(row) in widths or is_one_short or words.key(row[0]) in words.TIMES

    fitting = [row if fits(k, row) else [] for k, row in enumerate(above)]
    return find_header(fitting, pattern.date, pattern.numbers)


def _follows_a_header(rows: list[list[str]]) -> bool:
    """Whether the rows end in two lone words, of which the second is no usual header."""
    if len(rows) < 2 or not all(len(row) == 1 and row[0].isalnum() for row in rows[-2:]):
        return False
    return words.key(rows[-1][0]) not in words.FIELDS


def _last_row(rows: Ints, pattern: Pattern) -> int:
    grid, undated = pattern.grid, pattern.date is None
    for k in range(rows.size - 1, 0, -1):
        cells = grid.row(rows[k])
        sums_up = is_summary(cells) and not pattern.is_dated(cells)
        if pattern.is_record(cells):
            # A ticker such as MAX stands in more rows than one.
            is_label = (
                cell_kind(cells[0]) is not Kind.TEXT or grid.content.count(cells[0].encode()) > 1
            )
            if not sums_up or is_label:
                return rows[k]
        # Under a lone column, one word may be a spoilt value; a footer says more or stands apart.
        lone_word = len(cells) == 1 and cells[0].isalnum() and rows[k] == rows[k - 1] + 1
        if not sums_up and (
            pattern.is_damaged(cells) or (lone_word and undated and pattern.width < 4)
        ):
            return rows[k]
    return rows[0]


def _note_skipped(rows: Ints, where: str, grid: Grid) -> None:
    for row in rows[:10]:
        text = quoted(" ".join(filter(None, grid.row(row))))
        grid.request.note(f"skipped {text} {where} the data.", grid.line(row))
    if rows.size > 10:
        more = f"skipped {rows.size - 10} more rows {where} the data."
        grid.request.note(more, grid.line(rows[10]))


def _columns(rows: Ints, names: list[str], pattern: Pattern) -> list[Column]:
    grid, widths = pattern.grid, pattern.grid.widths[rows]
    grid.request.check_cells(rows.size * int(widths.max()))
    first = grid.row(rows[0])
    if (
        names
        and len(names) + 1 == len(first) == widths.min()
        and first[-1]
        and not words.names_time(names[0])
    ):
        # R and pandas leave the row names without a header; but 1,5 may be one number.
        is_split = grid.separator == "," and "".join(first[-2:]).lstrip("-").isdigit()
        if not is_split and (pattern.date == 0 or ROW_NAME.fullmatch(first[0])):
            names = ["", *names]
    width = max(int(widths.max()), len(names))
    columns = [Column(grid, rows, k, names[k] if k < len(names) else "") for k in range(width)]
    full = _full_width(columns)
    for column in columns[full:] if grid.separator is not None else ():
        # A mark such as * or "Provisional" shifts no cell, unless it was pushed out of a column.
        is_mark = columns[full - 1].kind is Kind.NUMBER
        extra = [
            cells[0]
            for shape, cells in column.shapes.items()
            if not words.is_missing(shape) and ("9" in shape or not is_mark)
        ]
        if extra and (column.position >= len(names) or column.position > 1):
            raise grid.request.error(
                f"the row has more than the table's {full} cells: {quoted(column.text(extra[0]))} "
                "is left over. Put numbers that hold the separator in quotes, or add the missing "
                "name to the file's header.",
                column.line(extra[0]),
            )
    return columns


def _full_width(columns: list[Column]) -> int:
    if named := [c.position for c in columns if c.header or c.kind is Kind.DATE] * any(
        c.header for c in columns
    ):
        return named[-1] + 1
    return int(np.bincount(columns[0].grid.widths[columns[0].rows]).argmax())


def check_short_rows(columns: list[Column], used: list[Column]) -> None:
    """Some exports omit empty cells at the end, for a run of rows. A lone short row is damage."""
    column, grid, full = columns[0], columns[0].grid, _full_width(columns)
    widths, needed = grid.widths[column.rows], max(c.position for c in used) + 1
    if grid.separator == " ":
        # Spaces do not show which cell is absent, so only marks and remarks at the end may be.
        while (
            full > needed
            and any(columns[full - 1].shapes)
            and columns[full - 1].kind is not Kind.NUMBER
        ):
            full -= 1
    short = widths < full
    if not short.any():
        return
    changes = np.diff(widths, prepend=0, append=0) != 0
    lone = short & changes[:-1] & changes[1:]
    if used[-1].shifts is not None:
        needed, lone[-1], short[-1] = needed + 11, False, False  # the year is not over
    # A file that ends within its last cell may have been cut off.
    damaged = lone & (widths < needed + (column.rows == grid.widths.size - 1))
    if grid.separator == " ":
        damaged = short
    elif column.kind is Kind.DATE:
        damaged[:-1] &= widths[:-1] > 1
    if damaged.any():
        k = damaged.argmax()
        text = quoted((grid.separator or "").join(grid.row(column.rows[k])))
        raise grid.request.error(
            f"{text} has {widths[k]} of the table's {full} cells. Write NA for each absent value; "
            "if another table starts here, cut the file before it.",
            column.line(k),
        )
    note = (
        f"the last cells of short rows are read as missing ({(widths < full).sum()} rows in all)."
    )
    grid.request.note(note, column.line((widths < full).argmax()))
