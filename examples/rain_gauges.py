"""Daily rain at several stations

Rain has dry days and seasons, and both need care. Run it as ``rain_gauges.py STATIONS.nc``, with
``pr`` on (location, time); without a file, two gauges are simulated.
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

# A shared wet season would count as coupling, and dry spells leave small boxes empty.
rain = rain.jmfa.deseasonalize("year", "divide")
coupling = rain.jmfa.coupling(across="location", box=16)
print(coupling.jmfa.table("lam2_x", "lam2_y", "rho", "p_value", digits=3).to_string())

# Negative orders would hang on the gauge's threshold.
grid, scales = xjmfa.orders(0, 6, 0.25), [16, 23, 32, 45, 64, 91, 128, 181]
first = rain.isel(location=[0, 1]).jmfa.spectrum(across="location", p=grid, q=grid, scales=scales)

figure, axes = plt.subplots(1, 3, figsize=(13, 3.8), layout="constrained")
coupling.jmfa.plot.intervals("lam_xy", ax=axes[0])
first.jmfa.plot.scaling(ax=axes[1])
first.jmfa.plot.spectrum(ax=axes[2])
axes[0].set_title("Coupling")
axes[1].set_title(first.pair.item())
Path("figures").mkdir(exist_ok=True)
figure.savefig("figures/rain_gauges.png", dpi=150)
