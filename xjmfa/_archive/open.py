"""Opening an archive."""

import os
from collections.abc import Hashable
from math import prod
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from xarray.backends import CachingFileManager, NetCDF4DataStore

from xjmfa._archive.netcdf import TIME_TYPE, library_lock
from xjmfa._engine.chunks import TASK_BYTES
from xjmfa._errors import Remedy, XjmfaError
from xjmfa._schema import FORMAT

ARCHIVE_PREFIX = "xjmfa-archive-"
HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"
WITHIN_A_CELL = ("p", "q", "scale", "component", "statistic")


def open_result(path: str | os.PathLike[str]) -> xr.Dataset:
    """Open an archive written by ``result.jmfa.save(path)``, lazily.

    The labels are read at once, and the values when they are used. The file stays open until the
    Dataset's ``close()``, which a ``with`` block calls.

    Raises
    ------
    XjmfaError
        If the file is missing, not xjmfa's, cut short, or of a newer format.

    See Also
    --------
    Dataset.jmfa.save : Writes an archive.
    """
    file = Path(path).expanduser().absolute()
    raw = _open_raw(file, repr(os.fspath(path)))
    try:
        _check(raw, repr(os.fspath(path)))
        result = _decode(raw, file)
    except BaseException:
        raw.close()
        raise
    result.set_close(raw.close)
    return result


def _version(file: str | Path) -> tuple[int, int, int]:
    stat = os.stat(file)
    return stat.st_ino, stat.st_size, stat.st_mtime_ns


def _open_version(file: str, version: tuple[int, int, int], mode: Any) -> Any:
    """Runs again after close(), and on workers; by then the path may hold another result."""
    import netCDF4

    if _version(file)[1:] != version[1:]:  # the inode can differ between machines
        raise XjmfaError(f"{file!r} has changed since it was opened. Open it again.")
    return netCDF4.Dataset(file, mode)


def _open_raw(file: Path, name: str) -> xr.Dataset:
    try:
        with file.open("rb") as stream:
            start = stream.read(len(HDF5_SIGNATURE))
    except OSError as error:
        if file.with_name(file.name + ".partial").is_dir():
            raise XjmfaError(
                f"The save of {name} has not finished. If it was cut off, run it again to resume."
            ) from None
        raise XjmfaError(f"Cannot open {name}: {error.strerror}.") from error
    if not (HDF5_SIGNATURE.startswith(start) or start.startswith(b"CDF")):
        raise XjmfaError(f"{name} is not an xjmfa archive: it is not a netCDF file.")
    try:
        lock = library_lock()
        # With the version among its arguments, no cache hands out the file that this one replaced.
        manager = CachingFileManager(_open_version, str(file), _version(file), mode="r", lock=lock)
        store = NetCDF4DataStore(manager, mode="r", lock=lock)
        return xr.open_dataset(store, decode_cf=False, cache=False)
    except (OSError, RuntimeError) as error:
        raise XjmfaError(
            f"{name} is truncated or damaged, or another program is writing it ({error}). "
            "Copy it again, or save it again."
        ) from error


def _check(raw: xr.Dataset, name: str) -> None:
    version = raw.attrs.get("xjmfa_format")
    if not isinstance(version, int | np.integer) or version < 1:
        raise XjmfaError(
            f"{name} is not an xjmfa archive: it lacks the attribute xjmfa_format. "
            "To read series from it,",
            remedy=Remedy("use read_series().", "use xjmfa inspect or xjmfa analyze."),
        )
    if version > FORMAT:
        raise XjmfaError(
            f"{name} has the newer archive format {version}; this xjmfa reads up to {FORMAT}. "
            "Upgrade xjmfa."
        )
    # What a failed to_netcdf() has not written holds netCDF's fill value, which is negative.
    if "status" in raw and raw["status"].dtype.kind == "i" and (raw["status"] < 0).any():
        raise XjmfaError(f"{name} is incomplete: its writing was cut off. Save it again.")


def _decode(raw: xr.Dataset, file: Path) -> xr.Dataset:
    coders: dict[Any, Any] = {}
    for name, variable in raw.variables.items():
        kind = variable.attrs.pop(TIME_TYPE, None)
        if kind == "cftime":
            coders[name] = xr.coders.CFDatetimeCoder(use_cftime=True)
        elif kind is not None:
            coders[name] = xr.coders.CFDatetimeCoder(time_unit=np.datetime_data(kind)[0])  # type: ignore[arg-type]
        elif "since" in str(variable.attrs.get("units")) and "calendar" not in variable.attrs:
            coders[name] = False  # it went in as a plain number
    durations = xr.coders.CFTimedeltaCoder(decode_via_units=False)
    result = xr.decode_cf(raw, decode_times=coders, decode_timedelta=durations).drop_encoding()
    chunks = _chunks(result)
    # The name must change with the file, or Dask would reuse values of an earlier one.
    lazy = result.chunk(chunks, name_prefix=ARCHIVE_PREFIX, token=f"{file}{_version(file)}")
    return lazy.assign_coords(
        {n: v.compute() for n, v in result.coords.variables.items() if n not in result.dims}
    )


def _chunks(result: xr.Dataset) -> dict[Hashable, int]:
    """Whole cells, in the order of the file, up to the size of a task."""
    cells = [dim for dim in result.dims if dim not in WITHIN_A_CELL]
    largest = max(
        (v.variable for v in result.data_vars.values()), key=lambda v: v.size, default=None
    )
    cells.sort(
        key=lambda d: largest.dims.index(d) if largest is not None and d in largest.dims else -1
    )
    cell_bytes = max(1, result.nbytes // max(1, prod(result.sizes[dim] for dim in cells)))
    room, chunks = max(1, TASK_BYTES // cell_bytes), dict.fromkeys(result.dims, -1)
    for dim in reversed(cells):
        chunks[dim] = max(1, min(room, result.sizes[dim]))
        room = max(1, room // chunks[dim])
    return chunks
