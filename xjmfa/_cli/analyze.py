"""``xjmfa analyze``: from files to an archive."""

from contextlib import AbstractContextManager, nullcontext
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import xarray as xr
from typer import Exit, Option

from xjmfa._archive.open import open_result
from xjmfa._cli import reading
from xjmfa._cli.figures import write_figures
from xjmfa._cli.parsing import parse_length, parse_orders, parse_scales
from xjmfa._cli.report import print_summary, summary_table, write_csv
from xjmfa._cli.terminal import complain, say
from xjmfa._errors import XjmfaError
from xjmfa._prepare.checks.results import result_findings
from xjmfa._wording import label_text, listing

Input = StrEnum("Input", ["prices", "returns", "measure"])
Invalid = StrEnum("Invalid", {"refuse": "raise", "drop": "drop"})
Analysis = StrEnum("Analysis", ["spectrum", "bootstrap", "uniorder", "dcca"])
Method = StrEnum("Method", ["pf", "dfa", "dma"])
Null = StrEnum("Null", ["shuffle", "iaaft", "shift"])
Text = str | None


def analyze(
    files: reading.Files,
    output: Annotated[Path, Option("--output", "-o", help="The netCDF archive to write.")],
    series: Annotated[list[str] | None, Option(help="Use only this series; repeat it.")] = None,
    x: Annotated[Text, Option("--x", help="Pair this series with --y, or with each other.")] = None,
    y: Annotated[Text, Option("--y", help="The partner of --x.")] = None,
    across: Annotated[Text, Option(help="The netCDF dimension along which the series lie.")] = None,
    input: Annotated[Input, Option(help="What the files hold.")] = Input.prices,
    invalid: Annotated[Invalid, Option(help="What to do at a price <= 0.")] = Invalid.refuse,
    analysis: Annotated[Analysis, Option(help="What to compute.")] = Analysis.spectrum,
    method: Annotated[Method | None, Option(help="Default: pf, and dfa for dcca.")] = None,
    degree: Annotated[int, Option(help="The degree of DFA's polynomial.")] = 1,
    theta: Annotated[float, Option(help="The position of DMA's average, 0 to 1.")] = 0.5,
    window: Annotated[Text, Option(help="A rolling window, such as 10Y or 2500.")] = None,
    step: Annotated[Text, Option(help="Between windows. Default: a tenth of one.")] = None,
    min_coverage: Annotated[float, Option(help="The least share of a window with data.")] = 0.6,
    orders: Annotated[Text, Option(help="START:STOP:STEP or a list. Default: -10:10:0.5")] = None,
    p: Annotated[Text, Option("--p", help="As --orders, for p alone.")] = None,
    q: Annotated[Text, Option("--q", help="As --orders, for q alone.")] = None,
    scales: Annotated[Text, Option(help="LOW:HIGH or a list, in samples.")] = None,
    keep: Annotated[str, Option(metavar="chi|all|exponents", help="The sums to keep.")] = "chi",
    test: Annotated[Null | None, Option(help="Also test against these surrogates.")] = None,
    draws: Annotated[int | None, Option(help="Surrogates (199) and replicates (200).")] = None,
    seed: Annotated[int, Option(help="The seed of the surrogates and replicates.")] = 0,
    workers: Annotated[int | None, Option(min=1, max=512, help="Local processes to use.")] = None,
    scheduler: Annotated[Text, Option(help="The address of a Dask scheduler.")] = None,
    figures: Annotated[Path | None, Option(help="A folder for figures.")] = None,
    summary: Annotated[Path | None, Option(help="A CSV file for the summary.")] = None,
    dtype: Annotated[str, Option(metavar="float64|float32", help="As stored.")] = "float64",
    overwrite: Annotated[bool, Option("--overwrite", help="Replace existing files.")] = False,
    column: reading.Column = None,
    time: reading.Time = None,
    dayfirst: reading.Dayfirst = None,
    decimal: reading.Decimal = None,
    sheet: reading.Sheet = None,
    encoding: reading.Encoding = None,
    missing: reading.Missing = None,
) -> None:
    """Analyse all pairs of the series in files, and write an archive.

    After an interruption, the same command resumes. Prices become volatility for the method pf,
    and log returns for dfa and dma.
    """
    _check_outputs(files, output, summary, figures, overwrite)
    one_order = analysis in (Analysis.uniorder, Analysis.dcca)
    if one_order and (p or test):
        raise XjmfaError(f"--analysis {analysis} has one order, so it takes no --p and no --test.")
    if draws is not None and not test and analysis != Analysis.bootstrap:
        raise XjmfaError("--draws needs --test or --analysis bootstrap.")
    if keep != "chi" and analysis == Analysis.dcca:
        raise XjmfaError("--analysis dcca always keeps its fluctuations, so it takes no --keep.")
    shared: dict[str, Any] = {
        "x": x,
        "y": y,
        "across": across,
        "q": parse_orders("q" if q else "orders", q or orders),
        "scales": parse_scales(scales),
        "window": parse_length(window),
        "step": parse_length(step),
        "method": str(method or ("dfa" if analysis == Analysis.dcca else "pf")),
        "degree": degree,
        "theta": theta,
        "min_coverage": min_coverage,
    }
    if not one_order:
        shared["p"] = parse_orders("p" if p else "orders", p or orders)
    random = {"seed": seed} if draws is None else {"seed": seed, "n": draws}

    options = (column, time, dayfirst, decimal, sheet, encoding, missing)
    data = _choose(reading.read(files, *options, for_analysis=True), series, x, y, across)
    reading.refuse_fills(data, missing)
    data = _convert(data, input, invalid, signed=shared["method"] != "pf")
    result = _build(data, analysis, test, shared, random, keep)
    result.attrs |= {"input": str(input), "input_files": ", ".join(file.name for file in files)}
    if input == Input.prices:
        result.attrs["invalid"] = str(invalid)
    try:
        with _cluster(workers, scheduler):
            result.jmfa.save(output, overwrite=overwrite, dtype=dtype, progress=True)
    except KeyboardInterrupt:
        say("Interrupted. Run the same command again to resume.", error=True)
        raise Exit(130) from None

    with open_result(output) as saved:
        table = summary_table(saved)
        print_summary(table)
        for finding in result_findings(saved):
            complain("Warning", finding.warning())
        say(f"Wrote {output}")
        if summary:
            write_csv(table, summary)
            say(f"Wrote {summary}")
        if figures:
            write_figures(saved, figures)


def _check_outputs(
    files: list[Path], output: Path, summary: Path | None, figures: Path | None, overwrite: bool
) -> None:
    """Find now what would otherwise fail after the long work."""
    used = [file.resolve() for file in files]
    for flag, path in (("output", output), ("summary", summary), ("figures", figures)):
        if path is None:
            continue
        named = f"`{flag}={str(path)!r}`"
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


def _choose(
    data: xr.Dataset, series: list[str] | None, x: Text, y: Text, across: Text
) -> xr.Dataset:
    """Only the series in use, so that a bad price in another does not stop the run."""
    names = series or ([x, y] if x and y and not across else [])
    if unknown := [name for name in names if name not in data.data_vars]:
        raise XjmfaError(
            f"There is no series {unknown[0]!r}. There are: {listing(data.data_vars)}."
        )
    if across and not series and len(data.data_vars) > 1:
        raise XjmfaError(f"--across needs one variable. Choose with --series: {listing(data)}.")
    if x and y and across in data.indexes:
        texts = [label_text(label) for label in data[across].values]
        if x in texts and y in texts:
            data = data.isel({across: sorted({texts.index(x), texts.index(y)})})
    return data[list(dict.fromkeys(names))] if names else data


def _convert(data: xr.Dataset, kind: str, invalid: str, signed: bool) -> xr.Dataset:
    if kind == "prices":
        data = data.jmfa.returns(invalid=str(invalid))
    return data if signed or kind == "measure" else abs(data)


def _build(
    data: xr.Dataset,
    analysis: str,
    test: Text,
    shared: dict[str, Any],
    random: dict[str, int],
    keep: str,
) -> xr.Dataset:
    """The lazy result, with the test's variables beside it if one is asked for."""
    own = {"dcca": {}, "bootstrap": {"keep": keep, **random}}.get(analysis, {"keep": keep})
    result = getattr(data.jmfa, analysis)(**shared, **own, chunks="auto")
    if test is None:
        return result
    # Both are built again with the finer of their chunks, so that a block is finished as a whole.
    tested = data.jmfa.significance(**shared, **random, null=str(test), chunks="auto")
    chunks = {
        dim: min(sizes[0], result.chunksizes[dim][0])
        for dim, sizes in tested["status"].chunksizes.items()
    }
    result = getattr(data.jmfa, analysis)(**shared, **own, chunks=chunks)
    tested = data.jmfa.significance(**shared, **random, null=str(test), chunks=chunks)
    settings = {"null": str(test), "n_surrogates": tested.attrs["n"], "seed": random["seed"]}
    return result.assign(tested.drop_vars(["n_obs", "status"]).data_vars).assign_attrs(settings)


def _cluster(workers: int | None, scheduler: Text) -> AbstractContextManager[Any]:
    if workers and scheduler:
        raise XjmfaError("Give --workers or --scheduler, not both.")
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
