"""Delimited text -> a Grid."""

import csv
import io
import re
from collections.abc import Iterable
from itertools import islice
from typing import Any

import numpy as np

from xjmfa._errors import XjmfaError
from xjmfa._io.files.dates import is_date
from xjmfa._io.files.grid import Grid, check_cells
from xjmfa._io.files.numbers import is_number
from xjmfa._io.files.vocabulary import is_missing

SAMPLE_CHARACTERS = 200_000
NO_SEPARATOR = "\x00"  # which the decoded text never holds


def read_text(name: str, text: str, decimal: str | None, notes: list[str]) -> Grid:
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if re.match(r"\s*(<(!|\?xml|html|table)|[\[{]\s*[\[{\"])", text[:200], re.IGNORECASE):
        raise XjmfaError(f"{name!r} is HTML, XML or JSON, not a table. Save it as CSV.")
    if declared := re.match(r'"?sep=(.)"?[^\w\n]*(?=\n)', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = _find_separator(name, text, decimal)
    if separator == " ":
        text = re.sub(r"(?m) +$", "", text.replace("\t", " "))
    grid = _split(name, text, separator, notes)
    # A spreadsheet that took each line for one cell saves it in quotes.
    if separator == NO_SEPARATOR and '"' in text:
        inner = "\n".join(grid.cells[:, 0])
        if not all(map(_is_value, grid.cells[-20:, 0])) and len(inner) < len(text.rstrip()):
            return _split(name, inner, _find_separator(name, inner, decimal), notes)
    return grid


def _rows(lines: Iterable[str], separator: str) -> Any:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _is_value(cell: str) -> bool:
    return is_number(cell) or is_date(cell) or is_missing(cell)


def _find_separator(name: str, text: str, decimal: str | None) -> str:
    """The mark that most lines of data share. A comma or a space can also be part of a value."""
    lines = text[:SAMPLE_CHARACTERS].split("\n")[: -1 if len(text) > SAMPLE_CHARACTERS else None]
    lines = [line for line in lines or [text[:SAMPLE_CHARACTERS]] if line.strip()[:1] not in "#"]
    data = [line for line in lines if re.search(r"\d", line)][:400]
    data = data[len(data) // 2 :]  # past the titles
    bare = [re.sub(r'"[^"]*"', "", line).strip(" ") for line in data]

    def shared(mark: str) -> bool:
        return 2 * sum(mark in line for line in bare) >= max(1, len(bare))

    def values(mark: str) -> float:
        """The share of the cells with digits that are dates or numbers."""
        rows = (row for line in data[:50] for row in islice(_rows([line[:100_000]], mark), 1))
        cells = [cell for row in rows for cell in row[:50] if re.search(r"\d", cell)]
        return sum(map(_is_value, cells)) / max(1, len(cells))

    marks = [mark for mark in "\t;|, " if shared(mark)]
    best = max([*marks, NO_SEPARATOR], key=lambda mark: round(values(mark), 1))
    if best in ", " and values(NO_SEPARATOR) == 1:  # "1,5" is one number or two
        heads = [
            line for line in lines[:50] if re.search(r"[^\W\d_]", line) and not _is_value(line)
        ]
        if decimal == "," or (heads and best not in heads[-1]) or not all(best in b for b in bare):
            return NO_SEPARATOR
        if best == "," and not heads and decimal is None:
            raise XjmfaError(
                f"{name!r}: {data[0]!r} may be one number or two columns. For one number, pass "
                '`decimal=","`; for two columns, `decimal="."`.'
            )
    return best


def _split(name: str, text: str, separator: str, notes: list[str]) -> Grid:
    flat: list[str] = []
    ends, lines = [0], [0]
    reader = _rows(io.StringIO(text), separator)
    try:
        for row in reader:
            flat += row
            ends.append(len(flat))
            lines.append(reader.line_num)
    except csv.Error as error:
        raise XjmfaError(
            f"{name!r}, line {lines[-1] + 1}: a quote is never closed, or this is no table ({error})."
        ) from None
    widths = np.diff(ends)
    check_cells(name, len(widths) * widths.max(initial=0))
    cells = np.full((len(widths), widths.max(initial=1)), "", object)
    cells[np.arange(cells.shape[1]) < widths[:, None]] = np.array(flat, object)
    for index in {*np.flatnonzero(np.diff(lines) > 1), *range(len(cells))[-1:]}:
        # An open quote swallows the lines that follow it.
        if any(re.search(r"\n\d.*" + re.escape(separator), cell) for cell in cells[index]):
            raise XjmfaError(f"{name!r}, line {lines[index] + 1}: a quote is not closed.")
        cells[index] = [cell.replace("\n", " ") for cell in cells[index]]
    return Grid(name, cells, np.array(lines[1:]), widths, separator, notes=notes)
