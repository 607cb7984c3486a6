"""The netCDF file itself: its layout, and reading and writing regions of it."""

import time
import zlib
from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from functools import cache
from math import prod
from pathlib import Path
from typing import Any, Literal

import numpy as np
import xarray as xr
from xarray.backends import NetCDF4DataStore

from xjmfa._archive.blocks import Region, Regions
from xjmfa._archive.interrupts import uninterrupted
from xjmfa._core.arrays import Array
from xjmfa._schema import FORMAT
from xjmfa._version import __version__

# CF times do not say which type they were; this attribute lets them come back as they went in.
TIME_TYPE = "xjmfa_time_type"
REFERENCE = (
    "Xie, Jiang, Gu, Xiong and Zhou (2015), Joint multifractal analysis based on the partition "
    "function approach, New Journal of Physics"
)
COMPRESSED_CHUNK_BYTES = 2**20
COPY_BYTES = 32 * 2**20
# A classic netCDF file with nothing in it.
EMPTY_FILE = b"CDF\x01".ljust(4096, b"\0")
# How long the cleanup after a failure waits for the lock.
CLOSING_SECONDS = 3.0


@cache
def library_lock() -> Any:
    """netCDF-C is not thread-safe, so every call on it must hold the lock that xarray reads under.

    xarray shows that lock only on a store.
    """
    with uninterrupted(), NetCDF4DataStore.open(EMPTY_FILE) as store:
        return store.lock


@contextmanager
def _locked() -> Iterator[None]:
    """The lock is released by Python code, which a Ctrl-C could cut short and so keep it shut."""
    with uninterrupted(), library_lock():
        yield


@contextmanager
def opened(path: Path, mode: Literal["r", "a"]) -> Iterator[Any]:
    import netCDF4

    file = None
    try:
        with _locked():
            file = netCDF4.Dataset(path, mode)
            file.set_auto_maskandscale(False)
        yield file
        with _locked():
            file.close()
    except BaseException:
        if file is not None:
            _abandon(file)
        raise


def _abandon(file: Any) -> None:
    """Close without hanging: a Ctrl-C in one of xarray's own reads can leave the lock shut."""
    lock, deadline = library_lock(), time.monotonic() + CLOSING_SECONDS
    with uninterrupted():
        while not lock.acquire(blocking=False):
            if time.monotonic() > deadline:
                return
            time.sleep(0.001)
        try:
            # After a failed write the close fails too, and would hide the cause.
            with suppress(OSError, RuntimeError):
                if file.isopen():
                    file.close()
        finally:
            lock.release()


def lay_out(
    path: Path, labels: xr.Dataset, arrays: Mapping[Hashable, xr.Variable], compressed: bool
) -> None:
    """Write ``labels``, and make room for ``arrays``, of which only the form is used.

    Without compression each array is one contiguous range, placed here once and for all. Writing
    values then changes none of the file's structure, so a kill cannot damage it.
    """
    labels = labels.drop_encoding().copy()
    for name, variable in labels.variables.items():
        if variable.dtype.kind == "M":
            variable.attrs[TIME_TYPE] = str(variable.dtype)
        elif variable.dtype == object and hasattr(variable.values.flat[0], "calendar"):
            variable.attrs[TIME_TYPE] = "cftime"
        if name in labels.coords and variable.dtype.kind == "f":
            variable.encoding["_FillValue"] = None  # CF allows no missing labels
    note = f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ} saved by xjmfa {__version__}"
    labels.attrs = {
        "title": "Joint multifractal analysis",
        "source": f"xjmfa {labels.attrs.get('xjmfa_version', __version__)}",
        "references": REFERENCE,
        **labels.attrs,
        "Conventions": "CF-1.11",
        "history": f"{labels.attrs.get('history', '')}\n{note}".strip(),
        "xjmfa_format": FORMAT,
    }
    with uninterrupted():
        labels.to_netcdf(path, engine="netcdf4")

    auxiliary = {str(n): {*c.dims} for n, c in labels.coords.items() if n not in labels.dims}
    unclaimed = set(auxiliary)
    with opened(path, "a") as file, _locked():
        for name, variable in arrays.items():
            own = [n for n, dims in auxiliary.items() if dims <= {*variable.dims}]
            unclaimed -= set(own)
            _create(file, str(name), variable, compressed, own)
        if not unclaimed and "coordinates" in file.ncattrs():
            file.delncattr("coordinates")  # xarray's own way to name them, which CF lacks


def add_attrs(path: Path, attrs: Mapping[str, str]) -> None:
    with opened(path, "a") as file, _locked():
        file.setncatts(attrs)


def _create(
    file: Any, name: str, variable: xr.Variable, compressed: bool, coords: list[str]
) -> None:
    for dim, size in variable.sizes.items():
        if dim not in file.dimensions:
            file.createDimension(dim, size)
    storage: dict[str, Any] = {"contiguous": True}
    if compressed and variable.ndim:
        chunk = _slab(variable.shape, COMPRESSED_CHUNK_BYTES // variable.dtype.itemsize)
        storage = {"compression": "zlib", "complevel": 1, "shuffle": True, "chunksizes": chunk}
    # No filling: every value is written before the file takes its name.
    created = file.createVariable(name, variable.dtype, variable.dims, fill_value=False, **storage)
    created.setncatts({key: value for key, value in variable.attrs.items() if key != "_FillValue"})
    if coords:
        created.coordinates = " ".join(coords)
    if not compressed:
        created[(-1,) * variable.ndim or ...] = 0  # HDF5 places an array at its first write


def _slab(shape: tuple[int, ...], most: int) -> list[int]:
    """The largest contiguous piece of ``shape`` with at most ``most`` entries."""
    return [min(size, max(1, most // prod(shape[axis + 1 :]))) for axis, size in enumerate(shape)]


def write_regions(file: Any, regions: Regions, values: Mapping[Hashable, Array]) -> int:
    """Write a block through to the operating system, and return its checksum."""
    with _locked():
        stored = [
            np.asarray(values[name], file.variables[name].dtype, order="C") for name in regions
        ]
        for (name, region), array in zip(regions.items(), stored, strict=True):
            file.variables[name][region or ...] = array
        file.sync()
    checksum = 0
    for array in stored:
        checksum = zlib.crc32(array.data, checksum)
    return checksum


def read_region(file: Any, name: Hashable, region: Region) -> Array:
    with _locked():
        return np.asarray(file.variables[name][region or ...], order="C")


def checksum_regions(file: Any, regions: Regions) -> int:
    checksum = 0
    for name, region in regions.items():
        checksum = zlib.crc32(read_region(file, name, region).data, checksum)
    return checksum


def copy_regions(variable: xr.Variable) -> list[Region]:
    """Pieces of whole compressed chunks, small enough to hold in memory."""
    chunk = _slab(variable.shape, COMPRESSED_CHUNK_BYTES // variable.dtype.itemsize)
    counts = tuple(-(-size // step) for size, step in zip(variable.shape, chunk, strict=True))
    several = _slab(counts, COPY_BYTES // COMPRESSED_CHUNK_BYTES)
    steps = [step * n for step, n in zip(chunk, several, strict=True)]
    return [
        tuple(slice(i * step, (i + 1) * step) for i, step in zip(index, steps, strict=True))
        for index in np.ndindex(*(-(-c // n) for c, n in zip(counts, several, strict=True)))
    ]
