"""A real cluster of two processes."""

import os
import signal

import pytest
import xarray as xr
from distributed import Client

import xjmfa
from tests.samples import SMALL, assert_close, quiet, ragged
from xjmfa._archive import netcdf

pytestmark = quiet
ROLLING = {"window": 300, "step": 100}


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with Client(n_workers=2, set_as_default=False, **options) as client:
        # Relative paths mean something else on the workers, as if they shared no disk.
        client.run(os.chdir, tmp_path_factory.mktemp("workers"))
        yield client


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("spectrum", {**SMALL, "method": "dma"}),
        ("uniorder", {"q": [2]}),
        ("dcca", {"q": [2]}),
        ("significance", {**SMALL, "n": 5, "seed": 3, "null": "iaaft"}),
        ("bootstrap", {**SMALL, "n": 5, "seed": 3}),
    ],
)
def test_a_cluster_gives_the_in_memory_values(cluster, name, options, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    expected = getattr(ragged().jmfa, name)(**options, **ROLLING)
    with Client(cluster.scheduler.address):
        at_once = getattr(ragged().jmfa, name)(**options, **ROLLING)
        lazy = getattr(ragged().chunk(time=250).jmfa, name)(**options, **ROLLING)
        computed = lazy.compute()
        lazy.jmfa.save("result.nc")
    with xjmfa.open_result("result.nc") as saved:
        for result in (at_once, computed, saved):
            assert_close(result, expected, 1e-12)


def test_persisted_and_reduced_results_are_saved(cluster, tmp_path):
    options = {**SMALL, "window": 300, "step": 20}
    expected = ragged().jmfa.spectrum(**options)
    with Client(cluster.scheduler.address):
        lazy = ragged().chunk().persist().jmfa.spectrum(**options, chunks={"pair": 1, "window": 1})
        lazy[["c11"]].mean().jmfa.save(tmp_path / "mean.nc")
        lazy.isel(window=[0]).persist().jmfa.save(tmp_path / "first.nc")
    assert_close(xr.load_dataset(tmp_path / "mean.nc"), expected[["c11"]].mean())
    assert_close(xr.load_dataset(tmp_path / "first.nc"), expected.isel(window=[0]))


def test_an_analysis_inside_a_users_task_stays_in_that_task(cluster):
    def analyse():
        return xjmfa.models.binomial(0.3, 0.4, 8).jmfa.spectrum("x", "y")

    futures = [cluster.submit(analyse, pure=False) for _ in range(4)]
    for future in futures:
        assert_close(future.result(timeout=60), analyse())


def test_a_save_survives_a_killed_worker(cluster, tmp_path, monkeypatch):
    options = {**SMALL, "window": 300, "step": 30}
    expected = ragged().jmfa.spectrum(**options)
    before, write, written = cluster.run(os.getpid), netcdf.write_regions, []

    def write_and_kill(*arguments):
        written.append(write(*arguments))
        if len(written) == 8:
            os.kill(next(iter(before.values())), signal.SIGKILL)
        return written[-1]

    monkeypatch.setattr(netcdf, "write_regions", write_and_kill)
    with Client(cluster.scheduler.address):
        lazy = ragged().jmfa.spectrum(**options, chunks={"pair": 2, "window": 1})
        lazy.jmfa.save(tmp_path / "result.nc")
    cluster.wait_for_workers(2)
    assert len(written) == 33
    assert set(cluster.run(os.getpid).values()) != set(before.values())
    assert_close(xr.load_dataset(tmp_path / "result.nc"), expected, 1e-12)
