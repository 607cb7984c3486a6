"""What a monofractal looks like

Bivariate fBm has tau = p/2 + q/2 - 1, so its distance from that is the method's error.
"""

from pathlib import Path

import matplotlib.pyplot as plt

import xjmfa

noise = xjmfa.models.bivariate_fbm(2**16, hx=0.1, hy=0.5, rho=0.5, seed=1, increments=True)
whole = abs(noise).jmfa.spectrum(scales=[2**k for k in range(2, 14)], keep="all").squeeze()
for smallest in (4, 16, 32):  # small boxes look multifractal
    result = whole.jmfa.refit(scales=slice(smallest, None))
    result["error of tau"] = result.tau - xjmfa.models.fbm_spectrum().tau
    print(f"scales from {smallest}: largest error {float(abs(result['error of tau']).max()):.2f}")

figure, axes = plt.subplots(2, 2, figsize=(8.5, 6.5), layout="constrained")
figure.suptitle("Absolute increments of bivariate fBm, $H_x = 0.1$, $H_y = 0.5$, $\\rho = 0.5$")
result.jmfa.plot.scaling(ax=axes[0, 0])
axes[0, 0].get_legend().set_in_layout(False)  # or it pushes the colour bar below aside
result.jmfa.plot.surface("tau", ax=axes[0, 1])
result.jmfa.plot.surface("error of tau", ax=axes[1, 0], cmap="magma")
result.jmfa.plot.spectrum(ax=axes[1, 1])
Path("figures").mkdir(exist_ok=True)
figure.savefig("figures/fbm.png", dpi=150)
