"""A result's summary, as a table in the terminal and as CSV."""

import csv
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from xjmfa._cli.terminal import print_table, say
from xjmfa._schema import OK
from xjmfa._wording import label_text

SHOWN = ("width_x", "width_y", "rho_mf", "rho_alpha", "r2_median", "width_xy", "h_min", "h_max")
MOST_ROWS = 30
LEVEL = 0.05


def summary_table(result: xr.Dataset) -> pd.DataFrame:
    """One row per pair and window. A statistic or component becomes part of a column's name."""
    summary = result.jmfa.summary().compute()
    for dim in [dim for dim in ("statistic", "component") if dim in summary.dims]:
        spread = {
            f"{name}_{label}": variable.sel({dim: label}, drop=True)
            for name, variable in summary.data_vars.items()
            if dim in variable.dims
            for label in summary[dim].values
        }
        summary = summary.drop_dims(dim).assign(spread)
    summary = summary.transpose(..., "pair", "window")
    order = list(summary["status"].dims)
    return summary.to_dataframe(order)[[*(c for c in summary.coords if c not in order), *summary]]


def print_summary(table: pd.DataFrame, most: int = MOST_ROWS) -> None:
    """A row per pair: medians over its windows, and the verdict of a test if there is one."""
    keys = [name for name in table.index.names if name != "window"]
    n_windows = table.index.get_level_values("window").nunique()
    groups = table.groupby(keys, sort=False)
    shown = groups[[name for name in SHOWN if name in table]].median()
    cells = shown.head(most).map(lambda value: f"{value:.3f}")
    tests = [name for name in table if name.startswith("p_adjusted_")]
    for name in tests:
        if n_windows == 1:
            verdict = groups[name].first().map(lambda value: f"{value:.3f}")
        else:
            verdict = (table[name] <= LEVEL).groupby(keys, sort=False).sum().astype(str)
        cells[f"p({name.removeprefix('p_adjusted_')})"] = verdict
    cells.insert(0, "windows", (table["status"] == OK).groupby(keys, sort=False).sum().astype(str))
    rows = cells.reset_index().map(label_text)
    print_table([str(name) for name in rows], rows.values.tolist(), n_text=len(keys))
    if len(shown) > most:
        say(f"... and {len(shown) - most:,} more.")
    if n_windows > 1:
        say(f"Values are medians over the windows that could be fitted, of {n_windows:,}.")
    if tests:
        counts = f"the number of windows with an adjusted p-value of at most {LEVEL}"
        say(f"p(...) is {counts if n_windows > 1 else 'the adjusted p-value'}.")


def _text(value: Any) -> str:
    """A cell that a spreadsheet cannot take for a formula."""
    text = label_text(value)
    risky = text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r", "\n"))
    return f"'{text}" if risky else text


def write_csv(table: pd.DataFrame, path: Path) -> None:
    table = table.reset_index()
    for name in table.select_dtypes(exclude="number"):
        table[name] = table[name].map(_text)
    text = table.rename(columns=_text).to_csv(index=False, quoting=csv.QUOTE_NONNUMERIC)
    # Excel takes a file for UTF-8 only if it has a byte-order mark.
    path.write_text(text, "utf-8" if text.isascii() else "utf-8-sig", newline="")
