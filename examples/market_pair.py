"""The joint spectrum of two assets' volatility. Usage: market_pair.py [PRICES.csv ...]"""

import sys
from pathlib import Path

import xjmfa

files = sys.argv[1:]
prices = xjmfa.read_series(*files) if files else xjmfa.datasets.euro_rates()[["GBP", "USD"]]
x, y = list(prices)[:2]
grid = xjmfa.orders(-10, 10, 0.1)
result = prices.jmfa.volatility(invalid="drop").jmfa.spectrum(x, y, p=grid, q=grid)
print(result.jmfa.summary().to_dataframe().T)

Path("figures").mkdir(exist_ok=True)
result.jmfa.plot.overview().savefig("figures/market_pair.png", dpi=150)
