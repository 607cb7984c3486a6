"""Two binomial measures, with one order

The joint curves of MF-X-PF(q) lie near the mean of the two measures' own, but not on it.
"""

from pathlib import Path

import xjmfa

measures = xjmfa.models.binomial(0.3, 0.4, levels=20)
result = measures.jmfa.uniorder(q=xjmfa.orders(-10, 10, 0.1), keep="all").squeeze()
gap = result.tau.sel(component="xy") - result.tau.sel(component=["x", "y"]).mean("component")
print(f"tau_xy less the mean of tau_x and tau_y, at q = 2: {gap.sel(q=2).item():.3f}")

figure = result.jmfa.plot(min_boxes=0)  # a cascade without noise is exact at every order
figure.suptitle("Binomial measures with weights 0.3 and 0.4")
Path("figures").mkdir(exist_ok=True)
figure.savefig("figures/binomial_one_order.png", dpi=150)
