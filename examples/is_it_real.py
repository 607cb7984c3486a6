"""Scaling range, surrogate test and intervals. Usage: is_it_real.py [PRICES.csv ...]"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt

import xjmfa

files = sys.argv[1:]
prices = xjmfa.read_series(*files) if files else xjmfa.datasets.euro_rates()[["GBP", "USD"]]
volatility = prices[list(prices)[:2]].jmfa.volatility(invalid="drop")

result = volatility.jmfa.spectrum()
print(result.jmfa.scaling_range().to_dataframe()[["scale_min", "scale_max"]])
tests = {
    null: volatility.jmfa.significance(null=null, n=99, seed=1)
    for null in ("shuffle", "iaaft", "shift")
}
for null, test in tests.items():
    print(null, test.to_dataframe()[["observed", "null_mean", "p_value"]].round(3), sep="\n")

figure, axes = plt.subplots(1, 3, figsize=(14, 3.8), layout="constrained")
result.jmfa.plot.local_slopes(ax=axes[0])
tests["shuffle"].jmfa.plot.significance(ax=axes[1])
volatility.jmfa.bootstrap(window="10Y", p=[2], q=[2], seed=1).jmfa.plot.timeline("c11", ax=axes[2])
Path("figures").mkdir(exist_ok=True)
figure.savefig("figures/is_it_real.png", dpi=150)
