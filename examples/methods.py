"""One pair under every method

A finding is the safer for holding under all of them. The partition function describes the size of
the returns, near alpha = 1, and the others their sum, near 0.5, so compare shapes and widths. Run
it as ``methods.py PRICES.csv ...``.
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt

import xjmfa
from xjmfa.methods import DFA, DMA, HXA, PF, Leaders

files = sys.argv[1:]
prices = xjmfa.read_series(*files) if files else xjmfa.datasets.euro_rates()[["GBP", "USD"]]
methods = {
    "Partition function": PF(),
    "DFA, linear": DFA(),
    "DFA, quadratic": DFA(2),
    "DMA, centred": DMA(),
    "Wavelet leaders": Leaders(),
    "Height cross-correlation": HXA(),
}
orders = xjmfa.orders(0, 4, 0.2)  # the last method diverges at negative orders

figure, axes = plt.subplots(2, 3, figsize=(12, 7), layout="constrained")
for ax, (name, method) in zip(axes.flat, methods.items(), strict=True):
    result = prices.jmfa.spectrum(
        *list(prices)[:2], input="prices", invalid="drop", method=method, p=orders, q=orders
    )
    print(name, result.jmfa.table("width_x", "width_y", digits=2), sep="\n")
    painted = result.jmfa.plot.spectrum(ax=ax, colorbar=False, vmin=0.2, vmax=1)
    ax.set_title(name)
    ax.locator_params(nbins=4)
figure.colorbar(painted, ax=axes, label="$f$", aspect=35)
Path("figures").mkdir(exist_ok=True)
figure.savefig("figures/methods.png", dpi=150)
