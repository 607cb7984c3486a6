"""Two binomial measures, with two orders

Their joint spectrum, and its distance from the closed form.
"""

from pathlib import Path

import xjmfa

grid = xjmfa.orders(-10, 10, 0.1)
result = xjmfa.models.binomial(0.3, 0.4, levels=20).jmfa.spectrum(p=grid, q=grid).squeeze()
exact = xjmfa.models.binomial_spectrum(0.3, 0.4, p=grid, q=grid)
differenced = result.jmfa.legendre()
for name in exact:
    direct, by_differences = (
        float(abs(r[name] - exact[name]).max()) for r in (result, differenced)
    )
    print(f"{name}: largest error {direct:.1e} directly, {by_differences:.1e} by legendre()")

figure = result.jmfa.plot(min_boxes=0)  # a cascade without noise is exact at every order
figure.suptitle("Binomial measures with weights 0.3 and 0.4")
Path("figures").mkdir(exist_ok=True)
figure.savefig("figures/binomial_two_order.png", dpi=150)
