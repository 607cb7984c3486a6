"""Whether a cell, or most of a column, holds dates, clock times, numbers, text or nothing."""

import re
from collections import Counter
from enum import Enum, auto
from functools import lru_cache

from xjmfa._tables.spellings import CLOCK, date_spelling, readings
from xjmfa._tables.words import is_missing

# No number or date is longer, and one long remark must not widen a whole column.
WIDEST = 96


class Kind(Enum):
    MISSING = auto()
    NUMBER = auto()
    DATE = auto()
    CLOCK = auto()
    TEXT = auto()


def cell_kind(text: str) -> Kind:
    return shape_kind(re.sub("[0-8]", "9", text)) if len(text) < WIDEST else Kind.TEXT


def prevailing(counts: Counter[Kind]) -> Kind:
    """Text needs four cells in five, so that a damaged series is refused and not passed over."""
    best = max((Kind.DATE, Kind.CLOCK, Kind.NUMBER), key=counts.__getitem__)
    if counts[best] and 4 * counts[best] >= counts[Kind.TEXT]:
        return best
    return Kind.TEXT if counts[Kind.TEXT] else Kind.MISSING


@lru_cache(maxsize=4096)
def shape_kind(shape: str) -> Kind:
    if is_missing(shape):
        return Kind.MISSING
    if "9" not in shape:
        return Kind.TEXT
    if readings(shape):
        return Kind.NUMBER
    if CLOCK.match(shape.strip()):
        return Kind.CLOCK
    return Kind.DATE if date_spelling(shape) else Kind.TEXT
