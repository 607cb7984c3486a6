"""How a result is cut into tasks."""

from collections.abc import Hashable, Mapping
from itertools import pairwise
from math import ceil, prod
from typing import Any

from xjmfa._arguments import is_whole
from xjmfa._errors import XjmfaError
from xjmfa._wording import listing, size_text

# A task's output and input stay under this, and its work under that.
TASK_BYTES = 48 * 2**20
TASK_SECONDS = 5.0
# Small jobs are still cut up, for the cores and the progress bar, while a task stays worth its
# overhead. None of this depends on the machine, so a save can resume on another one.
MIN_TASKS = 24
MIN_SECONDS = 0.04
# The working memory of the pairs that share their series' factors.
BATCH_BYTES = 72 * 2**20
# The most that is ever allocated for one result.
MEMORY_LIMIT = 4 * 2**30


def cells_per_task(n_cells: int, cell_bytes: float, cell_seconds: float) -> int:
    """How many pair-windows to put in a task."""
    shared = max(n_cells / MIN_TASKS, MIN_SECONDS / cell_seconds)
    return max(1, int(min(TASK_BYTES / cell_bytes, TASK_SECONDS / cell_seconds, shared)))


def plan_chunks(sizes: dict[Hashable, int], chunks: Any, budget: int) -> list[list[slice]]:
    """The slices along each of ``sizes`` (..., pair, window), for about ``budget`` cells a task."""
    given = {} if chunks is None or (isinstance(chunks, str) and chunks == "auto") else chunks
    if not isinstance(given, Mapping):
        raise XjmfaError(f"`chunks=` must be 'auto' or like {{'pair': 100}}, not {chunks!r}.")
    chosen = {}
    for dim, size in given.items():
        if dim not in sizes:
            raise XjmfaError(f"`chunks=` takes the dimensions {listing(sizes)}, not {dim!r}.")
        if size != "auto":
            if not is_whole(size) or not (size > 0 or size == -1):
                raise XjmfaError(
                    f"`chunks=` needs a positive size or -1 for {dim!r}, not {size!r}."
                )
            chosen[dim] = sizes[dim] if size == -1 else min(size, sizes[dim])
    # Pairs go first, because those of one window share their series' factors.
    for dim in ["pair", *reversed(sizes)]:
        if dim not in chosen:
            room = max(1, budget // prod(chosen.values()))
            chosen[dim] = ceil(sizes[dim] / ceil(sizes[dim] / room))
    return [
        [slice(*ends) for ends in pairwise([*range(0, size, chosen[dim]), size])]
        for dim, size in sizes.items()
    ]


def check_table(table_size: int) -> None:
    """Refuse a grid on which a single pair needs too many floats."""
    if 8 * table_size > MEMORY_LIMIT:
        raise XjmfaError(
            f"One pair in one window would need {size_text(8 * table_size)} of memory, over the "
            f"limit of {size_text(MEMORY_LIMIT)}. Use a coarser grid of orders, or fewer scales."
        )


def pairs_per_batch(table_size: int, length: float) -> int:
    """How many pairs to work on at once, if each needs a table of ``table_size`` floats."""
    check_table(table_size)
    return max(1, int(BATCH_BYTES / (8 * (table_size + 4 * length))))
