"""Whether a cell, or most of a column, holds dates, clock times, numbers, text or nothing."""

from collections import Counter
from enum import Enum, auto
from functools import lru_cache

from xjmfa._tables.grid import WIDEST, Column, shape_of
from xjmfa._tables.numbers import readings
from xjmfa._tables.spellings import is_clock, spelling
from xjmfa._tables.words import is_missing


class Kind(Enum):
    MISSING = auto()
    NUMBER = auto()
    DATE = auto()
    CLOCK = auto()
    TEXT = auto()


def cell_kind(text: str) -> Kind:
    return _shape_kind(shape_of(text)) if len(text) < WIDEST else Kind.TEXT


def column_kind(column: Column) -> Kind:
    counts: Counter[Kind] = Counter()
    for shape, cells in column.shapes.items():
        counts[_shape_kind(shape)] += cells.size
    return prevailing(counts)


def prevailing(counts: Counter[Kind]) -> Kind:
    """Text needs four cells in five, so that a damaged series is refused and not passed over."""
    best = max((Kind.DATE, Kind.CLOCK, Kind.NUMBER), key=counts.__getitem__)
    if counts[best] and 4 * counts[best] >= counts[Kind.TEXT]:
        return best
    return Kind.TEXT if counts[Kind.TEXT] else Kind.MISSING


@lru_cache(maxsize=4096)
def _shape_kind(shape: str) -> Kind:
    if is_missing(shape):
        return Kind.MISSING
    if "9" not in shape:
        return Kind.TEXT
    if readings(shape):
        return Kind.NUMBER
    if is_clock(shape):
        return Kind.CLOCK
    return Kind.DATE if spelling(shape) else Kind.TEXT
