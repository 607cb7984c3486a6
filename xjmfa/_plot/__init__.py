"""Results -> figures. Matplotlib is imported on first use."""

from __future__ import annotations

from collections.abc import Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any

import xarray as xr

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.collections import PathCollection, PolyCollection, QuadMesh
    from matplotlib.contour import QuadContourSet
    from matplotlib.figure import Figure
    from matplotlib.lines import Line2D

Orders = Sequence[float] | Sequence[tuple[float, float]]


def _module(name: str) -> Any:
    return import_module(f"{__name__}.{name}")


class Plots:
    """Figures of a result.

    A plot of one panel draws on ``ax``, or on a new figure, and returns what it drew; extra keyword
    arguments go to that artist. A plot of several panels returns its Figure. Nothing is shown or
    saved. Choose a pair or a window first, with ``sel`` or ``isel``, where a plot needs one.
    """

    def __init__(self, result: xr.Dataset | xr.DataArray) -> None:
        self._result = result

    def overview(self, *, fig: Figure | None = None) -> Figure:
        """The main panels of one pair in one window, on a new figure or on the empty ``fig``.

        For a two-order result: scaling, tau, alpha_x, alpha_y, f and the spectrum. For a one-order
        result: the scaling plots and the curves.
        """
        return _module("panels").overview(self._result, fig)

    def windows(self, count: int = 6, *, fig: Figure | None = None) -> Figure:
        """The spectra of one pair in ``count`` evenly spaced windows, on common axes."""
        return _module("panels").windows(self._result, count, fig)

    def scaling(
        self,
        variable: str | None = None,
        *,
        orders: Orders | None = None,
        ax: Axes | None = None,
        **kwargs: Any,
    ) -> list[Line2D]:
        """A sum against scale, with the line fitted to each order's points. Returns the points.

        Parameters
        ----------
        variable
            "log_chi" (the default), or a canonical sum such as "mean_log_x" or "entropy". For
            ``dcca``: "fluctuation" (the default) or "rho".
        orders
            Pairs (p, q), or numbers for p = q. By default five, across the grid. A one-order result
            shows its component "xy" unless another is selected.
        """
        return _module("scaling").scaling(self._result, variable, orders, ax, kwargs)

    def local_slopes(
        self, *, orders: Orders | None = None, ax: Axes | None = None, **kwargs: Any
    ) -> list[Line2D]:
        """The slope of ln chi over the octave around each scale, less the fitted slope.

        Where scaling holds the curves stay near zero. ``orders`` is as in :meth:`scaling`, but
        by default within 4 in size.
        """
        return _module("scaling").local_slopes(self._result, orders, ax, kwargs)

    def surface(
        self,
        variable: str = "tau",
        *,
        ax: Axes | None = None,
        colorbar: bool = True,
        **kwargs: Any,
    ) -> QuadContourSet:
        """Contours over p and q of any variable, also of one added with ``assign``."""
        return _module("surfaces").surface(self._result, variable, ax, colorbar, kwargs)

    def spectrum(
        self, *, ax: Axes | None = None, colorbar: bool = True, **kwargs: Any
    ) -> PolyCollection:
        """f over the plane of alpha_x and alpha_y.

        Only the image of the (p, q) mesh is painted. Where it folds, the greater f lies on top.
        """
        return _module("surfaces").spectrum(self._result, ax, colorbar, kwargs)

    def curves(
        self, variable: str | None = None, *, ax: Axes | None = None, **kwargs: Any
    ) -> list[Line2D]:
        """A one-order result, a line for each component.

        "f" (the default) is drawn against alpha; "tau", "alpha" and ``dcca``'s "h" against q.
        """
        return _module("curves").curves(self._result, variable, ax, kwargs)

    def timeline(
        self, variable: str = "width_x", *, ax: Axes | None = None, **kwargs: Any
    ) -> list[Line2D]:
        """A value of ``summary()`` against the end of the window, a line for each pair.

        Confidence limits are drawn as a band, where the result has them. More than ten pairs are
        drawn in grey, under their median.
        """
        return _module("summaries").timeline(self._result, variable, ax, kwargs)

    def matrix(
        self,
        variable: str = "rho_mf",
        *,
        ax: Axes | None = None,
        colorbar: bool = True,
        **kwargs: Any,
    ) -> QuadMesh:
        """A value of ``summary()`` in one window, with series x in rows and series y in columns."""
        return _module("summaries").matrix(self._result, variable, ax, colorbar, kwargs)

    def significance(self, *, ax: Axes | None = None, **kwargs: Any) -> PathCollection:
        """Each observed statistic against its null, in the surrogates' standard deviations."""
        return _module("summaries").significance(self._result, ax, kwargs)
