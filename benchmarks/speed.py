"""The analyses against the dense floor, and against what a user would pick instead.

Usage: speed.py [floors] [growth] [alternatives]

The floor is 6 P Q (boxes over all scales) floating-point operations for each pair, at the rate of a
1500 x 1500 matrix product in the same run. Times are CPU times of one thread.
"""

import sys
import time
import warnings
from functools import partial

import numpy as np
import xarray as xr
from harness import (
    best_time,
    in_new_process,
    market_file,
    one_thread,
    peak_megabytes,
    print_machine,
    print_table,
    simulated_market,
)

import xjmfa

FINE = xjmfa.orders(-10, 10, 0.1)
YEAR, DECADE = 261, 2526
CUMULANTS = ["c20", "c02", "c11"]


def index_pair(series=1, length=1):
    real = market_file("djia_nasdaq_1971_2011.csv")
    if real is None:
        return simulated_market(2, 10_086 * length).drop_vars("time")
    return xr.Dataset({name: ("time", np.tile(real[name].values, length)) for name in real})


def long_noise(series=1, length=1):
    x, y = np.abs(np.random.default_rng(0).standard_t(3, (2, 2**20 * length)))
    return xr.Dataset({"x": ("time", x), "y": ("time", y)})


def market(assets, late=0.0, signed=False):
    def make(series=1, length=1):
        data = simulated_market(round(assets * series), DECADE * length).drop_vars("time")
        data, rng = data.to_dataarray("asset"), np.random.default_rng(1)
        for k in np.flatnonzero(rng.random(len(data)) < late):
            data[k, : rng.integers(1, data.sizes["time"] // 2)] = np.nan
        return data * rng.choice([-1, 1], data.shape) if signed else data

    return make


def panel():
    return simulated_market(20, 30 * YEAR), {"window": "10Y", "keep": "exponents"}


# The data, the analysis, its options, the target, and how often to time it.
CASES = {
    "DJIA and NASDAQ, 201 x 201": (index_pair, "spectrum", {"p": FINE, "q": FINE}, 0.35, 40),
    "2^20 points of noise, 201 x 201": (
        long_noise,
        "spectrum",
        {"p": FINE, "q": FINE, "scales": 2 ** np.arange(3, 18)},
        0.2,
        10,
    ),
    '60 assets, `keep="exponents"`': (market(60), "spectrum", {"keep": "exponents"}, 1.7, 4),
    "500 assets, `coupling()`": (market(500), "coupling", {}, 0.02, 5),
    "the same, 30% starting late": (market(500, late=0.3), "coupling", {}, 1, 1),
    "60 assets, `dcca(q=[2])`": (market(60, signed=True), "dcca", {"q": [2]}, 0.2, 8),
    '60 assets, "shift" with `n="all"`': (
        market(60),
        "significance",
        {"null": "shift", "n": "all"},
        0.6,
        6,
    ),
    "60 assets, 199 shuffles of the c's": (
        market(60),
        "significance",
        {"statistics": CUMULANTS},
        3,
        3,
    ),
}


def cpu_seconds(function):
    began = time.process_time()
    function()
    return time.process_time() - began


def flop_rate():
    matrix = np.random.default_rng(0).random((1500, 1500))
    return 2 * 1500**3 / min(cpu_seconds(lambda: matrix @ matrix) for _ in range(3))


def floor_flops(result, length, options):
    """Of spectrum() at the same orders and scales; at the default ones where there are none."""
    default = xjmfa.methods.PF().default_scales(length, calendar=False)
    n, scales = result.n_obs.values[..., None], options.get("scales", default)
    boxes = (n // scales * np.where(n % scales, 2, 1)).sum()
    return 6 * len(options.get("p", range(41))) ** 2 * boxes


def measure(name, series=1, length=1, repeats=None):
    """Seconds, the floor in seconds, and the peak memory of the whole process.

    The two timings alternate, so that a slow spell of a shared machine does not hit just one.
    """
    warnings.simplefilter("ignore", xjmfa.XjmfaWarning)
    make, analysis, options, _, usual = CASES[name]
    data, repeats = make(series, length), repeats or usual
    across = "asset" if "asset" in data.dims else None
    run = partial(getattr(data.jmfa, analysis), across=across, **options)
    with one_thread():
        began = time.process_time()
        flops = floor_flops(run(), data.sizes["time"], options)
        times, rates, peak = [time.process_time() - began], [], peak_megabytes()
        for k in range(repeats - 1):
            times.append(cpu_seconds(run))
            if k % (1 + repeats // 5) == 0:
                rates.append(flop_rate())
        return min(times), flops / max([*rates, flop_rate()]), peak


def floors_table():
    rows = []
    for name, (*_, target, _) in CASES.items():
        seconds, floor, peak = in_new_process(measure, name)
        rows.append([name, f"{seconds:.3f} s", f"{seconds / floor:.3g}", target, f"{peak:.0f} MB"])
    print_table(["One thread", "Time", "Time / floor", "Target", "Peak memory"], rows)


def growth_table():
    """Up to each case from a tenth of its series, which is about a hundredth of its pairs."""
    rows = []
    for name, (make, *_) in CASES.items():
        usual = in_new_process(measure, name, 1, 1, 2)[0]
        if make in (index_pair, long_noise):
            more, longer = "", in_new_process(measure, name, 1, 10, 2)[0] / usual
        else:
            few = in_new_process(measure, name, 0.1, 1, 4)[0]
            more = f"{usual / few:.0f} x"
            longer = in_new_process(measure, name, 0.1, 10, 2)[0] / few
        rows.append([name, more, f"{longer:.1f} x"])
    print_table(["Time", "At 10 x the series", "At 10 x the length"], rows)


def log_masses(values, scales):
    n = len(values)
    for s in scales:
        ends = [values[: n - n % s]] + [values[n % s :]] * bool(n % s)
        sums = np.concatenate([end.reshape(-1, s).sum(axis=1) for end in ends])
        yield np.log(sums / sums.mean() * s / n)


def by_hand(x, y, scales, vectorised):
    """tau, alpha_x and alpha_y as a careful user would write them in NumPy."""
    sums = np.empty((len(scales), 3, len(FINE), len(FINE)))
    for k, (u, v) in enumerate(zip(log_masses(x, scales), log_masses(y, scales), strict=True)):
        weight = len(x) / scales[k] / len(u)
        for i, p in enumerate(FINE):
            for j in [slice(None)] if vectorised else range(len(FINE)):
                terms = np.exp(p / 2 * u + FINE[j, None] / 2 * v)
                chi = terms.sum(axis=-1)
                sums[k, :, i, j] = np.log(weight * chi), terms @ u / chi, terms @ v / chi
    return np.polyfit(np.log(scales), sums.reshape(len(scales), -1), 1)[0].reshape(sums.shape[1:])


def alternatives_table():
    data, options = index_pair(), {"p": FINE, "q": FINE}
    x, y = (data[name].values for name in data)
    rows = []

    def compare(name, theirs, **options):
        ours = best_time(lambda: data.jmfa.spectrum(**options), 10)
        rows.append([name, f"{theirs:.2f} s", f"{ours:.4f} s", f"{theirs / ours:,.0f} x"])

    with one_thread():
        result = data.jmfa.spectrum(**options).squeeze()
        expected = result[["tau", "alpha_x", "alpha_y"]].to_dataarray().values

        def checked(vectorised):
            found = by_hand(x, y, result.scale.values, vectorised)
            np.testing.assert_allclose(found, expected, rtol=0, atol=1e-9)

        compare(
            "NumPy loop over (p, q), 201 x 201", best_time(partial(checked, False), 1), **options
        )
        compare(
            "NumPy vectorised over q, 201 x 201", best_time(partial(checked, True), 2), **options
        )
    print_table(["Alternative", "Its time", "xjmfa", "Ratio"], rows)


if __name__ == "__main__":
    print_machine()
    tables = {"floors": floors_table, "growth": growth_table, "alternatives": alternatives_table}
    for chosen in sys.argv[1:] or tables:
        tables[chosen]()
