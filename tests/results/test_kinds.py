"""Reworking a result guesses nothing from the names of dimensions, and takes each cell alone."""

import numpy as np
import pytest
import xarray as xr

from tests.samples import assert_close, noise, quiet

pytestmark = quiet
METHODS = {
    "legendre": lambda result: result.jmfa.legendre(),
    "refit": lambda result: result.jmfa.refit(slice(10, 40)),
    "summary": lambda result: result.jmfa.summary(),
    "scaling_range": lambda result: result.jmfa.scaling_range(tolerance=0.05),
    "multiscale": lambda result: result.jmfa.multiscale(3),
}
ANALYSES = {
    "spectrum": lambda data, q: data.jmfa.spectrum(p=q, q=q, keep="all"),
    "uniorder": lambda data, q: data.jmfa.uniorder(q=q, keep="all"),
    "dcca": lambda data, q: data.jmfa.dcca(q=q),
}
ORDERS = [-2, 0, 1, 2, 4]


@pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
@pytest.mark.parametrize(
    ("analysis", "dim"),
    [
        ("spectrum", "component"),
        ("spectrum", "statistic"),
        ("uniorder", "p"),
        ("dcca", "component"),
    ],
)
def test_a_new_dimension_may_have_any_name(method, analysis, dim):
    parts = [ANALYSES[analysis](noise(names="ab", seed=seed), ORDERS) for seed in range(2)]
    labels = xr.DataArray([1.0, 3.0] if dim == "p" else ["xy", "x"], dims=dim, name=dim)
    reworked = method(xr.concat(parts, labels, data_vars="all"))
    for k, part in enumerate(parts):
        assert_close(reworked.isel({dim: k}, drop=True), method(part))


@pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
@pytest.mark.parametrize("analysis", ANALYSES.values(), ids=ANALYSES)
def test_cells_on_different_grids_are_reworked_as_if_alone(method, analysis):
    grids = [ORDERS, [-3, 0.5, 2, 3]]
    parts = [
        analysis(noise(n, names), q)
        for n, names, q in zip((600, 900), ("ab", "cd"), grids, strict=True)
    ]
    parts = [part.drop_vars("window_end") for part in parts]
    joined = xr.concat(parts, "pair", join="outer")
    for reworked in (method(joined), method(joined.chunk(pair=1))):
        for part in parts:
            expected = method(part)
            if "scale_min" in expected.dims:  # the longer series reaches further ranges
                expected = expected.isel(scale_min=slice(4))
            found = reworked.sel({dim: expected[dim] for dim in expected.dims})
            assert_close(found, expected)


@pytest.mark.parametrize("lazy", [False, True])
def test_masked_orders_are_left_out_of_a_summary(lazy):
    result = noise(names="ab").jmfa.spectrum()
    kept = (result.r2 > 0.99).squeeze().values
    assert 0 < kept.sum() < kept.size
    summary = (result.chunk(p=9) if lazy else result).where(result.r2 > 0.99).jmfa.summary()
    x, y, r2 = (result[name].squeeze().values[kept] for name in ("alpha_x", "alpha_y", "r2"))
    expected = [np.ptp(x), np.corrcoef(x, y)[0, 1], np.median(r2), result.c11.item(), 600]
    names = ["width_x", "rho_alpha", "r2_median", "c11", "n_obs"]
    np.testing.assert_allclose(summary[names].to_dataarray().squeeze(), expected)


def test_joined_values_go_when_what_they_describe_changes():
    result = noise().jmfa.spectrum(keep="all")
    joined = result.assign(result.jmfa.summary().data_vars).assign(mine=result.c11 * 0 + 1)
    joined = joined.assign(result.jmfa.scaling_range().data_vars).set_coords("width_y")
    refitted = joined.jmfa.refit(slice(10, 40))
    assert_close(refitted.drop_vars("mine"), result.jmfa.refit(slice(10, 40)))
    assert set(joined.variables) - set(joined.jmfa.legendre().variables) == {
        *("alpha_x_min", "alpha_x_max", "alpha_y_min", "alpha_y_max", "width_x", "width_y"),
        *("f_min", "rho_alpha", "unrest"),
    }


def test_a_mask_along_the_scales_does_not_keep_the_old_cumulants():
    result = noise().jmfa.spectrum(p=ORDERS, q=ORDERS, keep="all")
    assert "c11" not in result.where(result.n_empty == 0).jmfa.refit(slice(10, 40))


def test_a_width_is_always_that_of_the_orders_at_hand():
    result = noise(names="ab").jmfa.bootstrap(p=ORDERS, q=ORDERS, n=3, seed=0)
    for part in (result.sel(p=[0, 1], q=[0, 1]), result.where(result.p > 0)):
        width = float(part.alpha_x.max() - part.alpha_x.min())
        assert width < result.width_x
        assert part.jmfa.table("width_x").iloc[:, 0].item() == width
        assert part.jmfa.to_matrix("width_x").sel(series_x="a", series_y="b") == width
