import warnings

import dask
import dask.array as da
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import xjmfa
from tests.samples import SMALL, assert_close, no_computing, noise, quiet, ragged
from xjmfa._engine import graph, tiles

ANALYSES = {
    "spectrum": SMALL,
    "uniorder": {"q": [-1, 2], "keep": "all"},
    "dcca": {"q": [-1, 2], "level": 0.9},
    "coupling": {},
    "significance": {**SMALL, "n": 4, "seed": 1},
    "bootstrap": {**SMALL, "n": 4, "seed": 1},
}


def test_the_schema_is_the_same_for_one_pair_without_rolling():
    result = noise(names="ab").jmfa.spectrum()
    cell = ("pair", "window")
    assert {name: v.dims for name, v in result.data_vars.items()} == {
        **dict.fromkeys(["tau", "alpha_x", "alpha_y", "f", "r2", "tau_stderr"], (*cell, "p", "q")),
        "n_effective": (*cell, "p", "q"),
        "log_chi": (*cell, "p", "q", "scale"),
        **dict.fromkeys(["c20", "c02", "c11", "rho_mf", "n_obs", "status"], cell),
        "n_empty": (*cell, "scale"),
    }
    assert result.pair.item() == "a vs b"
    assert result.window_end == np.datetime64("2001-08-22")


@quiet
@pytest.mark.parametrize("name", ANALYSES)
def test_every_analysis_is_labelled_and_writes_with_plain_xarray(name, tmp_path):
    result = getattr(noise().jmfa, name)(**ANALYSES[name], window="1Y", step="6M")
    assert all(v.attrs["long_name"] for v in result.variables.values())
    assert all(type(value) in (str, int, float) for value in result.attrs.values())
    result.to_netcdf(tmp_path / "r.nc")
    xr.testing.assert_identical(xr.load_dataset(tmp_path / "r.nc"), result)


@pytest.mark.parametrize(
    ("choice", "labels"),
    [
        ({}, ["c vs a", "c vs b", "a vs b"]),
        ({"x": "a"}, ["a vs c", "a vs b"]),
        ({"x": "b", "y": "c"}, ["b vs c"]),
        ({"pairs": [("b", "b"), ("a", "c")]}, ["b vs b", "a vs c"]),
    ],
)
def test_pairs_follow_the_datasets_order_or_the_users(choice, labels):
    data = noise(names="cab")
    result = data.jmfa.spectrum(**choice, **SMALL)
    assert result.pair.values.tolist() == labels
    assert_close(
        data.to_dataarray("asset").T.jmfa.spectrum(**choice, **SMALL, across="asset"), result
    )


@quiet
@given(st.sampled_from([250, "9M", "40W"]), st.sampled_from(["pf", "dfa"]), st.integers(0, 99))
def test_a_window_equals_its_slice(window, method, seed):
    data = ragged(seed=seed)
    rolled = data.jmfa.spectrum(**SMALL, window=window, method=method, min_coverage=0.8)
    one = rolled.isel(window=[seed % rolled.sizes["window"]])
    one = one.isel(pair=(one.status == 0).values[:, 0])
    alone = data.sel(time=slice(one.window.values[0], one.window_end.values[0]))
    alone = alone.jmfa.spectrum(**SMALL, scales=one.scale, method=method)
    assert_close(one, alone.sel(pair=one.pair))


@quiet
@given(
    time=st.integers(20, 700),
    asset=st.integers(1, 4),
    site=st.integers(1, 2),
    chunks=st.sampled_from([None, "auto", {"pair": 1}, {"pair": 4, "window": 2, "site": 1}]),
    window=st.sampled_from([None, 300, "10M"]),
    edges=st.sampled_from([5, 100_000]),
)
def test_lazy_equals_in_memory_under_any_chunking(time, asset, site, chunks, window, edges):
    data = xr.concat([ragged(seed=k) for k in range(2)], "site").to_dataarray("asset")
    options = {**SMALL, "across": "asset", "window": window}
    options["step"] = {None: None, 300: 110, "10M": "4M"}[window]
    with no_computing(), pytest.MonkeyPatch.context() as patch:
        patch.setattr(graph, "MAX_EDGES", edges)
        lazy = data.chunk(time=time, asset=asset, site=site).jmfa.spectrum(**options, chunks=chunks)
    assert_close(lazy, data.jmfa.spectrum(**options), 1e-12)


@quiet
@pytest.mark.parametrize("name", ANALYSES)
def test_building_from_prices_to_summary_computes_nothing(name):
    prices = np.exp(ragged().cumsum("time") / 100).where(ragged().notnull())

    def build(data):
        return getattr(data.jmfa.volatility().jmfa, name)(**ANALYSES[name], window=400, step=150)

    with no_computing():
        lazy = build(prices.chunk(time=170))
        summary = lazy.jmfa.summary()
    assert all(v.chunks for v in (*lazy.values(), *summary.values()))
    assert_close(lazy, build(prices))
    assert_close(*dask.compute(lazy), build(prices))
    assert_close(summary, build(prices).jmfa.summary())


def test_a_block_reads_only_its_own_series_and_times():
    data, read = noise(900, "abcd"), set()

    def spy(values, series, block_id=None):
        read.add((series, block_id[0]))
        return values

    lazy = data.chunk(time=300).map(
        lambda v: v.copy(data=da.map_blocks(spy, v.data, v.name, meta=np.empty(0)))
    )
    result = lazy.jmfa.spectrum(**SMALL, window=300, step=300, chunks={"pair": 1, "window": 1})
    result.sel(pair="b vs d").isel(window=1).compute()
    assert read == {("b", 1), ("d", 1)}


def test_other_dimensions_broadcast_and_stand_first():
    fields = xr.concat([noise(300, "a", seed) for seed in range(6)], "cell").a.values
    data = noise(300, "b").assign(
        a=(("lat", "time", "lon"), fields.reshape(2, 3, -1).swapaxes(1, 2))
    )
    data = data.assign_coords(lat=("lat", [10, 20], {"units": "degrees_north", "odd": None}), p=850)
    result = data.jmfa.spectrum(**SMALL)
    assert result.tau.dims == ("lat", "lon", "pair", "window", "p", "q")
    assert result.lat.attrs == {"units": "degrees_north", "odd": "None"}
    assert_close(result.isel(lat=1, lon=2), data.isel(lat=1, lon=2).jmfa.spectrum(**SMALL))


@pytest.mark.parametrize(
    ("labels", "kind"),
    [
        (pd.array([10, 200], "Int64"), "i"),
        (pd.Categorical([1, 2]), "i"),
        (pd.date_range("2000", periods=2).date, "M"),
        (pd.date_range("2000", periods=2, tz="Asia/Tokyo"), "M"),
        (pd.interval_range(0, 2), "U"),
    ],
)
def test_pandas_types_of_coordinates_become_ones_that_netcdf_holds(labels, kind, tmp_path):
    data = noise(names="ab").expand_dims(site=2).assign_coords(mark=("site", labels))
    result = data.assign_coords(time=pd.array(range(600), "Int64")).jmfa.spectrum(**SMALL)
    assert result.mark.dtype.kind == kind
    result.to_netcdf(tmp_path / "r.nc")
    xr.testing.assert_equal(xr.load_dataset(tmp_path / "r.nc"), result)


def test_stacked_cells_keep_their_levels_and_lazy_labels_stay_lazy():
    data = noise(names="ab").expand_dims(lat=[1, 2], lon=[3]).stack(cell=["lat", "lon"])
    data = data.assign_coords(place=("cell", np.array(["x", "y"], object))).chunk()
    with no_computing():
        result = data.jmfa.spectrum(**SMALL)
    assert (result.lat.values.tolist(), result.place.values.tolist()) == ([1, 2], ["x", "y"])


def test_series_may_have_numbers_for_names():
    data = noise().to_dataarray("level").assign_coords(level=np.array([850, 500, 0.1], "float32"))
    assert data.jmfa.spectrum(850, data.level[2], across="level").pair.item() == "850.0 vs 0.1"


def test_dead_empty_and_short_series_spoil_no_other_pair():
    data = noise(names="ab")
    data = data.assign(
        dead=0 * data.a, empty=np.nan * data.a, short=data.a.where(data.time < data.time[45])
    )
    with pytest.warns(xjmfa.XjmfaWarning, match="9 of 10 pair-windows are NaN") as caught:
        result = data.jmfa.spectrum()
    assert [warning.filename for warning in caught] == [__file__]
    assert result.status.values.ravel().tolist()[:4] == [0, 2, 1, 2]
    assert result.n_obs.values.ravel().tolist()[:4] == [600, 600, 0, 45]
    assert result.log_chi[1:].isnull().all()
    assert_close(result.isel(pair=[0]), data.jmfa.spectrum("a", "b"))


@quiet
def test_coverage_and_skipped_scales_of_a_late_series():
    data = noise(1000, "ab")
    data["b"][:900] = np.nan
    rolled = data.jmfa.spectrum(**SMALL, window=200, step=100, min_coverage=0.5)
    assert rolled.status.values.ravel().tolist() == [1] * 8 + [0]
    assert (data.jmfa.spectrum(**SMALL, window=200, step=100).status == 1).all()
    assert data.jmfa.spectrum(**SMALL).log_chi.dropna("scale").scale.max() == 25
    given = data.jmfa.spectrum(**SMALL, scales=[10, 50, 100, 101])
    assert given.log_chi.dropna("scale").scale.max() == 100


def test_times_are_sorted_and_zones_become_utc():
    data = noise(names="ab")
    zoned = data.assign_coords(
        time=data.indexes["time"].tz_localize("UTC").tz_convert("Asia/Tokyo")
    )
    zoned = zoned.isel(time=np.random.default_rng(0).permutation(600)).rename(time="date")
    assert_close(
        zoned.jmfa.spectrum(**SMALL, window="1Y"), data.jmfa.spectrum(**SMALL, window="1Y")
    )


@pytest.mark.parametrize(
    "labels",
    [
        np.arange(600) * 0.25,
        pd.to_timedelta(np.arange(600), "s"),
        xr.date_range("2000", periods=600, calendar="360_day", use_cftime=True),
    ],
)
def test_windows_are_labelled_in_the_axis_own_type(labels):
    result = (
        noise(names="ab").assign_coords(time=labels).jmfa.spectrum(**SMALL, window=400, step=200)
    )
    assert list(result.window.values) == list(labels[[0, 200]])
    assert list(result.window_end.values) == list(labels[[399, 599]])


@pytest.mark.parametrize("dtype", ["float32", "int16", "uint8", "Float64"])
def test_other_number_types_are_computed_in_float64(dtype):
    table = (noise(names="ab").clip(0, 9) * 20 + 1).round().to_dataframe()
    expected = xr.Dataset.from_dataframe(table).jmfa.spectrum(**SMALL)
    assert_close(xr.Dataset.from_dataframe(table.astype(dtype)).jmfa.spectrum(**SMALL), expected, 0)


def test_price_levels_get_a_warning_and_measures_do_not():
    with pytest.warns(xjmfa.XjmfaWarning, match="'USD' looks like price levels. Likewise 'GBP'"):
        xjmfa.datasets.euro_rates().jmfa.spectrum("USD", "GBP", **SMALL)
    with warnings.catch_warnings(action="error"):
        result = xjmfa.models.lognormal_cascade(2**16, 0.01, 0.2, 0, seed=0).jmfa.spectrum(**SMALL)
    assert result.status == 0


def test_threads_give_the_values_of_one_thread_and_show_progress(capsys):
    data = noise(1500, "abcdef")
    with dask.config.set(scheduler="synchronous"):
        single = data.jmfa.spectrum(window=600)
    assert not capsys.readouterr().err
    with dask.config.set(num_workers=4):
        assert_close(data.jmfa.spectrum(window=600, progress=True), single, 1e-12)
    assert "100%" in capsys.readouterr().err


@quiet
@pytest.mark.parametrize("name", ANALYSES)
@pytest.mark.parametrize("room", [30_000, 150_000])
def test_the_size_of_the_tiles_changes_no_value(name, room, monkeypatch):
    data = noise(300, "abcdefg")
    data["c"][:40], data["e"][100:130] = np.nan, 0
    expected = getattr(data.jmfa, name)(**ANALYSES[name])
    monkeypatch.setattr(tiles, "TILE_FLOATS", room // 10)
    assert_close(getattr(data.jmfa, name)(**ANALYSES[name]), expected, 1e-10)


def test_coordinates_of_the_series_follow_them_into_the_pairs():
    stations = noise().to_dataarray("station").assign_coords(lat=("station", [5.0, -6, 7]))
    stations.lat.attrs["units"] = "degrees_north"
    result = stations.jmfa.spectrum(pairs=[("c", "b"), ("b", "b")], across="station", **SMALL)
    assert (result.lat_x.values.tolist(), result.lat_y.values.tolist()) == ([7, -6], [-6, -6])
    assert result.lat_y.attrs == {"units": "degrees_north"}


def test_lazy_quantities_with_units_stay_lazy():
    pint = pytest.importorskip("pint")
    data = noise().chunk().map(lambda v: v.copy(data=pint.Quantity(v.data, "m")))
    with no_computing():
        lazy, returns = data.jmfa.spectrum(**SMALL), data.jmfa.returns()
    assert_close(lazy, noise().jmfa.spectrum(**SMALL))
    assert_close(returns, noise().jmfa.returns())
