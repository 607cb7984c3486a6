"""legendre(), refit() and summary(), also on loaded, selected and squeezed results."""

import dask
import numpy as np
import pytest

import xjmfa
from tests.samples import assert_close, no_computing, noise, quiet, ragged

pytestmark = quiet
GRID = {"p": [-2, 0, 1, 4], "q": [-3, 0, 2], "window": 400, "step": 100}
METHODS = {
    "legendre": lambda result: result.jmfa.legendre(),
    "refit": lambda result: result.jmfa.refit(scales=slice(10, 32)),
    "summary": lambda result: result.jmfa.summary(),
    "scaling_range": lambda result: result.jmfa.scaling_range(),
}


@pytest.fixture(scope="module")
def result():
    return ragged().jmfa.spectrum(**GRID, keep="all")


@pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
def test_methods_commute_with_saving_selecting_and_chunking(result, method, tmp_path):
    expected = method(result)
    with xjmfa.open_result(result.jmfa.save(tmp_path / "r.nc")) as opened:
        with no_computing():
            lazy = method(opened.chunk(p=2, scale=3, pair=4))
        assert_close(lazy, expected)
        assert_close(*dask.compute(method(opened)), expected)
    assert_close(
        method(result.isel(pair=[1], window=[2]).squeeze()), expected.isel(pair=1, window=2)
    )
    assert_close(
        method(result.transpose()).transpose(*expected.dims), expected.transpose(*expected.dims)
    )
    assert all(variable.attrs["long_name"] for variable in expected.variables.values())


def test_legendre_meets_the_direct_values_on_the_papers_grid_with_its_edges():
    grid = xjmfa.orders(-10, 10, 0.1)
    measures = xjmfa.models.binomial(0.3, 0.4, 12)
    for direct in (measures.jmfa.spectrum(p=grid, q=grid), measures.jmfa.uniorder(q=grid)):
        assert_close(direct.jmfa.legendre(), direct, 1e-3)


def test_legendre_is_exact_for_a_quadratic_on_an_uneven_grid():
    exact = xjmfa.models.lognormal_spectrum(0.05, 0.1, 0.4, p=[-3, 0, 0.5, 4], q=[0, 1, 5])
    exact = exact.isel(p=[2, 0, 3, 1])
    assert_close(exact[["tau"]].jmfa.legendre(), exact)


@pytest.mark.parametrize("name", ["spectrum", "uniorder", "dcca", "bootstrap"])
def test_a_refit_equals_an_analysis_at_those_scales(name):
    options = {"q": [-1, 2]} | ({} if name == "dcca" else {"keep": "all"})
    options |= {"p": [0, 3]} if name in ("spectrum", "bootstrap") else {}
    refitted = getattr(ragged().jmfa, name)(**options).jmfa.refit(scales=slice(13, 25))
    analysis = getattr(ragged().jmfa, name.replace("bootstrap", "spectrum"))
    expected = analysis(**options, scales=[13, 16, 20, 25])
    assert_close(refitted, expected.drop_vars(["c20", "c02", "c11", "rho_mf"], errors="ignore"))


def test_a_refit_onto_skipped_scales_sets_the_status():
    data = noise(1000, "ab")
    data["b"][:800] = np.nan
    refitted = data.jmfa.spectrum(keep="all").jmfa.refit(scales=[32, 40, 51, 64])
    assert refitted.status == 2
    assert refitted.tau.isnull().all()


def test_a_refit_drops_a_test_made_on_the_old_scales():
    result = noise().jmfa.spectrum(**GRID, keep="all")
    joined = result.assign(noise().jmfa.significance(**GRID, n=3, seed=0).data_vars)
    assert_close(METHODS["refit"](joined), METHODS["refit"](result))


def test_a_refit_of_one_selected_order(result):
    assert_close(METHODS["refit"](result.sel(p=4, q=2)), METHODS["refit"](result).sel(p=4, q=2))


def test_the_summary_follows_its_definitions(result):
    cell = result.isel(pair=1, window=0)
    x, y = cell.alpha_x.values, cell.alpha_y.values
    excess = cell.tau.values - np.add.outer(GRID["p"], GRID["q"]) / 2 + 1
    expected = {
        "alpha_x_min": x.min(),
        "alpha_x_max": x.max(),
        "alpha_y_min": y.min(),
        "alpha_y_max": y.max(),
        "width_x": np.ptp(x),
        "width_y": np.ptp(y),
        "f_min": cell.f.values.min(),
        "r2_median": np.median(cell.r2),
        "rho_alpha": np.corrcoef(x.ravel(), y.ravel())[0, 1],
        "inefficiency": np.sqrt(np.mean(excess**2)),
        "unrest": 1 - ((x + y) / 2).min(),
        **{name: cell[name].item() for name in ("c20", "c02", "c11", "rho_mf", "n_obs", "status")},
    }
    summary = result.jmfa.summary()
    assert {n: v.item() for n, v in summary.isel(pair=1, window=0).items()} == pytest.approx(
        expected
    )
    assert summary.to_dataframe().index.names == ["pair", "window"]
    assert summary.width_x.isnull().equals(summary.status != 0)
    assert_close(summary.jmfa.summary(), summary)


def test_the_summary_leaves_out_what_a_result_lacks(result):
    assert list(result[["tau"]].jmfa.summary()) == ["inefficiency"]
    assert not {"inefficiency", "unrest"} & set(noise().jmfa.spectrum(method="dfa").jmfa.summary())
    assert noise().jmfa.uniorder().jmfa.summary().width.dims == ("pair", "window", "component")
    assert {"h_min", "h_max"} <= set(noise().jmfa.dcca().jmfa.summary())


def test_a_point_spectrum_has_no_rho_alpha():
    assert (0 * noise() + 1).jmfa.spectrum().jmfa.summary().rho_alpha.isnull().all()


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda r: r.drop_vars("entropy").jmfa.refit(slice(8, 32)), "keep='all'"),
        (lambda r: r.jmfa.refit(slice(9, 14)), "at least 3.*It picks: 10 13"),
        (lambda r: r.jmfa.refit([8, 9, 10]), "result's scales"),
        (lambda r: r.isel(scale=0).jmfa.refit(slice(8, 32)), "several scales"),
        (lambda r: r.sel(p=0).jmfa.legendre(), "3 orders of p"),
        (lambda r: r.drop_vars("log_chi").jmfa.scaling_range(), "keep='chi'"),
        (lambda r: r.sel(p=[0], q=[0]).jmfa.scaling_range(), "other than 0"),
        (lambda r: r.sel(p=slice(7, 9)).jmfa.summary(), "'p' has length 0"),
        (lambda r: r.tau.jmfa.summary(), "whole result"),
        (lambda r: noise().jmfa.summary(), "result of an analysis"),
    ],
)
def test_misuse_names_its_cause(result, call, cause):
    with pytest.raises(xjmfa.XjmfaError, match=cause):
        call(result)
