"""Work arrays that each thread reuses, and blocks that keep them in the cache.

Dask's workers tell the allocator to hand freed memory straight back to the system. A fresh
temporary at every scale then costs more in page faults than the arithmetic on it.
"""

import threading
from math import prod

import numpy as np

from xjmfa._core.arrays import Floats

# Larger arrays are not kept, so that an idle thread holds little.
MOST_KEPT = 10**7
# Several arrays of this many floats fit in the cache.
SMALL = 2**14

_local = threading.local()


def scratch(purpose: str, *shape: int) -> Floats:
    """An unfilled array, valid until this thread next asks for one with the same ``purpose``."""
    buffers, size = vars(_local), prod(shape)
    if size > MOST_KEPT:
        return np.empty(shape)
    if purpose not in buffers or buffers[purpose].size < size:
        buffers[purpose] = np.empty(size)
    return buffers[purpose][:size].reshape(shape)


def small_blocks(n_rows: int, row_size: int) -> list[slice]:
    """The rows in at least one block, each of about ``SMALL`` floats or one row."""
    height = max(1, SMALL // max(1, row_size))
    return [slice(top, top + height) for top in range(0, max(1, n_rows), height)]
