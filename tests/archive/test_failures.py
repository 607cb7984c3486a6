"""Ctrl-C at the worst moments, and file systems that refuse."""

import errno
import os
import shutil
import signal
from pathlib import Path

import dask
import pytest
import xarray as xr

import xjmfa
from tests.samples import SMALL, assert_close, noise, quiet
from xjmfa._archive import interrupts, netcdf
from xjmfa._archive.staging import Staging
from xjmfa._engine import graph


@pytest.fixture
def result():
    return noise().jmfa.spectrum(**SMALL, chunks={"pair": 1})


@pytest.fixture
def path(tmp_path):
    (tmp_path / "r.nc").write_text("old")
    return tmp_path / "r.nc"


@pytest.fixture(autouse=True)
def _ctrl_c_works():
    """A shell starts its background jobs with SIGINT ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def refuse(code):
    def refusing(*_):
        raise OSError(code, os.strerror(code))

    return refusing


def test_the_lock_is_the_one_that_xarray_reads_under(tmp_path):
    noise().to_netcdf(tmp_path / "source.nc")
    with xr.backends.NetCDF4DataStore.open(tmp_path / "source.nc") as store, netcdf.library_lock():
        assert not store.lock.acquire(blocking=False)


def test_ctrl_c_as_the_lock_is_released_never_leaves_it_shut(result, path, monkeypatch):
    kind = type(netcdf.library_lock())
    release, left = kind.__exit__, 0

    def press_then_release(*arguments):
        nonlocal left
        if (left := left - 1) == 0:
            signal.raise_signal(signal.SIGINT)
        release(*arguments)

    monkeypatch.setattr(kind, "__exit__", press_then_release)
    result = result[["tau"]]
    result.jmfa.save(path.with_name("counted.nc"))
    for moment in range(-left, 0, -1)[:12]:  # the blocks, and the end of the layout
        left = moment
        with pytest.raises(KeyboardInterrupt):
            result.jmfa.save(path, overwrite=True, resume=False)
        assert not netcdf.library_lock().locked()
        assert path.read_text() == "old"
    assert_close(xr.load_dataset(result.jmfa.save(path, overwrite=True)), result, 0)


def test_a_lock_that_a_reader_left_shut_does_not_hang_the_cleanup(result, path, monkeypatch):
    def interrupted_reader(*_):
        netcdf.library_lock().acquire()
        raise KeyboardInterrupt

    monkeypatch.setattr(graph, "fill_block", interrupted_reader)
    monkeypatch.setattr(netcdf, "CLOSING_SECONDS", 0.01)
    with dask.config.set(scheduler="synchronous"), pytest.raises(KeyboardInterrupt):
        result.jmfa.save(path, overwrite=True)
    netcdf.library_lock().release()
    assert [file.name for file in path.parent.iterdir()] == ["r.nc"]


def test_ctrl_c_again_gets_through_a_step_that_is_stuck(monkeypatch):
    monkeypatch.setattr(interrupts, "PATIENCE_SECONDS", 0)
    presses = []

    def stuck():
        with interrupts.uninterrupted():
            for _ in range(1000):
                presses.append(signal.raise_signal(signal.SIGINT))

    with pytest.raises(KeyboardInterrupt):
        stuck()
    assert 0 < len(presses) < 1000
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_refused_rename_is_named_and_loses_no_block(result, path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", refuse(errno.EACCES))
        with pytest.raises(xjmfa.XjmfaError, match=r"renamed.*Permission denied") as caught:
            result.jmfa.save(path, overwrite=True)
    assert ("disk" in str(caught.value), path.read_text()) == (False, "old")
    expected = result.compute()
    monkeypatch.setattr(graph, "fill_block", refuse(errno.EIO))
    assert_close(xr.load_dataset(result.jmfa.save(path, overwrite=True)), expected, 0)


def test_a_refused_chmod_only_warns(result, path, monkeypatch):
    path.chmod(0o700)
    monkeypatch.setattr(shutil, "copymode", refuse(errno.EPERM))
    with pytest.warns(xjmfa.XjmfaWarning, match="is saved, but .* permissions"):
        result.jmfa.save(path, overwrite=True)
    assert_close(xr.load_dataset(path), result, 0)


@pytest.mark.parametrize(("code", "blamed"), [(errno.ENOSPC, True), (errno.ESTALE, False)])
def test_only_a_lack_of_room_is_blamed_on_the_disk(result, path, monkeypatch, code, blamed):
    monkeypatch.setattr(Staging, "record", refuse(code))
    with pytest.raises(xjmfa.XjmfaError, match=os.strerror(code)) as caught:
        result.jmfa.save(path, overwrite=True)
    assert ("make room" in str(caught.value)) == blamed


@quiet
def test_the_error_of_a_task_is_passed_on_as_it_is(path, monkeypatch):
    monkeypatch.setattr(graph, "fill_block", refuse(errno.EIO))
    with pytest.raises(OSError, match="Input/output"):
        noise().chunk().jmfa.coupling()[["p_adjusted"]].jmfa.save(path, overwrite=True)


def test_deleting_the_lock_of_a_dead_host_lets_the_save_go_on(result, path):
    from filelock import FileLock

    lock = Path(f"{path}.partial/lock")
    with FileLock(lock):
        with pytest.raises(xjmfa.XjmfaError, match="Another save") as caught:
            result.jmfa.save(path, overwrite=True)
        assert f"delete {str(lock)!r}" in str(caught.value)
        lock.unlink()
        assert_close(xr.load_dataset(result.jmfa.save(path, overwrite=True)), result, 0)
