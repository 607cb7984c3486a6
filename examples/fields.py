"""A pair of fields

Two maps with a lake cut out of them, such as two properties of a soil. They are cascades, so the
exact answer is known, and the mask hardly moves it.
"""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.colors import LogNorm

import xjmfa

maps = xjmfa.models.quadrant_cascade([0.1, 0.2, 0.3, 0.4], [0.3, 0.15, 0.35, 0.2], levels=9)
land = maps.where(np.hypot(maps.row - 150, maps.column - 330) > 60)
orders = xjmfa.orders(-4, 4, 0.25)
whole, result = (m.jmfa.spectrum(dim=["row", "column"], p=orders, q=orders) for m in (maps, land))
for name, spectrum in {"whole": whole, "without the lake": result}.items():
    print(f"tau(2, 2), {name}: {spectrum.tau.sel(p=2, q=2).item():.4f}")

figure, axes = plt.subplots(2, 2, figsize=(9.5, 7.5), layout="constrained")
for ax, name in zip(axes[0], "xy", strict=True):
    land[name].plot.imshow(ax=ax, norm=LogNorm(), cmap="cividis", origin="upper")
result.jmfa.plot.surface("tau", ax=axes[1, 0])
result.jmfa.plot.spectrum(ax=axes[1, 1])
Path("figures").mkdir(exist_ok=True)
figure.savefig("figures/fields.png", dpi=150)
