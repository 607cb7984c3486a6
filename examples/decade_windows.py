"""The spectrum, decade by decade

A crash stretches a decade's spectrum south-west, though few boxes carry that part. Run it as
``decade_windows.py PRICES.csv ...``.
"""

import sys
from pathlib import Path

import xjmfa

files = sys.argv[1:]
prices = xjmfa.read_series(*files) if files else xjmfa.datasets.euro_rates()[["GBP", "USD"]]
x, y = list(prices)[:2]
result = prices.jmfa.spectrum(x, y, input="prices", invalid="drop", window="10Y", origin="end")
print(result.jmfa.table("alpha_x_min", "unrest", digits=2)[::3])

Path("figures").mkdir(exist_ok=True)
result.jmfa.plot.windows(6).savefig("figures/decade_windows.png", dpi=150)
