"""Known answers on real files, which cannot be redistributed. They need $XJMFA_DATA."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import xjmfa
from tests import reference
from tests.samples import SMALL, assert_close, assert_meets


@pytest.fixture(scope="module")
def indices(real_data):
    return xjmfa.read_series(real_data / "markets/djia_nasdaq_1971_2011.csv").jmfa.volatility()


def test_djia_and_nasdaq_meet_the_extended_precision_values(real_data, indices):
    results = [indices.jmfa.spectrum(), indices.jmfa.spectrum(window="10Y")]
    table = pd.read_csv(real_data / "djia_nasdaq_expected.csv", parse_dates=[0, 1])
    assert len(table) == 14
    for _, row in table.iterrows():
        cell = results[row.n_obs < 5000].sel(window=row.window, p=row.p, q=row.q).squeeze()
        assert cell.window_end == row.window_end
        assert cell.scale.values[[0, -1]].tolist() == [row.min_scale, row.max_scale]
        for name in ("n_obs", "tau", "alpha_x", "alpha_y", "f", "c20", "c02", "c11"):
            assert cell[name].item() == pytest.approx(row[name], abs=1e-9)


def test_the_decades_that_hold_october_1987_stand_out(indices):
    least = indices.jmfa.spectrum(window="10Y").jmfa.summary().alpha_x_min.squeeze().round(2)
    day = np.datetime64("1987-10-19")
    crash = (least.window <= day) & (day <= least.window_end)
    assert (len(least), crash.sum()) == (31, 10)
    assert (least[crash].min(), least[crash].max(), least[~crash].min()) == (0.38, 0.46, 0.68)


def round_trip(result, tmp_path):
    with xjmfa.open_result(result.jmfa.save(tmp_path / "r.nc")) as opened:
        loaded = opened.load()
    assert_close(loaded, result, 0)
    assert loaded.tau.notnull().all(["p", "q"]).equals(loaded.status == 0)
    return loaded


def test_thirty_stocks_with_ragged_starts(real_data, tmp_path):
    data = xjmfa.read_series(real_data / "markets/dow30_1962_2015.csv").chunk().jmfa.volatility()
    result = round_trip(data.jmfa.spectrum(**SMALL, window="10Y", step="11Y"), tmp_path)
    assert (result.sizes["pair"], set(result.status.values.ravel())) == (435, {0, 1})
    cell = result.sel(pair=["AAPL vs GE"]).isel(window=[2])
    inside = data.sel(time=slice(cell.window.values[0], cell.window_end.values[0]))
    plain = reference.spectrum(
        inside.AAPL.values, inside.GE.values, **SMALL, scales=cell.scale.values
    )
    assert_meets(cell, {name: plain[name] for name in cell.drop_vars("status")})


def test_two_stocks_with_many_zero_returns(real_data, tmp_path):
    data = xjmfa.read_series(real_data / "markets/dd_xom_1970_2015.csv").jmfa.volatility()
    assert (round_trip(data.jmfa.spectrum(window="10Y", chunks="auto"), tmp_path).status == 0).all()


def test_precipitation_with_dry_spells_on_a_365_day_calendar(real_data, tmp_path):
    rain = xr.load_dataset(real_data / "weather/ahccd_1950-2013.nc").pr
    result = round_trip(rain.chunk().jmfa.spectrum(across="location", window="10Y"), tmp_path)
    assert (result.sizes["window"], result.window.values[0].calendar) == (55, "noleap")
    cell = result.isel(pair=[0], window=[0]).sel(SMALL)
    plain = reference.spectrum(*rain.values[:2, :3650], **SMALL, scales=cell.scale.values)
    assert plain["n_empty"][0] > 0
    assert_meets(cell, {name: plain[name] for name in cell.drop_vars("status")})
