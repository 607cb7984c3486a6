"""``read_series``."""

import os
import re
from pathlib import Path

import xarray as xr

from xjmfa._errors import XjmfaError
from xjmfa._tables import netcdf, workbook
from xjmfa._tables.assembling import read_table
from xjmfa._tables.decoding import to_utf8
from xjmfa._tables.delimited import split_text
from xjmfa._tables.joining import Part, join
from xjmfa._tables.request import Options, Report
from xjmfa._tables.unpacking import load


def read_series(
    *paths: str | os.PathLike[str],
    column: str | None = None,
    time: str | None = None,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> xr.Dataset:
    """Read series from delimited text, workbooks or netCDF, and join them on time.

    A table may have one column per series, the open, high, low and close of one asset, rows of
    date, ticker and value, or stacked headers of field and ticker. Formats are decided from
    whole columns, and a file that can be read in two ways is refused.

    Parameters
    ----------
    *paths : str or path-like
        Local files, also packed as .gz, .bz2, .xz or .zip, of at most 1 GiB each when unpacked.
    column : str, optional
        The column to read, by name or by number from 1; in netCDF, the variable. By default the
        adjusted close, else the close, of price bars, and otherwise every column of numbers.
    time : str, optional
        The column of times, by name or by number from 1; in netCDF, the dimension.
    dayfirst : bool, optional
        Whether 01/02/2024 is the first of February.
    decimal : {".", ","}, optional
        The decimal mark of numbers that are stored as text.
    sheet : str, optional
        The name of the sheet, for a workbook with several sheets of data.
    encoding : str, optional
        The encoding of text that has no byte-order mark, such as ``"cp1252"``.

    Returns
    -------
    xarray.Dataset
        One float64 variable per series, with the attributes ``source_file`` and
        ``source_column``, on the sorted union of the files' times. Daily bars keep their local
        date, other times with an offset become UTC, and rows without times are numbered from 0.
        The attribute ``notes`` has a line for each thing that was skipped or assumed.

    Raises
    ------
    XjmfaError
        If a file is missing, too large or ambiguous, a cell is unreadable, or a time has two
        values. The message gives the file, the line and the remedy.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "gold.csv")
    ...     _ = path.write_text("Date;Price\\n15.01.2024;2.054,5\\n12.01.2024;2.049,25\\n")
    ...     prices = read_series(path)
    >>> prices.gold.values.tolist()
    [2049.25, 2054.5]
    """
    options = Options(column, time, dayfirst, decimal, sheet, encoding)
    _check_arguments(paths, options)
    parts = [_read_file(Path(os.path.expanduser(path)), options) for path in paths]
    data = join(parts)
    return data.assign_attrs(notes="\n".join(note for part in parts for note in part.report.notes))


def _check_arguments(paths: tuple[object, ...], options: Options) -> None:
    if not paths:
        raise XjmfaError("Name at least one file to read.")
    for path in paths:
        text = os.fspath(path) if isinstance(path, str | os.PathLike) else None
        if not isinstance(text, str) or "\0" in text:
            raise XjmfaError(f"{path!r} is not a path. Give each file as an argument of its own.")
        if re.match(r"(https?|ftp|s3|gs|file):/", text, re.IGNORECASE):
            raise XjmfaError(f"{text!r} is a URL. Download it, and name the local file.")
    if options.decimal not in (None, ".", ","):
        raise XjmfaError(f'Set `decimal="."` or `decimal=","`, not {options.decimal!r}.')
    if not isinstance(options.dayfirst, bool | None):
        raise XjmfaError(f"Set `dayfirst=True` or `dayfirst=False`, not {options.dayfirst!r}.")
    for name in ("column", "time", "sheet", "encoding"):
        if not isinstance(value := getattr(options, name), str | None):
            raise XjmfaError(f"`{name}=` takes one name as a string, not {value!r}.")


def _read_file(path: Path, options: Options) -> Part:
    report = Report(path.name or str(path))
    content, stem = load(path, report)
    if content.startswith(netcdf.SIGNATURES):
        data = netcdf.read_netcdf(content, stem, options, report)
    else:
        if content.startswith(workbook.SIGNATURES):
            grid, report = workbook.read_sheet(content, options.sheet, report)
        else:
            grid = split_text(to_utf8(content, options.encoding, report), options.decimal, report)
        data = read_table(grid, stem, options, report)
    return Part(data, path, stem, report)
