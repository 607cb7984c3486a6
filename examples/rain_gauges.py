"""Daily rain at several stations. Usage: rain_gauges.py [STATIONS.nc]

The file holds ``pr`` on (location, time). Without one, two gauges are simulated.
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import xarray as xr

import xjmfa

if sys.argv[1:]:
    rain = xr.load_dataset(sys.argv[1])["pr"]
else:
    days = xr.date_range("1950-01-01", "2009-12-31", calendar="noleap", use_cftime=True)
    cascade = xjmfa.models.lognormal_cascade(len(days), 0.1, 0.1, 0.6, integral_scale=365, seed=1)
    rain = cascade.rename(x="coast", y="valley").to_dataarray("location").assign_coords(time=days)
    rain = rain.where(rain > 0.2, 0)  # dry days

# Rain is a measure already. Dry spells leave small boxes empty, and negative orders would hang on
# the gauge's threshold: so start at 16 days, and keep to orders from zero up.
grid, scales = xjmfa.orders(0, 6, 0.25), [16, 23, 32, 45, 64, 91, 128, 181]
result = rain.jmfa.bootstrap(
    across="location", window="10Y", step="5Y", p=grid, q=grid, scales=scales, seed=1
)
print(result.jmfa.summary().to_dataframe()[["c20", "c02", "c11", "rho_mf", "status"]].round(3))

figure, axes = plt.subplots(1, 3, figsize=(13, 3.8), layout="constrained")
first = result.isel(pair=0).dropna("window", subset=["c11"]).isel(window=0)
first.jmfa.plot.scaling(ax=axes[0])
first.jmfa.plot.spectrum(ax=axes[1])
result.jmfa.plot.timeline("c11", ax=axes[2])
Path("figures").mkdir(exist_ok=True)
figure.savefig("figures/rain_gauges.png", dpi=150)
