"""spectrum() against the dense floor, and against what a user would pick instead.

The floor is 6 P Q (boxes over all scales) floating-point operations, at the rate of a
1500 x 1500 matrix product in the same run.
"""

import warnings
from functools import partial
from importlib.util import find_spec

import numpy as np
import xarray as xr
from harness import (
    best_time,
    in_new_process,
    local_cluster,
    market_file,
    one_thread,
    peak_megabytes,
    print_machine,
    print_table,
    simulated_market,
)

import xjmfa

FINE = xjmfa.orders(-10, 10, 0.1)
YEAR = 261


def index_pair(times=1):
    real = market_file("djia_nasdaq_1971_2011.csv")
    if real is None:
        data = simulated_market(2, 10_086 * times).drop_vars("time")
    else:
        data = xr.Dataset({name: ("time", np.tile(real[name].values, times)) for name in real})
    return data, {"p": FINE, "q": FINE}


def long_noise(times=1):
    x, y = np.abs(np.random.default_rng(0).standard_t(3, (2, 2**20 * times)))
    # The default scales of 2^20 points, also at ten times that, which would get three an octave.
    options = {"p": FINE, "q": FINE, **({"scales": 2 ** np.arange(3, 21)} if times > 1 else {})}
    return xr.Dataset({"x": ("time", x), "y": ("time", y)}), options


def panel(times=1):
    options = {"window": f"{10 * times}Y", "keep": "exponents"}
    return simulated_market(20, 30 * YEAR * times), options


def flop_rate():
    matrix = np.random.default_rng(0).random((1500, 1500))
    return 2 * 1500**3 / best_time(lambda: matrix @ matrix)


def floor_flops(result):
    n, scales = result.n_obs.values[..., None], result.scale.values
    boxes = (n // scales * np.where(n % scales, 2, 1)).sum()
    return 6 * result.sizes["p"] * result.sizes["q"] * boxes


def measure(case, times, rounds, repeats=1):
    """Seconds, the floor in seconds, and the peak memory of the whole process.

    The two timings alternate, so that a slow spell of a shared machine does not hit just one.
    """
    data, options = case(times)
    run = partial(data.jmfa.spectrum, **options)
    with one_thread():
        flops, peak = floor_flops(run()), peak_megabytes()
        seconds, rates = np.transpose(
            [(best_time(run, repeats), flop_rate()) for _ in range(rounds)]
        )
    return seconds.min(), flops / rates.max(), peak


def kernel_table():
    first = "DJIA/NASDAQ" if market_file("djia_nasdaq_1971_2011.csv") else "10,086 simulated days"
    rows = []
    for name, case, target, repeats in (
        (f"{first}, 201 x 201", index_pair, 0.6, 20),
        ("2^20 points of absolute t(3) noise, 201 x 201", long_noise, 0.2, 5),
        ("20 assets, 190 pairs, 21 decades, 41 x 41", panel, 2.5, 1),
    ):
        seconds, floor, peak = in_new_process(measure, case, 1, 6, repeats)
        longer = in_new_process(measure, case, 10, 2, repeats)[0]
        ratios = f"{seconds / floor:.2f}", target, f"{peak:.0f} MB", f"{longer / seconds:.1f} x"
        rows.append([name, f"{seconds:.3f} s", *ratios])
    header = ["One thread", "Time", "Time / floor", "Target", "Peak memory", "At 10 x the length"]
    print_table(header, rows)


def cores_table():
    data, options = panel()
    run = partial(best_time, partial(data.jmfa.spectrum, **options), 1)
    rounds = []
    for _ in range(4):
        with one_thread():
            single = run()
        threads = run()
        with local_cluster():
            run()  # the workers import the package
            rounds.append([single, threads, run()])
    single, *others = np.min(rounds, axis=0)
    names = ("threads", "a cluster of two processes")
    rows = [
        [n, f"{t:.2f} s", f"{single / t:.2f} x", "1.6 x"]
        for n, t in zip(names, others, strict=True)
    ]
    print_table(["The 20 assets on", "Time", "Against one core", "Target"], rows)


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


def wavelet_peer(x, y, grid):
    from pymultifracs import wavelet_analysis
    from pymultifracs.bivariate import bimfa

    with warnings.catch_warnings(action="ignore"):
        leaders = [wavelet_analysis(np.cumsum(v)).get_leaders(p_exp=np.inf) for v in (x, y)]
        bimfa(*leaders, [(3, 9)], q1=grid, q2=grid)


def alternatives_table():
    data, options = index_pair()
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
        if find_spec("pymultifracs"):
            grid = xjmfa.orders(-10, 10, 0.5)
            theirs = best_time(partial(wavelet_peer, x, y, grid), 2)
            compare("pymultifracs bimfa (wavelets), 41 x 41", theirs, p=grid, q=grid)
        else:
            print("\nFor pymultifracs, install the extra: pip install '.[peers]'")
    print_table(["Alternative", "Its time", "xjmfa", "Ratio"], rows)


if __name__ == "__main__":
    print_machine()
    kernel_table()
    cores_table()
    alternatives_table()
