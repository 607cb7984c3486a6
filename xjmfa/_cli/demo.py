"""``xjmfa demo``: the whole path on the bundled sample."""

from pathlib import Path
from typing import Annotated

from typer import Option

from xjmfa._archive.open import open_result
from xjmfa._cli.report import print_summary, summary_table
from xjmfa._cli.terminal import say
from xjmfa._wording import label_text
from xjmfa.datasets import euro_rates

SHOWN_PAIRS = 8


def demo(
    output: Annotated[
        Path, Option("--output", "-o", help="The folder for euro.nc and euro.png.")
    ] = Path("xjmfa-demo"),
) -> None:
    """Analyse all pairs of eight euro exchange rates, in decade windows."""
    import matplotlib

    matplotlib.use("agg")
    say("Daily volatility of 8 euro exchange rates. Source: European Central Bank.")
    output.mkdir(parents=True, exist_ok=True)
    archive, figure = output / "euro.nc", output / "euro.png"
    volatility = euro_rates().jmfa.volatility()
    volatility.jmfa.spectrum(window="10Y", chunks="auto").jmfa.save(
        archive, overwrite=True, progress=True
    )
    with open_result(archive) as result:
        table = summary_table(result)
        ranking = table.groupby("pair")["rho_mf"].median().sort_values(ascending=False)
        say("")
        print_summary(table.loc[ranking.index], SHOWN_PAIRS)
        pair, window = table[["width_x", "width_y"]].max(axis=1).idxmax()
        result.sel(pair=pair, window=window).jmfa.plot.overview().savefig(figure, dpi=150)
    say("")
    say(f"Bursts are most alike (rho_mf) in {ranking.index[0]}, and least in {ranking.index[-1]}.")
    say(f"The widest spectrum, {pair} in the decade from {label_text(window)}, is in the figure.")
    say("Noise has a width too: significance() tells which findings to believe.")
    say(f"Wrote {archive} and {figure}")
