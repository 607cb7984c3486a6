"""Time ``read_series`` on a million rows against ``pandas.read_csv`` with date parsing.

pandas is told the separator, the decimal mark and the date format; ``read_series`` gets the path.
"""

import tempfile
import time
import timeit
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from harness import print_machine, print_table

import xjmfa

ROWS = 1_000_000


def prices(names, times):
    steps = np.random.default_rng(0).normal(0, 5e-4, (len(times), len(names)))
    return pd.DataFrame(1000 * np.exp(steps.cumsum(0)), times.rename("Date"), list(names))


def cases():
    """Each shape's name, its table, the options that write it and those that read it."""
    minutes = pd.date_range("2020-01-01", periods=ROWS, freq="min")
    iso = {"date_format": "ISO8601"}
    yield "ISO times, 4 series", prices("ABCD", minutes).round(4), {}, iso
    yield "ISO times, 20 series", prices("ABCDEFGHIJKLMNOPQRSU", minutes).round(4), {}, iso
    yield "ISO times, 4 series of 17 digits", prices("ABCD", minutes), {}, iso
    european = {"sep": ";", "decimal": ",", "date_format": "%d.%m.%Y %H:%M"}
    yield "Day first, decimal commas", prices("ABCD", minutes).round(2), european, european
    bars = prices(["Open", "High", "Low", "Close"], minutes).round(2)
    yield "Bars, every cell in quotes", bars, {"quoting": 1}, iso
    wide = prices([f"S{k:03}" for k in range(200)], pd.bdate_range("2000", periods=ROWS // 200))
    long = wide.round(4).melt(var_name="Ticker", value_name="Close", ignore_index=False)
    yield "Long table, 200 tickers", long, {}, iso


def cpu_time(function):
    return min(timeit.repeat(function, timer=time.process_time, repeat=2, number=1))


def main():
    print_machine()
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "prices.csv")
        for name, table, writing, reading in cases():
            table.to_csv(path, **writing)
            theirs = cpu_time(partial(pd.read_csv, path, parse_dates=["Date"], **reading))
            ours = cpu_time(partial(xjmfa.read_series, path))
            size = f"{path.stat().st_size / 1e6:.0f}"
            rows.append([name, size, f"{theirs:.2f}", f"{ours:.2f}", f"{ours / theirs:.1f}"])
    print_table(["File", "MB", "pandas (s)", "read_series (s)", "Ratio"], rows)


if __name__ == "__main__":
    main()
