"""The methods side by side, wavelet leaders against pymultifracs, and large fields.

Usage: methods.py [errors] [leaders] [fields]. The second needs: pip install '.[peers]'
"""

import sys
import warnings
from functools import partial

import numpy as np
import xarray as xr
from harness import (
    best_time,
    in_new_process,
    one_thread,
    peak_megabytes,
    print_machine,
    print_table,
)

import xjmfa
from xjmfa import models
from xjmfa.methods import DFA, DMA, HXA, PF, Leaders

N, RUNS, LAM2, RHO = 2**13, 100, 0.03, 0.5
warnings.simplefilter("ignore", xjmfa.XjmfaWarning)


def errors_table():
    """Mean error ± standard deviation, each method on its default scales."""
    noise = xr.concat(
        [models.bivariate_fbm(N, 0.3, 0.7, 0.5, seed=k, increments=True) for k in range(RUNS)],
        "run",
    )
    walk = xr.concat([models.mrw(N, LAM2, LAM2, RHO, seed=k) for k in range(RUNS)], "run")
    # Over s samples the walk is Gaussian, with a variance that is itself a cascade.
    walk_tau = 1 - 4 * RHO * LAM2
    sizes_tau = models.lognormal_spectrum(LAM2, LAM2, RHO).tau.sel(p=4, q=4).item()
    rows = []
    for method in (PF(), DFA(), DFA(2), DMA(), DMA(0), Leaders(), Leaders(np.inf), HXA()):
        options = {"p": [2, 4], "q": [2, 4], "method": method, "input": "returns"}
        on_noise, on_walk = (data.jmfa.spectrum(**options) for data in (noise, walk))
        hurst = (on_noise.tau.sel(p=2, q=2) + 1) / 2
        errors = [
            None if method == PF() else hurst - 0.5,
            on_noise.c20,
            on_walk.tau.sel(p=4, q=4) - (sizes_tau if method == PF() else walk_tau),
            on_walk.c20 + LAM2,
            on_walk.c11 + RHO * LAM2,
        ]
        cells = [
            "" if e is None else f"{e.mean().item():+.3f} ± {e.std().item():.3f}" for e in errors
        ]
        rows.append([f"`{method}`", *cells])
    on_noise, on_walk = (data.jmfa.coupling(input="returns") for data in (noise, walk))
    errors = [-on_noise.lam2_x, LAM2 - on_walk.lam2_x, RHO * LAM2 - on_walk.lam_xy]
    first, *rest = (f"{e.mean().item():+.3f} ± {e.std().item():.3f}" for e in errors)
    rows.append(["`coupling()`", "", first, "", *rest])
    print_table(["Method", "fGn: H", "fGn: c20", "mrw: tau(4, 4)", "mrw: c20", "mrw: c11"], rows)


def leaders_table():
    from pymultifracs import wavelet_analysis
    from pymultifracs.bivariate import bimfa

    data, grid = models.mrw(10_086, LAM2, LAM2, RHO, seed=0), xjmfa.orders(-10, 10, 0.5)
    profiles = [np.cumsum(v - v.mean()) for v in data.to_dataarray().values]

    def their_leaders(r, width):
        return [wavelet_analysis(x).get_leaders(r, width) for x in profiles]

    def theirs():
        return bimfa(*their_leaders(np.inf, 3), [(3, 9)], q1=grid / 2, q2=grid / 2)

    ours = partial(data.jmfa.spectrum, method="leaders")
    with warnings.catch_warnings(action="ignore"), one_thread():
        result, single, gaps = ours().squeeze(), their_leaders(2, 1), []
        for scale in result.scale.values.tolist():
            squares = (each.values[scale.bit_length() - 1].ravel() ** 2 for each in single)
            sums = (np.convolve(values, np.ones(3), "valid") for values in squares)
            u, v = (np.log(values[~np.isnan(values)]) / 2 for values in sums)
            terms = np.exp(grid[:, None, None] / 2 * u + grid[:, None] / 2 * v)
            log_chi = np.log(terms.mean(axis=2) * data.sizes["time"] / scale)
            gaps.append(abs(log_chi - result.log_chi.sel(scale=scale).values).max())
        slow, fast = best_time(theirs, 2), best_time(ours, 30)
    row = [f"{max(gaps):.0e}", f"{slow:.2f} s", f"{fast:.4f} s", f"{slow / fast:.0f} x"]
    print_table(["Largest gap in ln chi", "pymultifracs", "xjmfa", "Ratio (target 100)"], [row])
    assert max(gaps) < 1e-8


def field(levels):
    fields = models.quadrant_cascade([0.1, 0.2, 0.3, 0.4], [0.3, 0.15, 0.35, 0.2], levels)
    side = 2**levels
    fields["x"][: side // 3, : side // 5] = np.nan
    with one_thread():
        seconds = best_time(partial(fields.jmfa.spectrum, dim=["row", "column"]), 2)
    return [f"{side} x {side}", f"{seconds:.2f} s", f"{peak_megabytes():,.0f} MB"]


def fields_table():
    rows = [in_new_process(field, levels) for levels in (10, 11, 12)]
    print_table(["Two masked fields", "Time", "Peak memory (target 2,000)"], rows)


if __name__ == "__main__":
    print_machine()
    tables = {"errors": errors_table, "leaders": leaders_table, "fields": fields_table}
    for name in sys.argv[1:] or tables:
        tables[name]()
