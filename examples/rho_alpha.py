"""rho_alpha against the correlation of the volatilities. Usage: rho_alpha.py [PRICES.csv ...]"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import xarray as xr

import xjmfa

prices = xjmfa.read_series(*sys.argv[1:]) if sys.argv[1:] else xjmfa.datasets.euro_rates()
volatility = prices.jmfa.volatility(invalid="drop")
summary = volatility.jmfa.spectrum(keep="exponents").jmfa.summary().squeeze("window")
table = xr.DataArray(volatility.to_dataframe().corr(), dims=("x", "y"))
correlation = table.sel(x=summary.series_x, y=summary.series_y)
print(f"Correlation over the pairs: {float(xr.corr(correlation, summary.rho_alpha)):.2f}")

figure, (left, right) = plt.subplots(1, 2, figsize=(10, 4.2), layout="constrained")
left.plot(correlation, summary.rho_alpha, "k.")
left.set(xlabel="correlation of the two volatilities", ylabel=r"$\rho_\alpha$")
summary.jmfa.plot.matrix("rho_alpha", ax=right)
Path("figures").mkdir(exist_ok=True)
figure.savefig("figures/rho_alpha.png", dpi=150)
