"""``xjmfa plot``: the usual figures of an archive, as files."""

import re
import sys
from collections.abc import Iterator
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import xarray as xr
from typer import Argument, Option

from xjmfa._archive.open import open_result
from xjmfa._cli.terminal import say
from xjmfa._errors import XjmfaError
from xjmfa._results.kinds import check_result
from xjmfa._schema import OK
from xjmfa._wording import label_text, listing

MOST_PAIRS = 6
MOST_CELLS = 6
# The first of each that a summary has is drawn over time and over the pairs.
OVER_TIME = ("c11_low", "width_x", "width", "h_max", "observed")
OVER_PAIRS = ("rho_mf", "width", "h_max", "p_value")

Format = StrEnum("Format", ["png", "pdf", "svg"])


def plot(
    archive: Annotated[Path, Argument(help="A file written by xjmfa analyze or by save().")],
    output: Annotated[Path, Option("--output", "-o", help="The folder.")] = Path("figures"),
    pair: Annotated[
        list[str] | None, Option(help="A pair such as 'USD vs GBP'; repeat for more.")
    ] = None,
    window: Annotated[
        str | None, Option(help="How the window's label begins, such as 1980; else the last.")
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
    others = [dim for dim in result["status"].dims if dim not in ("pair", "window")]
    cells = list(np.ndindex(*(result.sizes[dim] for dim in others)))
    if len(cells) > MOST_CELLS:
        say(f"Drawing the first {MOST_CELLS} of {len(cells):,} places along {listing(others)}.")
    if not pairs and result.sizes["pair"] > MOST_PAIRS:
        say(f"Drawing {MOST_PAIRS} pairs in detail. For others, use xjmfa plot with --pair.")
    taken: set[str] = set()
    for cell in cells[:MOST_CELLS]:
        place = result.isel(dict(zip(others, cell, strict=True)))
        prefix = [label_text(place[dim].values[()]) for dim in others]
        for words, figure in _figures(place, at, len(pairs) if pairs else MOST_PAIRS):
            path = folder / f"{_file_name([*prefix, *words], taken)}.{suffix}"
            figure.savefig(path, dpi=200)
            plt.close(figure)
            say(f"Wrote {path}")
    if not taken:
        say("There is nothing to draw: no chosen pair has a spectrum in that window.")


def _chosen_pairs(result: xr.Dataset, pairs: list[str] | None) -> xr.Dataset:
    if unknown := [pair for pair in pairs or () if pair not in result.indexes["pair"]]:
        held = listing(result["pair"].values)
        raise XjmfaError(f"`pair={unknown[0]!r}` is not in the archive, which has: {held}.")
    return result.sel(pair=list(dict.fromkeys(pairs))) if pairs else result


def _chosen_window(result: xr.Dataset, window: str | None) -> int | None:
    if window is None:
        return None
    labels = [label_text(label) for label in result["window"].values]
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
    parts = (re.sub(r"\W+", "-", word)[:24].strip("-") for word in words)
    name = stem = "_".join(parts)
    count = 1
    while name.casefold() in taken:
        count += 1
        name = f"{stem}_{count}"
    taken.add(name.casefold())
    return name


def _figures(result: xr.Dataset, at: int | None, most: int) -> Iterator[tuple[list[str], Any]]:
    """Each figure that the result can give, with the words of its file name."""
    fitted = (result["status"] == OK).transpose("pair", "window").values
    for k in np.flatnonzero(fitted.any(axis=1) if at is None else fitted[:, at])[:most]:
        pair = result.isel(pair=k)
        names = [str(pair["series_x"].item()), "vs", str(pair["series_y"].item())]
        cell = pair.isel(window=np.flatnonzero(fitted[k])[-1] if at is None else at)
        grid = [size for dim, size in cell.sizes.items() if dim in ("p", "q")]
        if ("tau" in cell or "h" in cell) and min(grid, default=0) > 1:
            yield [*names, "overview"], cell.jmfa.plot.overview()
        if "log_chi" in cell or "fluctuation" in cell:
            yield [*names, "slopes"], cell.jmfa.plot.local_slopes()[0].figure
        if "p_value" in cell:
            yield [*names, "significance"], cell.jmfa.plot.significance().figure
        if "alpha_x" in pair and fitted[k].sum() > 1:
            yield [*names, "windows"], pair.jmfa.plot.windows()

    if fitted.size == 1 or not fitted.any():
        return
    summary = result.jmfa.summary().compute()
    summary = summary.isel(component=0, statistic=-1, missing_dims="ignore")
    if fitted.shape[1] > 1 and (name := _first_held(summary, OVER_TIME)):
        yield ["timeline"], summary.jmfa.plot.timeline(name.removesuffix("_low"))[0].figure
    summary = summary.isel(window=np.flatnonzero(fitted.any(axis=0))[-1] if at is None else at)
    if fitted.shape[0] > 1 and (name := _first_held(summary, OVER_PAIRS)):
        yield ["matrix"], summary.jmfa.plot.matrix(name).figure


def _first_held(summary: xr.Dataset, names: tuple[str, ...]) -> str | None:
    return next((name for name in names if name in summary and summary[name].notnull().any()), None)
