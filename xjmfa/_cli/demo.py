"""``xjmfa demo``: the whole path on the bundled sample."""

from pathlib import Path
from typing import Annotated

import xarray as xr
from typer import Option

from xjmfa._cli.report import print_summary, summary_table
from xjmfa._cli.terminal import say
from xjmfa._input.grids import orders
from xjmfa.datasets import euro_rates

SHOWN_PAIRS = 8


def demo(
    output: Annotated[
        Path, Option("--output", "-o", help="The folder for euro.nc and euro.png.")
    ] = Path("xjmfa-demo"),
) -> None:
    """Analyse all pairs of eight euro exchange rates: their coupling, and spectra by decade."""
    say("Daily volatility of 8 euro exchange rates. Source: European Central Bank.")
    output.mkdir(parents=True, exist_ok=True)
    archive, figure = output / "euro.nc", output / "euro.png"
    prices, grid = euro_rates(), orders(-5, 5, 1)
    coupling = prices.jmfa.coupling(input="prices")
    spectra = prices.jmfa.spectrum(input="prices", window="10Y", p=grid, q=grid, chunks="auto")
    spectra.jmfa.save(archive, overwrite=True, dtype="float32", compression="zlib", progress=True)
    say("")
    print_summary(summary_table(coupling), coupling, most=SHOWN_PAIRS)
    ranked = coupling.sortby(-coupling["rho"].isel(window=0, drop=True))
    closest, loosest = ranked["pair"].values[[0, -1]]
    x, y = (str(ranked[name].values[0]) for name in ("series_x", "series_y"))
    fine = orders(-10, 10, 0.1)
    _draw(ranked, prices.jmfa.spectrum(x, y, input="prices", p=fine, q=fine), figure)
    say("")
    say(f"Calm and stormy spells are most alike in {closest}, and least in {loosest}.")
    say("The archive holds each pair's spectrum in decade windows. Its rho_mf and c's mix in")
    say("same-day noise, so judge coupling by rho.")
    say(f"Wrote {archive} and {figure}")


def _draw(coupling: xr.Dataset, spectrum: xr.Dataset, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 8), layout="constrained")
    axes = figure.subplot_mosaic([["intervals", "network"], ["intervals", "spectrum"]])
    coupling.jmfa.plot.intervals("rho", ax=axes["intervals"])
    coupling.jmfa.plot.network("rho", ax=axes["network"])
    spectrum.jmfa.plot.spectrum(ax=axes["spectrum"])
    closest = "Spectrum of the closest pair (pale: few boxes)"
    titles = ("Coupling of each pair", "The strongest links", closest)
    for name, title in zip(("intervals", "network", "spectrum"), titles, strict=True):
        axes[name].set_title(title, loc="left")
    figure.savefig(path, dpi=150)
