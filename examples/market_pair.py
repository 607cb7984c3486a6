"""The joint spectrum of two assets

First how strongly their volatilities cluster together, then the whole spectrum. Run it as
``market_pair.py PRICES.csv ...``.
"""

import sys
from pathlib import Path

import xjmfa

files = sys.argv[1:]
prices = xjmfa.read_series(*files) if files else xjmfa.datasets.euro_rates()[["GBP", "USD"]]
x, y = list(prices)[:2]
print(prices.jmfa.coupling(x, y, input="prices", invalid="drop").jmfa.table(digits=3).T)

grid = xjmfa.orders(-10, 10, 0.2)
result = prices.jmfa.spectrum(x, y, input="prices", invalid="drop", p=grid, q=grid)
print(result.jmfa.table(digits=3).T)

Path("figures").mkdir(exist_ok=True)
result.jmfa.plot().savefig("figures/market_pair.png", dpi=150)
