"""``xjmfa plot``: the usual figures of an archive, as files."""

import re
import sys
from collections.abc import Callable, Iterator
from enum import StrEnum
from functools import partial
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import numpy as np
import xarray as xr
from typer import Argument, Option

from xjmfa._archive.open import open_result
from xjmfa._cli.report import TIE
from xjmfa._cli.terminal import complain, say
from xjmfa._core.arrays import Floats
from xjmfa._errors import XjmfaError
from xjmfa._results.kinds import check_result
from xjmfa._schema import OK
from xjmfa._wording import label_text, listing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# The words of a file's name, and what draws its figure.
Drawing = tuple[list[str], Callable[[], "Figure"]]

MOST_PAIRS, MOST_CELLS, MOST_CURVES, MOST_INTERVALS = 6, 6, 10, 30
MANY_PAIRS = 6
# The first of each that a summary has ranks the pairs, and is drawn over time.
HEADLINES = ("rho", "lam_xy", "rho_mf", "h2", "width", "h_max", "p_value")
OVER_TIME = ("rho", "lam_xy", "c11_low", "h2", "width_x", "width", "h_max", "observed")
NUMBER = re.compile(r"-?\d{1,12}(\.\d{1,10})?")

Format = StrEnum("Format", ["png", "pdf", "svg"])


def plot(
    archive: Annotated[Path, Argument(help="A file written by xjmfa analyze or by save().")],
    output: Annotated[Path, Option("--output", "-o", help="The folder.")] = Path("figures"),
    pair: Annotated[
        list[str] | None, Option(help="A pair such as 'USD vs GBP'; repeat for more.")
    ] = None,
    window: Annotated[
        str | None, Option(help="A period, or how a window begins, such as 1980; else the last.")
    ] = None,
    format: Annotated[Format, Option(help="The kind of file.")] = Format.png,
) -> None:
    """Draw the figures of an archive."""
    with open_result(archive) as result:
        write_figures(result, output, pair, window, format.value)


def write_figures(
    result: xr.Dataset,
    folder: Path,
    pairs: list[str] | None = None,
    window: str | None = None,
    suffix: str = "png",
) -> None:
    import matplotlib

    matplotlib.use("agg")
    import matplotlib.pyplot as plt

    check_result(result, "xjmfa plot", "pair", "window", "status")
    result = result.expand_dims([dim for dim in ("pair", "window") if dim not in result.dims])
    result = _chosen_pairs(result, pairs)
    at = _chosen_window(result, window)
    folder.mkdir(parents=True, exist_ok=True)
    taken: set[str] = set()
    for words, draw in _drawings(result, at, len(pairs or ()) or MOST_PAIRS):
        try:
            figure = draw()
        except XjmfaError as error:  # one figure that cannot be drawn must not cost the others
            plt.close("all")
            complain("Note", f"Left out the figure {' '.join(words)!r}: {error}")
            continue
        path = folder / f"{_file_name(words, taken)}.{suffix}"
        figure.savefig(path, dpi=200)
        plt.close(figure)
        say(f"Wrote {path}")
    if not taken:
        say("There is nothing to draw: no chosen pair has a fit in that window.")


def _chosen_pairs(result: xr.Dataset, pairs: list[str] | None) -> xr.Dataset:
    if unknown := [pair for pair in pairs or () if pair not in result.indexes["pair"]]:
        held = listing(result["pair"].values)
        raise XjmfaError(f"`pair={unknown[0]!r}` is not in the archive, which has: {held}.")
    return result.sel(pair=list(dict.fromkeys(pairs))) if pairs else result


def _chosen_window(result: xr.Dataset, window: str | None) -> int | None:
    if window is None:
        return None
    labels = [label_text(label) for label in result["window"].values]
    if window in labels:
        return labels.index(window)
    matches = [
        k for k, label in enumerate(labels) if re.match(rf"{re.escape(window)}(?!\d)", label)
    ]
    if not matches:
        raise XjmfaError(f"No window begins at `window={window!r}`. They begin: {listing(labels)}.")
    return matches[0]


def _file_name(words: list[str], taken: set[str]) -> str:
    """A name that is safe on any system, and differs from the others in more than case."""
    encoding = sys.getfilesystemencoding()
    words = [word.encode(encoding, "replace").decode(encoding) for word in words]
    parts = (
        word if NUMBER.fullmatch(word) else re.sub(r"\W+", "-", word)[:24].strip("-")
        for word in words
    )
    name = stem = re.sub("^-", "_-", "_".join(parts))  # a shell would take it for a flag
    count = 1
    while name.casefold() in taken:
        count += 1
        name = f"{stem}_{count}"
    taken.add(name.casefold())
    return name


def _drawings(result: xr.Dataset, at: int | None, most: int) -> Iterator[Drawing]:
    """Maps of a grid, and then all figures of its leading cells."""
    others = [dim for dim in result["status"].dims if dim not in ("pair", "window")]
    summary = result.jmfa.summary().compute()
    summary = summary.isel(component=0, statistic=-1, missing_dims="ignore")
    summary = summary.transpose(*others, "pair", "window", ...)
    if not (fitted := (summary["status"] == OK).values).any():
        return
    name = _first_held(summary, HEADLINES) or "n_obs"
    values = _merit(summary, name)
    # (..., pair): -inf without a fit; a fit without this value comes just before that.
    scores = np.where(fitted, np.nan_to_num(values, nan=-1e300), -np.inf)
    if at is None:
        last = fitted.shape[-1] - 1 - fitted[..., ::-1].argmax(axis=-1, keepdims=True)
        scores = np.take_along_axis(scores, last, axis=-1)[..., 0]
    else:
        scores = scores[..., at]

    if len(others) == 2 and all(result.sizes[dim] > 1 for dim in others):
        for k in _best(scores.max(axis=(0, 1)), most):
            window = np.flatnonzero(fitted[:, :, k].any(axis=(0, 1)))[-1] if at is None else at
            grid = summary.isel(pair=k, window=window)
            yield [*_pair_words(grid), "map"], partial(_on_axes, grid.jmfa.plot.map, name)
    cells = _best(scores.max(axis=-1).ravel(), MOST_CELLS)
    if (count := np.count_nonzero(scores.max(axis=-1) > -np.inf)) > MOST_CELLS:
        say(f"Drawing {MOST_CELLS} of {count:,} places along {listing(others)}, ranked by {name}.")
    if result.sizes["pair"] > most:
        say(f"Drawing the top {most} pairs by {name}. For others, use xjmfa plot --pair.")
    for cell in cells:
        index = np.unravel_index(cell, scores.shape[:-1]) if others else ()
        place = dict(zip(others, index, strict=True))
        prefix = [word for dim, k in place.items() for word in _place_words(result[dim][k])]
        here, table = result.isel(place), summary.isel(place)
        drawings = [_of_pairs(table, name, at)]
        drawings += [_of_pair(here.isel(pair=k), at) for k in _best(scores[index], most)]
        for words, draw in chain(*drawings):
            yield [*prefix, *words], draw


def _merit(summary: xr.Dataset, name: str) -> Floats:
    """What ranks the cells. The lower limit decides among correlations that were clipped to 1."""
    values = summary[name] * (-1 if name == "p_value" else 1)
    return (values + TIE * summary.get(f"{name}_low", values).fillna(0)).values


def _best(scores: Floats, most: int) -> list[int]:
    return [int(k) for k in np.argsort(-scores, kind="stable")[:most] if scores[k] > -np.inf]


def _place_words(label: xr.DataArray) -> list[str]:
    text = label_text(label.values[()])
    return [str(label.name), text] if NUMBER.fullmatch(text) else [text]


def _pair_words(pair: xr.Dataset) -> list[str]:
    return [str(pair["series_x"].item()), "vs", str(pair["series_y"].item())]


def _on_axes(plot: Callable[..., object], *arguments: str, **options: bool) -> "Figure":
    """The figure of a plot that draws on axes of its own making."""
    import matplotlib.pyplot as plt

    plot(*arguments, **options)
    return plt.gcf()


def _of_pair(pair: xr.Dataset, at: int | None) -> Iterator[Drawing]:
    """The figures of one pair: in one window, and over its windows or periods."""
    fitted, names = np.flatnonzero(pair["status"].values == OK), _pair_words(pair)
    cell = pair.isel(window=fitted[-1] if at is None else at)
    grid = [size for dim, size in cell.sizes.items() if dim in ("p", "q")]
    curved = ("tau" in cell or "h" in cell) and min(grid, default=0) > 1
    if curved:
        yield [*names, "overview"], cell.jmfa.plot.overview
    elif "lam_xy" in cell:
        yield [*names, "overview"], (pair if at is None else cell).jmfa.plot.overview
    if "log_chi" in cell or "fluctuation" in cell:
        yield [*names, "slopes"], partial(_on_axes, cell.jmfa.plot.local_slopes)
    if "observed" in cell:
        yield [*names, "significance"], partial(_on_axes, cell.jmfa.plot.significance)
    if curved and len(fitted) > 1:
        if "alpha_x" in pair:
            yield [*names, "windows"], pair.jmfa.plot.windows
        elif "window_start" in pair.coords:
            yield [*names, "periods"], pair.isel(window=fitted[:MOST_CURVES]).jmfa.plot.overview


def _of_pairs(summary: xr.Dataset, name: str, at: int | None) -> Iterator[Drawing]:
    """The figures of all pairs together."""
    fitted = (summary["status"] == OK).values
    if fitted.shape[1] > 1 and (timed := _first_held(summary, OVER_TIME)):
        plot = summary.jmfa.plot.timeline
        yield ["timeline"], partial(_on_axes, plot, timed.removesuffix("_low"))
    summary = summary.isel(window=np.flatnonzero(fitted.any(axis=0))[-1] if at is None else at)
    if len(fitted) == 1 or name == "n_obs" or summary[name].isnull().all():
        return
    plots, many = summary.jmfa.plot, len(fitted) >= MANY_PAIRS
    yield ["matrix"], partial(_on_axes, plots.matrix, name, cluster=many)
    if many and name in ("rho", "rho_mf"):
        yield ["network"], partial(_on_axes, plots.network, name)
    if f"{name}_low" in summary:
        top = summary.isel(pair=_best(_merit(summary, name), MOST_INTERVALS))
        yield ["intervals"], partial(_on_axes, top.jmfa.plot.intervals, name)


def _first_held(summary: xr.Dataset, names: tuple[str, ...]) -> str | None:
    return next((name for name in names if name in summary and summary[name].notnull().any()), None)
