from pathlib import Path

import cftime
import netCDF4
import numpy as np
import pytest

import xjmfa
from tests.samples import SMALL, noise

# Written by the first release. Every later one must open it: never write it again.
FORMAT_1 = Path(__file__).with_name("format-1.nc")


def test_a_format_1_archive_opens_whole():
    """Binomials (0.3, 0.4) and a dead series, twice 256 days, in windows of 256."""
    with xjmfa.open_result(FORMAT_1) as result:
        assert dict(result.sizes) == {"pair": 3, "window": 2, "p": 3, "q": 2, "scale": 3}
        assert set(result) == {
            *("tau", "alpha_x", "alpha_y", "f", "r2", "tau_stderr"),
            *("log_chi", "mean_log_x", "mean_log_y", "entropy"),
            *("c20", "c02", "c11", "rho_mf", "n_empty", "n_obs", "status"),
        }
        assert result.pair.values.tolist() == ["EUR/USD vs 日経", "EUR/USD vs dead", "日経 vs dead"]
        assert result.window_end.values[0] == cftime.DatetimeNoLeap(2000, 9, 13)
        assert result.status.values.tolist() == [[0, 0], [2, 2], [2, 2]]
        assert (result.attrs["method"], result.attrs["window_length"]) == ("pf", 256)
        a, b = result.p / 2, result.q / 2
        tau = -np.log2(0.3**a * 0.4**b + 0.7**a * 0.6**b)
        assert abs(result.tau[0] - tau).max() < 1e-12
        assert abs(result.log_chi[0] - tau * np.log(result.scale / 256)).max() < 1e-12
        assert abs(result.jmfa.refit(slice(8, 32)).f - result.f).max() < 1e-12


def test_an_open_result_never_shows_the_values_of_the_file_that_replaced_it(tmp_path):
    old, new = (noise(seed=k).jmfa.spectrum(**SMALL) for k in range(2))
    with xjmfa.open_result(old.jmfa.save(tmp_path / "r.nc")) as before:
        with xjmfa.open_result(new.jmfa.save(tmp_path / "r.nc", overwrite=True)) as after:
            assert after.tau.equals(new.tau)
        assert before.tau.equals(old.tau)
    with pytest.raises(xjmfa.XjmfaError, match="changed since it was opened"):
        before.tau.compute()


def newer(path):
    with netCDF4.Dataset(path, "a") as file:
        file.xjmfa_format = 2


def unfinished(path):
    with netCDF4.Dataset(path, "a") as file:
        file["status"][1] = netCDF4.default_fillvals["i1"]


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda path: path.unlink(), "No such file"),
        (lambda path: path.write_text("Date,Price"), "not a netCDF file"),
        (lambda path: noise().to_netcdf(path), "lacks the attribute xjmfa_format"),
        (lambda path: path.write_bytes(path.read_bytes()[:-8]), "truncated"),
        (lambda path: path.write_bytes(b""), "truncated"),
        (lambda path: (path.unlink(), Path(f"{path}.partial").mkdir()), "run it again"),
        (newer, "newer archive format 2.*Upgrade"),
        (unfinished, "incomplete"),
    ],
)
def test_a_file_that_cannot_be_opened_is_explained(spoil, cause, tmp_path):
    path = noise().jmfa.spectrum(**SMALL).jmfa.save(tmp_path / "r.nc")
    spoil(path)
    with pytest.raises(xjmfa.XjmfaError, match=cause):
        xjmfa.open_result(path)
