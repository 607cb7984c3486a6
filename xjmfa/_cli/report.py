"""A result's summary, as tables in the terminal and as CSV."""

import csv
from collections.abc import Hashable
from pathlib import Path

import pandas as pd
import xarray as xr

from xjmfa._cli.terminal import print_table, say
from xjmfa._schema import OK
from xjmfa._wording import label_text

COUPLING = "coupling_"  # before the names of a coupling that accompanies a spectrum
# The first of these that a summary has gives its columns, and ranks its rows.
COLUMNS = {
    f"{COUPLING}rho": (f"{COUPLING}lam2_x", f"{COUPLING}lam2_y", "width_x", "width_y", "rho_mf"),
    "lam_xy": (),
    "h2": ("h_spread", "h2_distance", "h2_x", "h2_y", "rho_dcca"),
    "rho_mf": ("width_x", "width_y", "rho_alpha", "r2_median"),
    "width_xy": ("width_x", "width_y", "r2_median_xy"),
    "h_max": ("h_min",),
    "width_x": ("width_y", "r2_median"),
}
MOST_ROWS, MOST_UNRANKED = 30, 6
LEVEL = 0.05
# The weight of the lower limit in a ranking, where it decides among correlations clipped to 1.
TIE = 1e-9
# The DCCA coefficient is shown at the scale nearest to this, up to which its test is calibrated.
DCCA_SCALE = 32


def summary_table(result: xr.Dataset, coupling: xr.Dataset | None = None) -> pd.DataFrame:
    """One row per pair and window. A statistic or component becomes part of a column's name."""
    summary = result.jmfa.summary().assign(_dcca_coefficient(result)).compute()
    summary = summary.expand_dims([dim for dim in ("pair", "window") if dim not in summary.dims])
    for dim in [dim for dim in ("statistic", "component") if dim in summary.dims]:
        spread = {
            f"{name}_{label}": variable.sel({dim: label}, drop=True)
            for name, variable in summary.data_vars.items()
            if dim in variable.dims
            for label in summary[dim].values
        }
        summary = summary.drop_dims(dim).assign(spread)
    if coupling is not None:
        added = coupling.drop_vars("n_obs").data_vars
        summary = summary.assign({f"{COUPLING}{name}": v.variable for name, v in added.items()})
    summary = summary.transpose(..., "pair", "window")
    order = list(summary["status"].dims)
    return summary.to_dataframe(order)[[*(c for c in summary.coords if c not in order), *summary]]


def _dcca_coefficient(result: xr.Dataset) -> dict[str, xr.DataArray]:
    if "rho" not in result or "scale" not in result.dims or 2 not in result.indexes.get("q", ()):
        return {}
    at = result.sel(q=2, drop=True).isel(scale=abs(result["scale"].values - DCCA_SCALE).argmin())
    names = [name for name in ("rho", "rho_low", "rho_high", "rho_p_value") if name in result]
    columns = {name.replace("rho", "rho_dcca"): at[name] for name in names}
    columns["rho_dcca_scale"] = at["scale"]
    return {name: column.drop_vars("scale") for name, column in columns.items()}


def print_summary(
    table: pd.DataFrame,
    result: xr.Dataset,
    coupling: xr.Dataset | None = None,
    most: int = MOST_ROWS,
) -> None:
    """A row for each pair and period; over rolling windows, medians. Then the tests' verdicts."""
    n_windows = table.index.get_level_values("window").nunique()
    periods = "window_start" in table
    rolling = n_windows > 1 and not periods
    places = [name for name in table.index.names if name != "window"]
    keys = places + ["window"] * periods
    fitted = table[table["status"] == OK]
    n_empty = len(table.groupby(keys)) - len(groups := fitted.groupby(keys, sort=False))
    if fitted.empty:
        say("Nothing could be fitted.")
        return
    names = _columns(fitted)
    shown, ranked = groups.size().index, len(table.groupby(places)) > MOST_UNRANKED
    tests = [name for name in table if name.startswith("p_adjusted_")]
    if ranked and (names or tests):
        score = groups[names[0]].median() if names else -groups[tests[0]].median()
        if names and f"{names[0]}_low" in table:
            score += TIE * groups[f"{names[0]}_low"].median().fillna(0)
        score = score.groupby(places, sort=False).transform("median")  # periods stay together
        shown = score.sort_values(ascending=False, kind="stable").index
    rest, shown = len(shown) - most, shown[:most]
    chosen = fitted[fitted.reset_index().set_index(keys).index.isin(shown)]

    if names:
        level = (result if coupling is None else coupling).attrs.get("level")
        _print(_estimates(chosen, keys, names, rolling, level).loc[shown], periods)
    if tests:
        say(f"Against {result.attrs.get('null')!r} surrogates:")
        verdicts = {
            _test_heading(name.removeprefix("p_adjusted_"), rolling): _verdict(
                chosen[name], keys, rolling
            )
            for name in tests
        }
        _print(pd.DataFrame(verdicts).loc[shown], periods)
    if rest > 0:
        say(f"... and {rest:,} more.")
    if ranked and (names or tests):
        say(f"Rows are ranked by {names[0].removeprefix(COUPLING) if names else 'p-value'}.")
    if n_empty:
        say(f"Rows without a fit are left out ({n_empty:,}).")
    if rolling:
        say(f"Values are medians over the windows that could be fitted, of {n_windows:,}.")
    _explain(names, bool(tests), rolling)
    if "rho_dcca" in names:
        say(f"rho_dcca is the DCCA coefficient at scale {table['rho_dcca_scale'].iloc[0]}.")


def _columns(table: pd.DataFrame) -> list[str]:
    lead = next((name for name in COLUMNS if name in table), None)
    if lead == "lam_xy":
        single = (table["series_x"] == table["series_y"]).all()
        return ["lam2_x"] if single else ["rho", "lam2_x", "lam2_y", "lam_xy"]
    names = [] if lead is None else [lead, *(name for name in COLUMNS[lead] if name in table)]
    if (table["series_x"] == table["series_y"]).all():  # one series is its own x and y
        return [name for name in names if name not in ("h2_x", "h2_y", "width_y", "rho_dcca")]
    return names


def _estimates(
    table: pd.DataFrame, keys: list[Hashable], names: list[str], rolling: bool, level: float | None
) -> pd.DataFrame:
    groups = table.groupby(keys, sort=False)
    cells = {"windows": groups.size().astype(str)} if rolling else {}
    for name in names:
        cells[name.removeprefix(COUPLING)] = groups[name].median().map(_number)
        if name in (names[0], "rho_dcca") and f"{name}_low" in table and not rolling:
            low, high = (groups[f"{name}_{end}"].first().map(_number) for end in ("low", "high"))
            heading = "interval" if level is None else f"{100 * level:g}% interval"
            cells[heading] = (low + " to " + high).where(low != "-", "-")
        if name == names[0] and name.removeprefix(COUPLING) == "rho":
            p_values = table[name.replace("rho", "p_adjusted")]
            cells["coupled" if rolling else "p"] = _verdict(p_values, keys, rolling)
    return pd.DataFrame(cells)


def _number(value: float) -> str:
    return "-" if pd.isna(value) else f"{value:.3f}"


def _test_heading(statistic: str, rolling: bool) -> str:
    return f"{statistic} rejects" if rolling else f"p({statistic})"


def _verdict(p_values: pd.Series, keys: list[Hashable], rolling: bool) -> pd.Series:
    groups = p_values.groupby(keys, sort=False)
    if not rolling:
        return groups.first().map(lambda p: "<0.001" if p < 0.001 else _number(p))
    rejected = (p_values <= LEVEL).groupby(keys, sort=False).sum()
    return rejected.astype(str) + " of " + groups.count().astype(str)


def _print(cells: pd.DataFrame, periods: bool) -> None:
    rows = cells.reset_index().astype(object).map(label_text)
    header = ["period" if periods and name == "window" else str(name) for name in rows]
    print_table(header, rows.values.tolist(), n_text=cells.index.nlevels)


def _explain(names: list[str], tested: bool, rolling: bool) -> None:
    coupled = bool(names) and names[0].removeprefix(COUPLING) == "rho"
    if coupled:
        say("rho is the correlation of the two cascades, and needs both to be intermittent (lam2).")
    if "rho_mf" in names:
        say("rho_mf and the c's mix in same-day noise, which survives a shuffle of time.")
    if "h2" in names:
        say("h2 is h at q = 2, which is 0.5 for noise; h_spread is its range over q > 0.")
    if (coupled or tested) and rolling:
        say(f"Counts are of windows with an adjusted p-value of at most {LEVEL}.")
    elif coupled or tested:
        say("p-values are adjusted for the false discovery rate.")


def _text(value: object) -> str:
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
