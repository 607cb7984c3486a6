"""Array types, and the bookkeeping of rows and pairs."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Arrays = dict[str, Array]
Attrs = dict[str, str | int | float]

# A product inside a matrix product is about this much cheaper than one of gathered rows.
MATRIX_GAIN = 16


def equal_rows(mask: Any) -> Iterator[tuple[Bools, Ints]]:
    """Each distinct row of the boolean ``mask``, with the indices at which it stands."""
    groups: dict[bytes, list[int]] = {}
    for index, packed in enumerate(np.packbits(mask, axis=1)):
        groups.setdefault(packed.tobytes(), []).append(index)
    for indices in groups.values():
        yield mask[indices[0]], np.array(indices)


def renumber(pairs: Ints) -> tuple[Ints, Ints]:
    """The series that ``pairs`` use, and ``pairs`` as indices into those."""
    first = pairs.min()
    used = np.zeros(pairs.max() - first + 1, bool)
    used[pairs - first] = True
    return np.flatnonzero(used) + first, (np.cumsum(used) - 1)[pairs - first]


def rows_of(array: Array, rows: Ints) -> Array:
    """``array[rows]`` for rising ``rows``, without a copy if they are consecutive."""
    return array[rows[0] : rows[-1] + 1] if rows[-1] - rows[0] < len(rows) else array[rows]


class PairProducts:
    """Dot products of the rows of x and y for each of ``pairs`` (pair, 2)."""

    def __init__(self, pairs: Ints) -> None:
        self.x, self.y = pairs.T
        (self._xs, at_x), (self._ys, at_y) = renumber(self.x), renumber(self.y)
        self._at = at_x * len(self._ys) + at_y
        self.tiled = 1 < len(self._xs) * len(self._ys) <= MATRIX_GAIN * len(pairs)

    def __call__(self, left: Floats, right: Floats) -> Floats:
        """(series, ..., m) and (series, ..., m) -> (pair, ...)."""
        if not self.tiled:
            return np.vecdot(left[self.x], right[self.y])
        rows = np.moveaxis(rows_of(left, self._xs), 0, -2)
        columns = np.moveaxis(rows_of(right, self._ys), 0, -1)
        table = rows @ columns
        return np.moveaxis(table.reshape(*table.shape[:-2], -1), -1, 0)[self._at]


def binary_units(series: Floats) -> Floats:
    """A power of two near the largest size in each row; dividing by it rounds nothing."""
    return np.ldexp(1.0, np.frexp(np.abs(series).max(axis=-1, keepdims=True))[1] - 1)
