"""Saves that are cut off: the old file stays whole, and the same call finishes the job."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import dask
import numpy as np
import pytest
import xarray as xr

import xjmfa
from tests.samples import SMALL, assert_close, noise
from xjmfa._archive import netcdf
from xjmfa._archive.staging import Staging
from xjmfa._engine import graph

OPTIONS = {**SMALL, "window": 300, "step": 100, "chunks": {"pair": 1, "window": 1}}
BLOCKS = 12
CHILD = """
import os, resource, signal, sys
from tests.samples import noise
from xjmfa._archive.staging import Staging

record, done = Staging.record, []

def record_then_fail(*arguments):
    done.append(record(*arguments))
    if len(done) == 5:
        {failure}

Staging.record = record_then_fail
noise().chunk().jmfa.volatility().jmfa.spectrum(**{options}).jmfa.save(sys.argv[1], overwrite=True)
"""


@pytest.fixture
def path(tmp_path):
    (tmp_path / "r.nc").write_text("old")
    return tmp_path / "r.nc"


@pytest.fixture
def computed(monkeypatch):
    """One entry for each block that this process computes."""
    calls, fill = [], graph.fill_block
    monkeypatch.setattr(graph, "fill_block", lambda *args: calls.append(fill(*args)))
    with dask.config.set(scheduler="synchronous"):
        yield calls


def interrupt(result, path, after=5, **options):
    record, done = Staging.record, []

    def record_then_stop(*arguments):
        done.append(record(*arguments))
        if len(done) == after:
            raise KeyboardInterrupt

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Staging, "record", record_then_stop)
        with pytest.raises(KeyboardInterrupt):
            result.jmfa.save(path, overwrite=True, **options)


def finish(result, path, computed, **options):
    """Save, check the file, and return how many blocks that took."""
    assert path.read_text() == "old"
    computed.clear()
    result.jmfa.save(path, overwrite=True, **options)
    count = len(computed)
    xr.testing.assert_equal(xr.load_dataset(path), result.compute())
    assert not Path(f"{path}.partial").exists()
    return count


@pytest.mark.parametrize(
    ("failure", "code", "message"),
    [
        ("os.kill(os.getpid(), signal.SIGKILL)", -signal.SIGKILL, ""),
        ("os.kill(os.getpid(), signal.SIGINT)", -signal.SIGINT, "KeyboardInterrupt"),
        # To the writer, a limit on file size is a full disk.
        ("resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))", 1, "make room"),
    ],
)
def test_a_new_process_resumes_from_the_finished_blocks(path, computed, failure, code, message):
    script = CHILD.format(failure=failure, options=OPTIONS | {"step": 90})
    root = Path(__file__).parents[2]
    child = subprocess.run([sys.executable, "-c", script, path], cwd=root, capture_output=True)
    assert (child.returncode, message in child.stderr.decode()) == (code, True)
    result = noise().chunk().jmfa.volatility().jmfa.spectrum(**OPTIONS | {"step": 90})
    assert finish(result, path, computed) == BLOCKS - 5


def test_a_failed_task_loses_no_block_before_it(path, computed, monkeypatch):
    fill = graph.fill_block

    def fail_once(*arguments):
        if len(computed) == 7:
            monkeypatch.setattr(graph, "fill_block", fill)
            raise MemoryError
        fill(*arguments)

    monkeypatch.setattr(graph, "fill_block", fail_once)
    with pytest.raises(MemoryError):
        noise().jmfa.spectrum(**OPTIONS).jmfa.save(path, overwrite=True)
    assert finish(noise().jmfa.spectrum(**OPTIONS), path, computed) == BLOCKS - 7


@pytest.mark.parametrize(
    "build",
    [
        lambda: noise().jmfa.spectrum(**OPTIONS).jmfa.summary(),
        lambda: noise().jmfa.significance(**OPTIONS, n=5, seed=1),
    ],
)
def test_summaries_and_tests_resume_too(path, computed, build):
    interrupt(build(), path)
    interrupt(build(), path, after=2)
    assert finish(build(), path, computed, compression="zlib") == BLOCKS - 7


@pytest.mark.parametrize(
    ("other", "options"),
    [
        (lambda: noise(seed=1).jmfa.spectrum(**OPTIONS), {}),
        (lambda: noise().jmfa.spectrum(**OPTIONS, cover="start"), {}),
        (lambda: noise().jmfa.spectrum(**OPTIONS).assign(tau=lambda r: r.tau + 1), {}),
        (lambda: noise().jmfa.spectrum(**OPTIONS), {"resume": False}),
    ],
)
def test_blocks_of_other_data_or_settings_are_not_reused(path, computed, other, options):
    interrupt(noise().jmfa.spectrum(**OPTIONS), path)
    assert finish(other(), path, computed, **options) == BLOCKS


def test_float32_blocks_do_not_end_up_in_a_float64_file(path, computed):
    interrupt(noise().jmfa.spectrum(**OPTIONS), path, dtype="float32")
    assert finish(noise().jmfa.spectrum(**OPTIONS), path, computed) == BLOCKS


def test_a_source_file_that_changed_under_the_same_date_is_noticed(path, computed, tmp_path):
    def write_source(seed):
        noise(seed=seed).to_netcdf(tmp_path / "source.nc")
        os.utime(tmp_path / "source.nc", (0, 0))
        return xr.open_dataset(tmp_path / "source.nc", chunks={})

    with write_source(0) as source:
        interrupt(source.jmfa.spectrum(**OPTIONS), path)
    with write_source(1) as source:
        assert finish(source.jmfa.spectrum(**OPTIONS), path, computed) == BLOCKS


def test_a_block_that_never_reached_the_disk_is_computed_again(path, computed):
    interrupt(noise().jmfa.spectrum(**OPTIONS), path)
    with netcdf.opened(Path(f"{path}.partial/blocks"), "a") as file:
        file["tau"][0, 0, 0, 0] = 0
    assert finish(noise().jmfa.spectrum(**OPTIONS), path, computed) == BLOCKS - 4


def test_an_unreadable_partial_file_starts_afresh(path, computed):
    interrupt(noise().jmfa.spectrum(**OPTIONS), path)
    Path(f"{path}.partial/blocks").write_bytes(np.zeros(99).tobytes())
    assert finish(noise().jmfa.spectrum(**OPTIONS), path, computed) == BLOCKS


def test_a_second_save_to_the_same_path_is_refused_and_harms_nothing(path, monkeypatch):
    record, refusals = Staging.record, []

    def record_and_intrude(*arguments):
        record(*arguments)
        with pytest.raises(xjmfa.XjmfaError, match="Another save") as caught:
            noise(seed=1).jmfa.spectrum(**OPTIONS).jmfa.save(path, overwrite=True)
        refusals.append(caught)

    monkeypatch.setattr(Staging, "record", record_and_intrude)
    noise().jmfa.spectrum(**OPTIONS).jmfa.save(path, overwrite=True)
    assert len(refusals) == BLOCKS
    assert_close(xr.load_dataset(path), noise().jmfa.spectrum(**OPTIONS))
