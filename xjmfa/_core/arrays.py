"""Array types, and the grouping of equal rows."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Arrays = dict[str, NDArray[Any]]


def equal_rows(mask: Any) -> Iterator[tuple[Bools, Ints]]:
    """Each distinct row of the boolean ``mask``, with the indices at which it stands."""
    groups: dict[bytes, list[int]] = {}
    for index, packed in enumerate(np.packbits(mask, axis=1)):
        groups.setdefault(packed.tobytes(), []).append(index)
    for indices in groups.values():
        yield mask[indices[0]], np.array(indices)


def renumber(pairs: Ints) -> tuple[Ints, Ints]:
    """The series that ``pairs`` (pair, 2) use, and the pairs as indices into those."""
    used, inverse = np.unique(pairs, return_inverse=True)
    return used, inverse.reshape(pairs.shape)
