"""Price bars whose headers are absent or unknown, recognised by their values."""

import numpy as np

from xjmfa._tables.grid import Floats

# The places of open, high, low and close among the first four columns.
ORDERS = ((0, 1, 2, 3), (1, 2, 3, 0), (0, 2, 3, 1), (3, 1, 2, 0))


def find_close(values: Floats) -> int | None:
    """The place of the close, if ``values`` (4, time) behave as bars."""
    values = values[:, ~np.isnan(values).any(0)]
    if values.shape[1] < 2:
        return None
    gaps = {}
    for order in ORDERS:
        opening, high, low, close = values[list(order)]
        inside = (low <= np.minimum(opening, close)) & (np.maximum(opening, close) <= high)
        # Four series at different levels are ordered too, but only a bar opens near the last close.
        gap = np.median(np.abs(opening[1:] - close[:-1]))
        if inside.mean() >= 0.98 and gap < np.abs(np.diff(close)).mean():
            gaps[order[3]] = gap
    return min(gaps, key=gaps.__getitem__, default=None)
