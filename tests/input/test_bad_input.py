import numpy as np
import pytest
import xarray as xr

import xjmfa
from tests.samples import noise


def spoiled(value):
    data = noise()
    data["b"][31] = value
    return data


def with_time(position, label):
    times = noise().time.values.copy()
    times[position] = np.datetime64(label, "s")
    return noise().assign_coords(time=times)


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        (spoiled(-2), {}, r"negative.*'b' is -2 at 2000-02-01.*volatility\(\).*abs"),
        (spoiled(np.inf), {"method": "dfa"}, "finite.*'b' is inf at 2000-02-01"),
        (spoiled(-2), {"chunks": "auto"}, "'b' is -2"),
        (noise(), {"x": "z"}, "no series 'z'.*'a', 'b', 'c'"),
        (noise().assign(t=lambda d: d.a.astype(str)), {}, "numeric.*'t'"),
        (noise().astype(complex), {}, "real"),
        (noise(names="a"), {}, "two series.*uniorder"),
        (noise().to_dataarray("asset"), {}, "across='asset'"),
        (noise().expand_dims(site=2), {"across": "site"}, "one variable"),
        (noise(), {"across": "site"}, "not among the dimensions"),
        (noise(), {"dim": "depth"}, "not among the dimensions"),
        (xr.DataArray(np.ones((3, 4)), dims=("u", "v")), {}, "`dim=`"),
        (noise().expand_dims(q=2), {}, "Rename"),
        (with_time(5, "2000-01-02"), {}, "repeated time 2000-01-02"),
        (with_time(5, "NaT"), {}, "missing time at position 5"),
        (noise().assign_coords(time=[f"d{k}" for k in range(600)]), {}, "neither times nor"),
        (noise().isel(time=slice(None, None, -1)).swap_dims(time="row"), {}, "swap_dims"),
        (noise(0), {}, "empty"),
        (noise(103), {}, "103 samples is too short for 3 scales"),
        (noise(), {"window": 50}, "window of 50 samples is too short"),
        (noise(), {"scales": [8, 8, 16]}, "needs 3 scales"),
        (noise(), {"scales": [8, 16, 601]}, "needs 3 scales"),
        (noise(), {"scales": [0, 8, 16]}, "from 1 up"),
        (noise(), {"scales": [4.5, 8, 16]}, "not 4.5"),
        (noise(), {"scales": range(10**12)}, "limit"),
        (noise(), {"p": [1, np.nan]}, "finite"),
        (noise(), {"p": []}, "list of numbers"),
        (noise(), {"q": "all"}, "list of numbers"),
        (noise(), {"q": [[1, 2], [3]]}, "list of numbers"),
        (noise(), {"q": [1e9]}, "within"),
        (noise(), {"p": np.arange(50_000) / 10, "q": np.arange(50_000) / 10}, "One pair in one"),
        (noise(), {"y": "a"}, "needs `x=`"),
        (noise(), {"x": "a", "pairs": [("a", "b")]}, "not both"),
        (noise(), {"pairs": ("ab", "bc")}, "list of pairs"),
        (noise(), {"pairs": [("a", "b"), ("a", "b")]}, "repeated"),
        (noise(), {"method": "wavelet"}, "'pf', 'dfa', 'dma'"),
        (noise(), {"keep": "tau"}, "`keep=`"),
        (noise(), {"cover": None}, "`cover=`"),
        (noise(), {"min_coverage": 60}, "from 0 to 1"),
        (noise(), {"degree": 2}, "belongs to"),
        (noise(), {"method": "dfa", "degree": 7}, "from 9 up"),
        (noise(), {"method": "dma", "theta": 2}, "`theta=`"),
        (noise(), {"chunks": {"p": 2}}, "'pair', 'window'"),
        (noise(), {"chunks": {"pair": 0}}, "positive"),
        (noise(), {"chunks": 5}, "'auto'"),
    ],
)
def test_bad_input_names_its_cause(data, options, cause):
    with pytest.raises(xjmfa.XjmfaError, match=cause):
        data.jmfa.spectrum(**options)


def test_a_lazy_result_names_a_bad_value_when_it_is_computed():
    data = xr.concat([noise(), spoiled(-2)], xr.DataArray(["north", "south"], dims="site"))
    lazy = data.chunk(time=20).jmfa.spectrum(window=200, chunks={"site": 1, "pair": 1, "window": 1})
    with pytest.raises(xjmfa.XjmfaError, match="'b' is -2 at 2000-02-01, site 'south'"):
        lazy.isel(window=1).compute()


def test_a_series_outside_the_chosen_pair_may_be_anything():
    data = spoiled(-2).assign(text=lambda d: d.a.astype(str))
    assert data.jmfa.spectrum("a", "c").status == 0


def test_too_large_a_result_is_refused_with_the_ways_out():
    data = noise(300, [f"s{k}" for k in range(400)])
    with pytest.raises(xjmfa.XjmfaError, match=r"14\.0 GiB.*chunks=.*keep=.*coarser"):
        data.jmfa.spectrum()
    assert data.jmfa.spectrum(chunks="auto").sizes["pair"] == 79_800
