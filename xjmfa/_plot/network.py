"""The minimum spanning tree of the series."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patheffects import withStroke
from scipy.sparse.csgraph import breadth_first_order, minimum_spanning_tree, shortest_path

from xjmfa._core.arrays import Bools, Floats, Ints
from xjmfa._errors import XjmfaError
from xjmfa._plot.arguments import Style
from xjmfa._plot.canvas import axes_for, colour_scale
from xjmfa._plot.choosing import Result, one_value
from xjmfa._plot.labels import literal, symbol
from xjmfa._plot.links import distances, holds_zero, square_notes, square_of
from xjmfa._plot.surfaces import PLURALS
from xjmfa._results.matrix import counterpart

MOST_NAMED = 120
ROUNDS = 200


def network(
    data: Result, variable: str | None, ax: Axes | None, colorbar: bool, kwargs: Style
) -> LineCollection:
    result, variable = one_value(data, "network", variable)
    square = square_of(result, "network", variable)
    values, apart = square[variable].values, distances(square, variable)
    if counterpart(variable) != variable or (abs(values - values.T) > 1e-6).any():
        raise XjmfaError(
            f"plot.network() needs a value that both series share, such as a correlation, but "
            f"{variable!r} changes when x and y change places. Use matrix()."
        )
    if np.isnan(apart).all():
        raise XjmfaError("plot.network() needs pairs of different series.")
    # SciPy reads 0 as no link. The tree depends only on the ranks of the distances.
    lengths = np.nan_to_num(1 + apart / (np.nanmax(apart) or 1))
    x, y = minimum_spanning_tree(lengths).nonzero()
    names, doubted = square["series_x"].values, holds_zero(square, variable)[x, y]
    side = float(np.clip(1.2 * np.sqrt(len(names)), 4, 12))
    note = "  ".join(square_notes(square, variable, "Dotted" if doubted.any() else None)).strip()
    ax, places = axes_for(ax, square, note, (side + 1.5, side)), _layout(len(names), x, y)
    strengths = np.fmax(values, values.T)[x, y]
    style = colour_scale(variable, values, {PLURALS.get(k, k): v for k, v in kwargs.items()})
    limits = [style.pop(end, None) for end in ("vmin", "vmax")]
    style = {"linewidths": 2.5, "linestyles": [":" if d else "-" for d in doubted], **style}
    links = LineCollection(list(np.stack([places[x], places[y]], axis=1)), array=strengths, **style)
    if "norm" not in style:  # the colours of the matrix
        links.set_clim(np.nanmin(values), np.nanmax(values))
    links.set_clim(*limits)
    # An outline, or the palest links would be lost on white.
    links.set_path_effects(
        [withStroke(linewidth=np.max(style["linewidths"]) + 1, foreground="0.35")]
    )
    ax.add_collection(links)
    ax.scatter(places[:, 0], places[:, 1], s=6, color="0.3", zorder=2)
    box = {"boxstyle": "round,pad=0.25", "facecolor": "white", "edgecolor": "0.6", "linewidth": 0.6}
    font = "small" if len(names) <= 15 else "x-small" if len(names) <= 50 else "xx-small"
    for name, place in zip(names if len(names) <= MOST_NAMED else (), places, strict=False):
        ax.text(place[0], place[1], literal(name), ha="center", va="center", size=font, bbox=box)
    ax.margins(0.08)
    ax.set_axis_off()
    if colorbar:
        ax.figure.colorbar(links, ax=ax, label=symbol(variable, square), shrink=0.7)
    return links


def _layout(count: int, x: Ints, y: Ints) -> Floats:
    """Places (series, 2) whose distances are near the numbers of links between them.

    This is stress majorization. It starts from a fan, in which no links cross.
    """
    linked = np.zeros((count, count), bool)
    linked[x, y] = linked[y, x] = True
    # Series that no chain of pairs joins hang on links that are not drawn.
    reach = shortest_path(linked, unweighted=True)
    firsts, largest = np.isfinite(reach).argmax(axis=1), np.isfinite(reach).sum(axis=1).argmax()
    anchor = np.where(np.isfinite(reach[largest]), reach[largest], -1).argmax()
    others = np.setdiff1d(firsts, firsts[anchor])
    linked[anchor, others] = linked[others, anchor] = True
    hops = shortest_path(linked, unweighted=True)
    weights = 1 / np.where(hops > 0, hops, np.inf) ** 2
    inverse = np.linalg.pinv(np.diag(weights.sum(axis=1)) - weights, hermitian=True)
    places = _fan(linked, int(hops.sum(axis=1).argmin()))
    for _ in range(ROUNDS):
        pull = weights * hops / np.maximum(np.linalg.norm(places[:, None] - places, axis=2), 1e-9)
        places = inverse @ (pull.sum(axis=1)[:, None] * places - pull @ places)
    return places @ np.linalg.svd(places, full_matrices=False)[2].T  # the long way across


def _fan(linked: Bools, root: int) -> Floats:
    """Places (series, 2) of a tree in which each branch has an angle in step with its leaves."""
    order, parents = breadth_first_order(linked, root, directed=False)
    leaves = np.zeros(len(order))
    for node in order[:0:-1]:
        leaves[node] = max(leaves[node], 1)
        leaves[parents[node]] += leaves[node]
    free, places = np.zeros(len(order)), np.zeros((len(order), 2))
    for node in order[1:]:
        free[node] = free[parents[node]]
        free[parents[node]] += leaves[node]
        angle = 2 * np.pi * (free[node] + leaves[node] / 2) / leaves[root]
        places[node] = places[parents[node]] + [np.cos(angle), np.sin(angle)]
    return places
