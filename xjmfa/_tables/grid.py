"""A table as one buffer of text, and its columns grouped by the shapes of their cells.

The shape of a cell is its text with every digit turned into 9. A column of a million cells has
a handful of shapes, so a grammar runs once per shape and NumPy reads the digits.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xjmfa._tables.request import Report, check_cells

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]
Bytes = NDArray[np.uint8]

CELL_END, ROW_END = "\x1f", "\x1e"
# Precedes a workbook's own numbers, whose point is decimal whatever the text cells use.
TYPED = "\x1d"
# No number or date is longer, and one long remark must not widen a whole column.
WIDEST = 96
# Digits and their punctuation, U+FF0B to U+FF19.
FULL_WIDTH = re.compile(b"\xef\xbc[\x8b-\x99]")
# Bytes at a time, so that temporary arrays stay in the cache.
PIECE = 2**17


@dataclass(frozen=True)
class Grid:
    """Cell ``k`` is ``content[edges[k] + 1 : edges[k + 1]]``; row ``r`` starts at ``firsts[r]``."""

    content: bytes
    edges: Ints
    firsts: Ints
    widths: Ints
    separator: str | None

    def row(self, row: int) -> list[str]:
        first = self.firsts[row]
        text = self.content[self.edges[first] + 1 : self.edges[first + self.widths[row]]].decode()
        return [cell.strip() for cell in text.split(CELL_END)]

    def line(self, row: int) -> int:
        """The line of the file on which a row starts; quoted cells may span lines."""
        if self.separator is None:
            return int(row) + 1
        return int(row) + 1 + self.content.count(b"\n", 0, self.edges[self.firsts[row]] + 1)

    @cached_property
    def filled(self) -> Ints:
        """The rows that hold more than separators and spaces."""
        buffer, starts = np.frombuffer(self.content, np.uint8), self.edges[self.firsts] + 1
        filled = buffer[starts] > ord(" ")
        if (unsure := np.flatnonzero(~filled)).size > 1000:
            return np.flatnonzero(np.maximum.reduceat(buffer, starts) > ord(" "))
        filled[unsure] = [any(self.row(row)) for row in unsure.tolist()]
        return np.flatnonzero(filled)


def make_grid(content: bytes, separator: str | None, report: Report) -> Grid:
    """The grid of UTF-8 text whose cells are divided by CELL_END and rows by ROW_END."""
    if b"\xef" in content:
        content = FULL_WIDTH.sub(lambda match: bytes([match[0][2] - 0x60]), content)
    content += ROW_END.encode() + bytes(WIDEST)
    buffer = np.frombuffer(content, np.uint8)
    is_end = np.empty(buffer.size, bool)
    for start in range(0, buffer.size, PIECE):
        piece = slice(start, start + PIECE)
        np.equal(buffer[piece] | 1, ord(CELL_END), out=is_end[piece])
    check_cells(int(np.count_nonzero(is_end)), report)
    ends = np.flatnonzero(is_end)
    stops = np.flatnonzero(buffer[ends] == ord(ROW_END)) + 1
    widths = np.diff(stops, prepend=0)
    return Grid(content, np.concatenate([[-1], ends]), stops - widths, widths, separator)


def shape_of(text: str) -> str:
    return re.sub("[0-8]", "9", text)


@dataclass(frozen=True)
class Column:
    """The cells at one position of the data rows. Short rows give empty cells."""

    grid: Grid
    rows: Ints
    position: int
    header: str

    @property
    def title(self) -> str:
        return self.header or f"column {self.position + 1}"

    def text(self, k: int) -> str:
        cells = self.grid.row(self.rows[k])
        return cells[self.position] if self.position < len(cells) else ""

    def line(self, k: int) -> int:
        return self.grid.line(self.rows[k])

    @cached_property
    def characters(self) -> Bytes:
        """The cells' bytes (row, byte), padded with zeros."""
        grid, rows = self.grid, self.rows
        span = slice(rows[0], rows[-1] + 1)
        step = grid.widths[rows[0]]
        is_regular = rows.size == span.stop - span.start and (grid.widths[span] == step).all()
        if is_regular and self.position < step:
            edges = grid.edges[grid.firsts[rows[0]] + self.position :]
            starts = edges[::step][: rows.size] + 1
            lengths = edges[1::step][: rows.size] - starts
        else:
            present = grid.widths[rows] > self.position
            cell = grid.firsts[rows] + self.position * present
            starts = grid.edges[cell] + 1
            lengths = (grid.edges[cell + 1] - starts) * present
        width = min(WIDEST, int(lengths.max()) // 8 * 8 + 8)
        windows = np.ndarray(len(grid.content) - width + 1, f"V{width}", grid.content, strides=(1,))
        characters = windows[starts].view(np.uint8).reshape(-1, width)
        characters *= np.tri(width + 1, width, -1, np.uint8).take(lengths, 0, mode="clip")
        # A clipped cell must not pass for a number.
        characters[lengths >= WIDEST, -1] = ord("~")
        return characters

    @cached_property
    def shapes(self) -> dict[str, Ints]:
        """The cells of each shape, in order of first appearance."""
        masked = (self.characters - ord("0") < 10).view(np.uint8)
        masked *= ord("9")
        np.maximum(masked, self.characters, out=masked)
        shapes: dict[str, Ints] = {}
        for cells in groups(_factorize(masked)):
            shape = masked[cells[0]].tobytes().rstrip(b"\0").decode(errors="surrogateescape")
            shapes[shape] = cells
        return shapes

    @cached_property
    def labels(self) -> tuple[Ints, list[str]]:
        """Each cell's place in the list of distinct texts, and that list."""
        clipped = self.characters[:, -1].any()
        codes = np.arange(self.rows.size) if clipped else _factorize(self.characters)
        # Spreadsheets keep the zeros of '000001 with an apostrophe.
        texts = [self.text(cells[0]).removeprefix("'") for cells in groups(codes)]
        merged, distinct = pd.factorize(np.array(texts, object))
        return merged[codes], list(distinct)

    def blocks(self) -> Iterator[tuple[str, Ints, Bytes]]:
        """Each shape, with its cells and their bytes, a piece at a time."""
        step = 4 * PIECE // self.characters.shape[1]
        for shape, cells in self.shapes.items():
            for start in range(0, cells.size, step):
                piece = cells[start : start + step]
                yield shape, piece, self.characters.take(piece, 0)


def groups(codes: Ints) -> list[Ints]:
    """The positions that hold 0, those that hold 1, and so on."""
    counts = np.bincount(codes)
    if counts.size == 1:
        return [np.arange(codes.size)]
    order = np.argsort(codes.astype(np.min_scalar_type(counts.size)), kind="stable")
    return np.split(order, counts.cumsum()[:-1])


def digit_places(shape: str, span: tuple[int, int]) -> list[int]:
    """The byte offsets of the digits within a span of a shape's characters."""
    return [len(shape[:k].encode()) for k in range(*span) if shape[k] == "9"]


def integers(block: Bytes, places: list[int]) -> Ints:
    """The whole numbers that the digits at ``places`` spell; zeros if there are none."""
    total = np.zeros(len(block), np.int64)
    for place in places:
        total *= 10
        total += block[:, place] & 15
    return total


def _factorize(characters: Bytes) -> Ints:
    codes = np.zeros(len(characters), np.int64)
    for word in characters.view(np.uint64).T:
        if (word != word[0]).any():
            word_codes, distinct = pd.factorize(word)
            codes = (
                pd.factorize(codes * len(distinct) + word_codes)[0] if codes.any() else word_codes
            )
    return codes
