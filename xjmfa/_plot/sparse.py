"""Setting apart the orders that few boxes carry."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from xjmfa._arguments import check_number
from xjmfa._core.arrays import Bools

EFFECTIVE = "n_effective"
VEIL = 0.6  # the opacity of the white that lies over them


def is_sparse(cell: xr.Dataset, min_boxes: float) -> xr.DataArray:
    """For each order, whether too few boxes carry it. The first release did not count them."""
    min_boxes = check_number("min_boxes", min_boxes, 0, np.inf)
    return cell[EFFECTIVE] < min_boxes if EFFECTIVE in cell else xr.DataArray(False)


def sparse_note(cell: xr.Dataset, min_boxes: float, look: str = "Pale") -> str:
    note = f"{look}: orders that fewer than {min_boxes!s} boxes carry."
    return note if is_sparse(cell, min_boxes).any() else ""


def veil_line(ax: Axes, line: Line2D, sparse: Bools) -> None:
    """Make ``line`` pale wherever it leads to a ``sparse`` point, and leave its data whole."""
    x, y = np.asarray(line.get_xydata()).T
    sparse = np.broadcast_to(sparse, x.shape)
    edges = np.diff(np.pad(sparse[:-1] | sparse[1:], 1).astype(int))
    for first, last in np.flatnonzero(edges).reshape(-1, 2):
        ax.plot(
            x[first : last + 1],
            y[first : last + 1],
            color=ax.get_facecolor(),
            alpha=VEIL,
            linewidth=line.get_linewidth() + 0.4,
            solid_capstyle="butt",
            zorder=line.get_zorder(),
        )
