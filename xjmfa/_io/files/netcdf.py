"""A netCDF file -> its series."""

import numpy as np
import xarray as xr

from xjmfa._errors import XjmfaError
from xjmfa._io.files.grid import Options
from xjmfa._io.files.sources import Source, check_size
from xjmfa._panel.axis import find_time, order_in_time
from xjmfa._panel.checks import listing
from xjmfa._panel.series import series_names


def read_netcdf(source: Source, options: Options, notes: list[str]) -> list[xr.DataArray]:
    """Other dimensions and calendars are kept."""
    try:
        with xr.open_dataset(memoryview(source.data), engine="netcdf4") as file:
            if "xjmfa_format" in file.attrs:
                raise XjmfaError("this is an archive of results, not of series.")
            dim = find_time(file, options.time)
            names = [n for n in series_names(file, dim) if file[n].dtype.kind in "fiu"]
            chosen = [name for name in names if options.column in (None, name)]
            if not chosen:
                raise XjmfaError(f"`column=` can name these numeric series: {listing(names)}.")
            if left := [name for name in file.data_vars if name not in chosen]:
                notes.append(f"{source.name}: left out the variables {listing(left)}")
            check_size(source.name, sum(8 * file[name].size for name in chosen))
            data = order_in_time(file[chosen].load(), dim).rename({dim: "time"}).drop_encoding()
    except (OSError, RuntimeError, ValueError) as error:
        raise XjmfaError(f"{source.name!r}: {str(error).replace('`dim=', '`time=')}") from error
    return [
        data[name].astype(np.float64).assign_attrs(source_file=source.name, source_column=name)
        for name in chosen
    ]
