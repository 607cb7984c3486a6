"""Whole markets: building large lazy results, saving them, and what a pair and window costs.

It needs about 12 GB in the temporary folder.
"""

import tempfile
import time
from contextlib import nullcontext
from functools import partial
from itertools import combinations
from pathlib import Path

import numpy as np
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

YEAR = 261


def thirty_stocks():
    real = market_file("dow30_1962_2015.csv")
    if real is not None:
        return real
    data = simulated_market(30, 54 * YEAR)
    for k, name in enumerate(data):
        data[name][: max(0, k - 8) * YEAR] = np.nan
    return data


def build_table():
    data, rows = simulated_market(500, 30 * YEAR), []
    for name, build in {
        'in memory, chunks="auto"': lambda: data.jmfa.spectrum(window="10Y", chunks="auto"),
        "data.chunk()": lambda: data.chunk().jmfa.spectrum(window="10Y"),
    }.items():
        began = time.perf_counter()
        result = build()
        built = time.perf_counter() - began
        assert (result.sizes["pair"], result.sizes["window"]) == (124_750, 21)
        one = best_time(result.isel(pair=70_000, window=10).compute, 1)
        rows.append([name, f"{built:.1f} s", f"{one:.1f} s"])
    header = ["500 assets, 30 years", "Build (target 5 s)", "One pair and window (target 10 s)"]
    print_table(header, rows)


def save(every, cluster=False, **options):
    """Seconds, bytes, and the highest peak memory of any process, for every so many pairs."""
    data = thirty_stocks()
    result = data.jmfa.spectrum(
        pairs=list(combinations(data, 2))[::every], window="10Y", chunks="auto"
    )
    with (
        tempfile.TemporaryDirectory() as folder,
        local_cluster() if cluster else nullcontext() as client,
    ):
        path = Path(folder, "result.nc")
        seconds = best_time(partial(result.jmfa.save, path, progress=False, **options), 1)
        peaks = [peak_megabytes(), *(client.run(peak_megabytes).values() if cluster else ())]
        return result.sizes["pair"], seconds, path.stat().st_size, max(peaks)


def save_table():
    runs = {
        "threads": partial(save, 1),
        "a cluster of two processes": partial(save, 1, cluster=True),
        "threads, a tenth of the pairs": partial(save, 10),
        'the same, compression="zlib"': partial(save, 10, compression="zlib"),
    }
    found = {name: in_new_process(run) for name, run in runs.items()}
    rows = [
        [name, pairs, f"{seconds:.1f} s", f"{size / 1e9:.2f} GB", f"{peak:.0f} MB"]
        for name, (pairs, seconds, size, peak) in found.items()
    ]
    print_table(["Saving 30 stocks", "Pairs", "Time", "File", "Peak memory (target 1,500)"], rows)
    whole, tenth = found["threads"], found["threads, a tenth of the pairs"]
    print(f"\n{whole[0] / tenth[0]:.1f} x the pairs take {whole[1] / tenth[1]:.1f} x as long.")


def sizing_table():
    data, rows = simulated_market(12, 10 * YEAR), []
    signed = data * np.random.default_rng(0).choice([-1, 1], data.sizes["time"])
    few = data[["A000", "A001", "A002"]]
    for name, call in {
        'spectrum(keep="exponents")': partial(data.jmfa.spectrum, keep="exponents"),
        "spectrum()": data.jmfa.spectrum,
        'spectrum(keep="all")': partial(data.jmfa.spectrum, keep="all"),
        'spectrum(method="dfa")': partial(signed.jmfa.spectrum, method="dfa"),
        "uniorder()": data.jmfa.uniorder,
        "dcca()": signed.jmfa.dcca,
        "bootstrap()": few.jmfa.bootstrap,
        "significance()": few.jmfa.significance,
        'significance(null="shift")': partial(few.jmfa.significance, null="shift"),
        'significance(null="iaaft")': partial(few.jmfa.significance, null="iaaft"),
    }.items():
        with one_thread():
            result, seconds = call(), best_time(call, 3)
        size = sum(variable.nbytes for variable in result.values()) / result.sizes["pair"]
        rows.append(
            [name, f"{1e3 * seconds / result.sizes['pair']:.1f} ms", f"{size / 1e3:.1f} kB"]
        )
    print_table(["One pair in one decade", "Time on one core", "Memory or disk"], rows)


if __name__ == "__main__":
    print_machine()
    build_table()
    sizing_table()
    save_table()
