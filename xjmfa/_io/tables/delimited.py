"""From delimited text to a grid."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable

from xjmfa._io.tables.grid import CELL_END, ROW_END, Grid, make_grid
from xjmfa._io.tables.kinds import Kind, cell_kind
from xjmfa._io.tables.request import Report, quoted

# In order of preference; "" is a single column.
SEPARATORS = ("\t", ";", "|", ",", "", " ")
SAMPLE = 2**15


def split_text(text: str, decimal: str | None, report: Report) -> Grid:
    if re.match(r"\s*(<(!doctype|html|\?xml|table)|[\[{]\s*[\[{\"]|%PDF)", text[:200], re.I):
        raise report.error(
            "this is a web page, JSON or another document, not a table. Export the data as CSV."
        )
    if declared := re.match(r'"?sep=(.)"?[,;\t]*(?=\n)', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = _find_separator(text, decimal, report)
    if separator == " ":
        text = _single_spaces(text)
    if '"' in text:
        return make_grid(_unquote(text, separator, report), separator, report)
    cells = text.replace(separator, CELL_END) if separator else text
    return make_grid(cells.replace("\n", ROW_END), separator, report)


def _single_spaces(text: str) -> str:
    return "\n".join([" ".join(line.split()) for line in text.split("\n")])


def _reader(lines: Iterable[str], separator: str) -> "csv._reader._Reader":  # type: ignore[name-defined]
    return csv.reader(lines, delimiter=separator or CELL_END, skipinitialspace=separator != " ")


def _unquote(text: str, separator: str, report: Report) -> str:
    reader = _reader(io.StringIO(text + "\n", newline="\n"), separator)
    rows: list[str] = []
    try:
        rows.extend(map(CELL_END.join, reader))
    except csv.Error:
        runaway = len(rows)
    else:
        if reader.line_num == len(rows) and "\n" not in rows[-1]:
            return ROW_END.join(rows)
        swallowed = (k for k, row in enumerate(rows) if "\n" in row and _holds_rows(row, separator))
        runaway = next(swallowed, len(rows) - 1 if rows[-1].endswith("\n") else -1)
        if runaway < 0:
            return ROW_END.join(rows)
    raise report.error(
        "a quotation mark is not closed, or a cell is far too long. Correct the line.",
        1 + runaway + sum(row.count("\n") for row in rows[:runaway]),
    )


def _holds_rows(row: str, separator: str) -> bool:
    """Whether a cell of several lines has swallowed rows of data."""
    later = [line for cell in row.split(CELL_END) for line in cell.split("\n")[1:]]
    pieces = (piece for line in later for piece in line.split(separator or CELL_END))
    return any(cell_kind(piece.strip('"')) in (Kind.DATE, Kind.NUMBER) for piece in pieces)


def _find_separator(text: str, decimal: str | None, report: Report) -> str:
    """The separator that leaves the fewest digits outside numbers and dates."""
    if len(text) <= 2 * SAMPLE:
        lines = text.split("\n")
    else:
        head, tail = text.find("\n", SAMPLE), text.rfind("\n", 0, -SAMPLE)
        lines = text[:head].split("\n") + text[tail + 1 :].split("\n")
    lines = [line[: 2 * SAMPLE] for line in lines if line.strip()]
    data = [line for line in lines if re.search("[0-9]", line)]
    data = data[:: len(data) // 60 + 1]
    splits = {mark: [_cells(line, mark) for line in data] for mark in SEPARATORS}
    usual = [
        mark
        for mark, rows in splits.items()
        if not mark or 2 * sum(len(row) > 1 for row in rows) >= max(len(rows), 1)
    ]
    if {"\t", ";", "|"} & set(usual):
        usual = [mark for mark in usual if mark not in ("", " ")]
    # Titles and footers must not outvote the data, so rows that nothing can read do not count.
    strays = {mark: [_stray_digits(row) for row in splits[mark]] for mark in usual}
    clean = {mark: strays[mark].count(0) for mark in usual}
    best = max(usual, key=lambda mark: (clean[mark], 0 if clean[mark] else -sum(strays[mark])))
    rival = "," if best == "," else " "
    if best in (",", "") and clean[best] and clean.get(rival) == clean.get(""):
        return _one_column_or_two(lines, splits[rival], rival, decimal, report)
    return best


def _cells(line: str, separator: str) -> list[str]:
    return next(_reader([_single_spaces(line) if separator == " " else line], separator))


def _stray_digits(cells: list[str]) -> int:
    return sum(sum(map(str.isdigit, cell)) for cell in cells if cell_kind(cell) is Kind.TEXT)


def _one_column_or_two(
    lines: list[str], rows: list[list[str]], separator: str, decimal: str | None, report: Report
) -> str:
    """Lines like 12,5 or 1 234 are one number or two."""
    first = next(
        k for k, line in enumerate([*lines, "0"]) if cell_kind(_cells(line, "")[0]) is not Kind.TEXT
    )
    widths = Counter(len(row) for row in rows if not _stray_digits(row))
    if decimal == "," or len(widths) > 1 or first == len(lines):
        return ""
    named = len(_cells(lines[first - 1], separator)) if first else None
    if named is not None and named not in widths:
        return ""
    if decimal == "." or (named is not None and separator == ","):
        return separator
    raise report.error(
        f"{quoted(lines[first])} may be one number or several. "
        'Set `decimal=","` for one or `decimal="."` for several, or add a header.'
    )
