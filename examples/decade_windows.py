"""A crash stretches a decade's spectrum south-west. Usage: decade_windows.py [PRICES.csv ...]"""

import sys
from pathlib import Path

import xjmfa

files = sys.argv[1:]
prices = xjmfa.read_series(*files) if files else xjmfa.datasets.euro_rates()[["GBP", "USD"]]
result = prices.jmfa.volatility(invalid="drop").jmfa.spectrum(*list(prices)[:2], window="10Y")
print(result.jmfa.summary().to_dataframe()[["window_end", "alpha_x_min", "unrest"]])

Path("figures").mkdir(exist_ok=True)
result.jmfa.plot.windows(6).savefig("figures/decade_windows.png", dpi=150)
