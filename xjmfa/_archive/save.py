"""Streaming a result into an archive, and resuming where a save was cut off."""

import os
import shutil
from collections.abc import Hashable, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import DTypeLike

from xjmfa._archive import netcdf
from xjmfa._archive.blocks import Blocks, compute_given, cut_into_blocks, fingerprint
from xjmfa._archive.staging import Staging, staged
from xjmfa._arguments import check_choice
from xjmfa._engine.progress import progress_bar
from xjmfa._errors import XjmfaError
from xjmfa._results.kinds import check_result
from xjmfa._schema import LONG_NAMES, is_portable
from xjmfa._wording import listing, size_text

Variables = dict[Hashable, xr.Variable]


def save(
    data: xr.Dataset | xr.DataArray,
    path: str | os.PathLike[str],
    overwrite: bool,
    resume: bool,
    dtype: DTypeLike,
    compression: str | None,
    progress: bool | None,
) -> Path:
    result = _check(check_result(data, "save()"))
    if compression is not None:
        check_choice("compression", compression, ("zlib",))
    numeric = {n: v.variable for n, v in result.data_vars.items() if v.dtype.kind in "fiu"}
    stored = _stored_forms(numeric, dtype)
    # Each adjusted p-value needs all the blocks. Left in them, it would make every block wait for
    # the last, and a resumed save compute them all again.
    lazy = {n: v for n, v in numeric.items() if v.chunks and n != "p_adjusted"}

    with staged(path, overwrite) as staging:
        size = sum(variable.nbytes for variable in stored.values())
        labels = result.drop_vars(numeric)
        total = (size + 4 * labels.nbytes) * (2 if compression else 1)
        staging.check_room(
            total - (staging.blocks.stat().st_size if staging.blocks.exists() else 0)
        )
        labels, blocks = labels.compute(), cut_into_blocks(lazy)
        forms = [(n, v.dims, v.shape, v.dtype, v.attrs) for n, v in stored.items()]
        token = fingerprint(blocks, (labels, forms))

        finished = _finished_blocks(staging, blocks, token) if resume else set()
        if not finished:
            staging.discard()
        staging.compressed.unlink(missing_ok=True)
        staging.check_room(total - _bytes_of(finished, blocks, stored))
        with _writing(staging):
            if not finished:
                netcdf.lay_out(staging.blocks, labels, stored, compressed=False)
        _write_blocks(staging, blocks, finished, token, progress)
        with _writing(staging):
            _write_rest(staging, {n: v for n, v in numeric.items() if n not in lazy}, lazy)
            if compression:
                _compress(staging, labels, stored, progress)
            staging.publish(staging.compressed if compression else staging.blocks)
    return staging.target


def _check(result: xr.Dataset) -> xr.Dataset:
    """Refuse now what netCDF would refuse, or misread, later."""
    if "xjmfa_format" not in result.attrs and not any(n in LONG_NAMES for n in result.data_vars):
        raise XjmfaError("save() writes results of xjmfa. For other data, use to_netcdf().")
    names = [*result.variables, *result.dims]
    if wrong := [name for name in names if not isinstance(name, str) or "/" in name]:
        raise XjmfaError(f"netCDF cannot name a variable or dimension {listing(wrong)}. Rename it.")
    if stacked := [dim for dim in result.dims if result.get_index(dim).nlevels > 1]:
        raise XjmfaError(f"netCDF cannot hold the MultiIndex {listing(stacked)}. Unstack it.")
    if odd := [n for n, v in result.variables.items() if not isinstance(v.dtype, np.dtype)]:
        raise XjmfaError(f"netCDF cannot hold the type of {listing(odd)}. Convert it to text.")
    for attrs in (result.attrs, *(variable.attrs for variable in result.variables.values())):
        if wrong := [k for k, v in attrs.items() if not is_portable(v)]:
            raise XjmfaError(f"The attribute {listing(wrong)} must be text or numbers for netCDF.")
    return result


def _stored_forms(variables: Variables, dtype: Any) -> Variables:
    """Variables without values, in the types that the file will hold."""
    name = getattr(dtype, "__name__", str(dtype))
    name = "float64" if name == "float" else name
    check_choice("dtype", name, ("float64", "float32"))
    return {
        key: xr.Variable(
            v.dims,
            np.broadcast_to(np.zeros((), name if v.dtype.kind == "f" else v.dtype), v.shape),
            v.attrs,
        )
        for key, v in variables.items()
    }


def _finished_blocks(staging: Staging, blocks: Blocks, token: str) -> set[int]:
    """The journal's blocks whose values are really in the file; a power cut can lose some."""
    journal = staging.read_journal(token)
    if not journal:
        return set()
    try:
        with netcdf.opened(staging.blocks, "r") as file:
            return {
                number
                for number, checksum in journal.items()
                if number < len(blocks.parts)
                and netcdf.checksum_regions(file, blocks.regions(number)) == checksum
            }
    except (OSError, RuntimeError, KeyError):
        return set()


def _bytes_of(numbers: set[int], blocks: Blocks, stored: Variables) -> int:
    regions = (item for number in numbers for item in blocks.regions(number).items())
    return sum(stored[name].values[region].nbytes for name, region in regions)


@contextmanager
def _writing(staging: Staging) -> Iterator[None]:
    """netCDF reports a full disk as no more than "HDF error"."""
    try:
        yield
    except (OSError, RuntimeError) as error:
        free = size_text(shutil.disk_usage(staging.folder).free)
        raise XjmfaError(
            f"Writing {str(staging.target)!r} failed ({error}), with {free} of disk free. "
            "If the disk is full, make room and run it again: it resumes from the finished blocks."
        ) from error


def _write_blocks(
    staging: Staging, blocks: Blocks, finished: set[int], token: str, progress: bool | None
) -> None:
    wanted = [number for number in range(len(blocks.parts)) if number not in finished]
    if not wanted:
        return
    with ExitStack() as stack:
        advance = stack.enter_context(
            progress_bar("Saving", len(blocks.parts), progress, len(finished))
        )
        with _writing(staging):
            file = stack.enter_context(netcdf.opened(staging.blocks, "a"))
        for number, values in stack.enter_context(closing(blocks.compute(wanted))):
            with _writing(staging):
                checksum = netcdf.write_regions(file, blocks.regions(number), values)
                staging.record(token, number, checksum)
            advance()


def _write_rest(staging: Staging, variables: Variables, written: Variables) -> None:
    with netcdf.opened(staging.blocks, "a") as file:
        for name, variable in variables.items():
            if variable.chunks:
                known = {}
                if "p_value" in written and file["p_value"].dtype == written["p_value"].dtype:
                    known = {"p_value": netcdf.read_region(file, "p_value", ())}
                variable = compute_given(variable, [(written[n].data, known[n]) for n in known])
            for region in netcdf.copy_regions(variable):
                netcdf.write_regions(file, {name: region}, {name: variable[region].values})


def _compress(
    staging: Staging, labels: xr.Dataset, stored: Variables, progress: bool | None
) -> None:
    """A second pass, because a compressed file changes its structure with every write."""
    netcdf.lay_out(staging.compressed, labels, stored, compressed=True)
    pieces = [(name, region) for name, v in stored.items() for region in netcdf.copy_regions(v)]
    with (
        netcdf.opened(staging.blocks, "r") as source,
        netcdf.opened(staging.compressed, "a") as file,
        progress_bar("Compressing", len(pieces), progress) as advance,
    ):
        for name, region in pieces:
            values = netcdf.read_region(source, name, region)
            netcdf.write_regions(file, {name: region}, {name: values})
            advance()
