"""Is it real?

Four checks of a finding: whether the scaling is straight, how it changes with scale, and how it
compares with two kinds of surrogates. Run it as ``is_it_real.py PRICES.csv ...``.
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt

import xjmfa

files = sys.argv[1:]
prices = xjmfa.read_series(*files) if files else xjmfa.datasets.euro_rates()[["GBP", "USD"]]
prices, settings = prices[list(prices)[:2]], {"input": "prices", "invalid": "drop"}
print(prices.jmfa.coupling(**settings).jmfa.table(digits=3).T)

orders = xjmfa.orders(-4, 4, 0.5)  # few boxes carry the higher ones
settings |= {"p": orders, "q": orders, "method": "dfa"}
result = prices.jmfa.spectrum(**settings)
print(result.jmfa.scaling_range().jmfa.table())

figure = plt.figure(figsize=(12.5, 7.5), layout="constrained")
upper, lower = (row.subplots(1, 2) for row in figure.subfigures(2))
result.jmfa.plot.local_slopes(ax=upper[0])
result.jmfa.plot.multiscale(ax=upper[1])
for ax, null in zip(lower, ("shuffle", "phase"), strict=True):
    test = prices.jmfa.significance(null=null, n=39, seed=1, **settings)
    print(null, test.jmfa.table("observed", "null_mean", "p_value", digits=3), sep="\n")
    test.jmfa.plot.significance(ax=ax)
Path("figures").mkdir(exist_ok=True)
figure.savefig("figures/is_it_real.png", dpi=150)
