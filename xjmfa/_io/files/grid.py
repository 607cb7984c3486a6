"""A file as a grid of text cells, and the options with which it is read."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xjmfa._core.arrays import Floats, Ints
from xjmfa._errors import XjmfaError

Cells = NDArray[np.object_]
MAX_CELLS = 100_000_000
_DIGITS = str.maketrans("012345678", "999999999")


@dataclass(frozen=True)
class Options:
    column: str | None = None
    time: str | None = None
    dayfirst: bool | None = None
    decimal: str | None = None
    sheet: str | None = None
    encoding: str | None = None


@dataclass(frozen=True)
class Grid:
    """``cells`` is (row, column), and holds no line ends."""

    name: str
    cells: Cells
    lines: Ints  # the line of the file on which each row ends
    widths: Ints  # the fields that each row had before it was padded
    separator: str = ""
    exact: Floats | None = None  # a workbook's numbers, which need no parsing; else NaN
    notes: list[str] = field(default_factory=list)

    def error(self, row: int | None, cause: str) -> XjmfaError:
        where = "" if row is None else f", line {self.lines[row]}"
        return XjmfaError(f"{self.name!r}{where}: {cause}")

    def note(self, text: str) -> None:
        self.notes.append(f"{self.name}: {text}")


class BadCell(Exception):
    """A cell that its column's format does not fit; the caller knows the file and the line."""

    def __init__(self, index: Any, cause: str) -> None:
        self.index, self.cause = int(index), cause


def check_cells(name: str, count: int) -> None:
    if count > MAX_CELLS:
        raise XjmfaError(f"{name!r} spans more than the limit of {MAX_CELLS:,} cells. Split it.")


def shape_of(text: str) -> str:
    return text.translate(_DIGITS)


def shapes_of(cells: Cells) -> tuple[Ints, list[str]]:
    """The distinct shapes of ``cells``, in which every digit is a 9, and each cell's shape.

    A column of any length has few shapes, so each can be examined with care.
    """
    if not len(cells):
        return np.empty(0, np.int64), []
    text = "\n".join(cells.tolist()).encode().translate(bytes.maketrans(b"012345678", b"9" * 9))
    codes, shapes = pd.factorize(np.array(text.split(b"\n"), object))
    return codes, [shape.decode() for shape in shapes]
