"""``xjmfa inspect``, and the options with which files are read."""

from pathlib import Path
from typing import Annotated, Any

import numpy as np
import xarray as xr
from typer import Argument, Option

from xjmfa._cli.terminal import complain, print_table
from xjmfa._input.axis import find_time
from xjmfa._input.series import series_names
from xjmfa._tables import read_series
from xjmfa._wording import label_text

Files = Annotated[list[Path], Argument(help="CSV or other text, Excel or netCDF files.")]
Column = Annotated[str | None, Option(help="The column to read, such as Open.")]
Time = Annotated[str | None, Option(help="The column that holds the times.")]
Dayfirst = Annotated[bool | None, Option(help="Whether 01/02 is the first of February.")]
Decimal = Annotated[str | None, Option(help="The decimal mark: . or ,")]
Sheet = Annotated[str | None, Option(help="The sheet of a workbook.")]
Encoding = Annotated[str | None, Option(help="The text encoding, such as cp1252.")]


def read(files: list[Path], **options: Any) -> xr.Dataset:
    data = read_series(*files, **options)
    for note in data.attrs.get("notes", "").splitlines():
        complain("Note", note)
    return data


def inspect(
    files: Files,
    column: Column = None,
    time: Time = None,
    dayfirst: Dayfirst = None,
    decimal: Decimal = None,
    sheet: Sheet = None,
    encoding: Encoding = None,
) -> None:
    """Show what is read from files: series, column, dates, count and gaps.

    Gaps are the times between a series' first and last value at which it has none.
    """
    data = read(**locals())
    dim = find_time(data, None)
    times, rows = data.get_index(dim).values, []
    for name in series_names(data, dim):
        variable = data[name].transpose(..., dim)
        source = [str(variable.attrs.get(key, "")) for key in ("source_file", "source_column")]
        for cell in np.ndindex(variable.shape[:-1]):
            where = [
                label_text(data[d].values[i]) for d, i in zip(variable.dims, cell, strict=False)
            ]
            label = f"{name} ({', '.join(where)})" if where else str(name)
            rows.append([label, *source, *_extent(variable.values[cell], times)])
    header = ["series", "file", "column", "from", "to", "count", "gaps", "first", "last"]
    print_table(header, rows, n_text=5)


def _extent(values: np.ndarray, times: np.ndarray) -> list[str]:
    present = np.flatnonzero(~np.isnan(values))
    if not present.size:
        return ["", "", "0", "", "", ""]
    first, last = present[[0, -1]]
    return [
        *(label_text(times[k]) for k in (first, last)),
        f"{present.size:,}",
        f"{last - first + 1 - present.size:,}",
        *(f"{values[k]:.8g}" for k in (first, last)),
    ]
