"""The files that ``xjmfa analyze`` writes, and where it computes."""

from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import NamedTuple

from xjmfa._errors import XjmfaError

OTHER_FORMATS = (".tsv", ".txt", ".xls", ".xlsx", ".json", ".parquet", ".png", ".pdf", ".svg")


class Outputs(NamedTuple):
    archive: Path
    summary: Path | None
    figures: Path | None


def plan_outputs(files: list[Path], wanted: Outputs, overwrite: bool) -> Outputs:
    """Where to write. It finds now what would otherwise fail after the long work."""
    archive, summary, figures = wanted
    flags = ["output", "summary", "figures"]
    if archive.suffix.lower() == ".csv" and summary is None:
        wanted, flags[1] = Outputs(archive.with_suffix(".nc"), archive, figures), "output"
    elif archive.suffix.lower() in (".csv", *OTHER_FORMATS):
        raise XjmfaError(
            f"`output={str(archive)!r}` would hold netCDF. End it in .nc, and use `summary=` for a "
            "CSV table or `figures=` for pictures."
        )
    used = [file.resolve() for file in files]
    for flag, path in zip(flags, wanted, strict=True):
        if path is None:
            continue
        named = f"`{flag}={str(path)!r}`"
        if flag == "output" and path != archive:
            named = f"The archive {str(path)!r}, which goes beside the CSV,"
        if path.resolve() in used:
            raise XjmfaError(f"{named} is also an input or another output. Choose another name.")
        used.append(path.resolve())
        if flag == "figures":
            if not next(p for p in (path, *path.resolve().parents) if p.exists()).is_dir():
                raise XjmfaError(f"{named} cannot be a folder: a file is in the way.")
        elif path.is_dir() or not path.parent.is_dir():
            raise XjmfaError(f"{named} must name a file in a folder that exists.")
        elif path.exists() and not overwrite:
            raise XjmfaError(f"{named} exists. To replace it, pass `overwrite=True`.")
    return wanted


def cluster(workers: int | None, scheduler: str | None) -> AbstractContextManager[object]:
    if workers and scheduler:
        raise XjmfaError("Give `workers=` or `scheduler=`, not both.")
    if not workers and not scheduler:
        return nullcontext()
    from distributed import Client

    if workers:
        here = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
        return Client(n_workers=workers, threads_per_worker=1, **here)
    try:
        return Client(scheduler, timeout=10)
    except (OSError, ValueError) as error:
        raise XjmfaError(f"Cannot reach `scheduler={scheduler!r}`: {error}") from error
