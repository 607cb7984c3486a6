"""How often the tests raise false alarms and find real effects, and how often intervals cover.

Usage: calibration.py [TRIALS]
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import xarray as xr
from harness import best_time, one_thread, print_machine, print_table
from scipy.signal import lfilter

import xjmfa

N, LAM2, RHO = 2526, 0.06, 0.7
STATISTICS = ["width_x", "width_y", "c20", "c02", "c11"]
ORDERS = [-10, -5, -2, -1, 0, 1, 2, 5, 10]


def as_pair(x, y):
    return xr.Dataset({"x": ("time", x), "y": ("time", y)})


def heavy_tailed_noise(rng):
    return as_pair(*np.abs(rng.standard_t(3, (2, N))))


def independent_cascades(rng):
    return xjmfa.models.lognormal_cascade(N, LAM2, LAM2, 0, seed=rng)


def coupled_cascades(rng):
    return xjmfa.models.lognormal_cascade(N, LAM2, LAM2, RHO, seed=rng)


def transformed_ar1(rng):
    """exp of two AR(1) series with coefficient 0.7, variance 0.25 and correlation 0.6."""
    u, v = lfilter([0.5 * np.sqrt(1 - 0.7**2)], [1, -0.7], rng.standard_normal((2, N + 100)))[
        :, 100:
    ]
    return as_pair(np.exp(u), np.exp(0.6 * u + 0.8 * v))


TESTS = [
    ("false alarms", "shuffle", heavy_tailed_noise),
    ("false alarms", "shift", independent_cascades),
    ("false alarms", "iaaft", transformed_ar1),
    ("power", "shuffle", coupled_cascades),
    ("power", "shift", coupled_cascades),
]


def rejects(null, model, trial):
    n = 39 if null == "iaaft" else 199  # each of those takes dozens of Fourier transforms
    test = model(np.random.default_rng([1, trial])).jmfa.significance(null=null, n=n, seed=trial)
    return test.p_value.squeeze(["pair", "window"], drop=True) <= 0.05


def intervals(trial):
    data = coupled_cascades(np.random.default_rng([2, trial]))
    return data.jmfa.bootstrap(p=ORDERS, q=ORDERS, keep="exponents", seed=trial).squeeze(drop=True)


def tests_table(pool, trials):
    rows = []
    for purpose, null, model in TESTS:
        found = pool.map(rejects, [null] * trials, [model] * trials, range(trials))
        rates = xr.concat(list(found), "trial").mean("trial").to_series()
        cells = [f"{rates[name]:.1%}" if name in rates else "" for name in STATISTICS]
        rows.append([purpose, null, model.__name__.replace("_", " "), *cells])
    print_table(["At the 5% level", "Null", "Data", *STATISTICS], rows)


def coverage_table(pool, trials):
    runs = xr.concat(list(pool.map(intervals, range(trials))), "trial")
    mean = runs.mean("trial")
    theory = xjmfa.models.lognormal_spectrum(LAM2, LAM2, RHO, p=ORDERS, q=ORDERS)
    theory = theory.assign(c20=-LAM2, c02=-LAM2, c11=-RHO * LAM2)
    size = np.maximum(abs(runs.p), abs(runs.q))
    exact = (runs.p * runs.q == 0) & (runs.p + runs.q).isin([0, 2])

    def span(values, form):
        low, high = (format(float(end), form) for end in (values.min(), values.max()))
        return low if low == high else f"{low} to {high}"

    rows = []
    for name in theory:
        low, high = runs[f"{name}_low"], runs[f"{name}_high"]
        covers = [((low <= t[name]) & (t[name] <= high)).mean("trial") for t in (mean, theory)]
        bands = {"up to 2": (size <= 2) & ~exact, "5": size == 5, "10": size == 10}
        for band, inside in (bands if "p" in low.dims else {"": True}).items():
            bias = abs(mean[name] - theory[name]).where(inside).max()
            spans = [span(share.where(inside), ".0%") for share in covers]
            rows.append([name, band, spans[0], f"{float(bias):.3f}", spans[1]])
    header = [
        "90% interval of",
        "Size of orders",
        "Covers the mean",
        "Largest bias",
        "Covers theory",
    ]
    print_table(header, rows)


def detrended_intervals(method, trial):
    data = as_pair(*np.random.default_rng([3, trial]).standard_normal((2, N)))
    return data.jmfa.bootstrap(p=2, q=2, method=method, keep="exponents", seed=trial)


def detrended_table(pool, trials):
    names, rows = ["tau", "alpha_x", "f", "c20", "c11"], []
    for method in ("dfa", "dma"):
        runs = xr.concat(
            list(pool.map(detrended_intervals, [method] * trials, range(trials))), "trial"
        )
        covers = (abs(runs[n] - runs[n].mean()) <= runs[f"{n}_high"] - runs[n] for n in names)
        rows.append([method, *(f"{float(share.mean()):.0%}" for share in covers)])
    print_table(["Covers the mean on Gaussian noise, p = q = 2", *names], rows)


def cost():
    data = coupled_cascades(np.random.default_rng(0))
    with one_thread():
        single = best_time(data.jmfa.spectrum, 50)
        ratio = best_time(lambda: data.jmfa.significance(seed=0)) / single
    print(f"\n199 shuffles cost {ratio:.0f} spectrum() calls (target: at most 250).")


if __name__ == "__main__":
    trials = int(sys.argv[1]) if sys.argv[1:] else 400
    print_machine()
    print(f"{trials} trials of {N} points each")
    cost()
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        tests_table(pool, trials)
        coverage_table(pool, trials)
        detrended_table(pool, trials)
