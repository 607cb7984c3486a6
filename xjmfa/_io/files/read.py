"""Files of any kind -> one Dataset."""

import os
from collections import Counter
from pathlib import Path
from typing import Literal

import xarray as xr

from xjmfa._errors import XjmfaError
from xjmfa._io.files.decoding import decode
from xjmfa._io.files.grid import Options
from xjmfa._io.files.netcdf import read_netcdf
from xjmfa._io.files.sources import Source, open_sources
from xjmfa._io.files.table import file_stem, read_table
from xjmfa._io.files.text import read_text
from xjmfa._io.files.workbook import read_workbook
from xjmfa._panel.checks import check_choice


def read_series(
    *paths: str | os.PathLike[str],
    column: str | int | None = None,
    time: str | int | None = None,
    dayfirst: bool | None = None,
    decimal: Literal[".", ","] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> xr.Dataset:
    """Read files into one float variable per series, on the sorted union of their times.

    It takes CSV and other delimited text, Excel and netCDF, also in .gz and .zip, up to 512 MiB a
    file when unpacked. A table may have a column per series, a row per date and ticker, or bars,
    of which the adjusted close or else the close is read. Each format is decided from its whole
    column, and what stays ambiguous is refused, with the argument that settles it.

    Parameters
    ----------
    *paths
        Local files. The other arguments apply to all of them.
    column, time
        The column of values and the column of times, by name or by number from 1.
    dayfirst
        Whether 01/02/2020 is the first of February.
    decimal
        The decimal mark.
    sheet
        The name of a workbook's sheet.
    encoding
        The encoding of text without a byte-order mark, such as "cp1251".

    Returns
    -------
    xarray.Dataset
        Each variable has the attributes ``source_file`` and ``source_column``. The attribute
        ``notes`` lists, a line each, whatever was skipped or assumed.

    Raises
    ------
    XjmfaError
        With file and line, for an unreadable cell or a time with two different values.
    """
    if not paths or not all(isinstance(path, str | os.PathLike) for path in paths):
        raise XjmfaError("read_series() takes the paths of files, as in read_series('a.csv').")
    if decimal is not None:
        check_choice("decimal", decimal, (".", ","))
    if dayfirst not in (None, True, False):
        raise XjmfaError(f"`dayfirst=` must be True or False, not {dayfirst!r}.")
    column, time, sheet = (None if name is None else str(name) for name in (column, time, sheet))
    options = Options(
        column, time, None if dayfirst is None else bool(dayfirst), decimal, sheet, encoding
    )
    notes: list[str] = []
    series = [
        one
        for path in paths
        for source in open_sources(Path(path).expanduser(), notes)
        for one in _read(source, options, notes)
    ]
    _check_axes(series)
    named = dict(zip(_distinct_names(series, notes), series, strict=True))
    try:
        aligned = xr.align(*named.values(), join="outer", copy=False)
        data = xr.merge(
            [one.rename(n) for n, one in zip(named, aligned, strict=True)],
            compat="equals",
            join="exact",
            combine_attrs="override",
        )
    except (ValueError, TypeError) as error:
        raise XjmfaError(f"The files cannot be joined: {error}") from error
    data.attrs = {"notes": "\n".join(notes)} if notes else {}
    return data


def _read(source: Source, options: Options, notes: list[str]) -> list[xr.DataArray]:
    if source.kind == "netcdf":
        return read_netcdf(source, options, notes)
    if source.kind == "workbook":
        return read_table(read_workbook(source, options.sheet, notes), options)
    text = decode(source, options.encoding, notes)
    if not text.strip():
        raise XjmfaError(f"{source.name!r} is empty.")
    return read_table(read_text(source.name, text, options.decimal, notes), options)


def _check_axes(series: list[xr.DataArray]) -> None:
    files = {}
    for one in series:
        index = one.get_index("time")
        kind = "dates" if index.dtype.kind == "M" else getattr(index, "calendar", "row numbers")
        files[kind] = one.attrs["source_file"]
    if len(files) > 1:
        kinds = " and ".join(f"{file!r} has {kind}" for kind, file in files.items())
        raise XjmfaError(f"The files' times cannot be joined: {kinds}.")


def _distinct_names(series: list[xr.DataArray], notes: list[str]) -> list[str]:
    """A name that several series share gains its file and, if that is not enough, a number."""
    counts = Counter(["time", *(one.name for one in series)])
    names: dict[str, None] = {}
    for one in series:
        name, stem = str(one.name), file_stem(one.attrs["source_file"])
        if counts[one.name] > 1:
            base = name = name if name == stem else f"{name} ({stem})"
            number = 1
            while name in names or name == "time" or counts[name] == 1:
                name = f"{base} {(number := number + 1)}"
            notes.append(
                f"{one.attrs['source_file']}: {one.name!r} is not unique, so it is {name!r}"
            )
        names[name] = None
    return list(names)
