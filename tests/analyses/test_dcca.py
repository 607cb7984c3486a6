import numpy as np
import pytest
import xarray as xr
from scipy.signal import lfilter
from scipy.stats import t

import xjmfa
from tests import reference
from tests.samples import assert_close, noise, pair, quiet

Q, SCALES = [-2, 0, 0.5, 2, 5], [6, 11, 20, 45]


@quiet
@pytest.mark.parametrize("method", ["dfa", "dma"])
@pytest.mark.parametrize("covariance", ["abs", "signed", "pointwise"])
def test_dcca_agrees_with_the_plain_formulas(method, covariance):
    x, y = np.random.default_rng(0).standard_t(4, (2, 311))
    y = 300 * (y + x)
    x[100:130] = 0
    found = pair(x, y).jmfa.dcca(q=Q, scales=SCALES, covariance=covariance, method=method).squeeze()
    plain = np.array(
        [[reference.dcca(x, y, q, s, covariance, method) for s in SCALES] for q in Q], float
    )
    np.testing.assert_allclose(found.fluctuation, plain[..., 0], rtol=1e-9)
    np.testing.assert_allclose(found.rho, plain[..., 1], atol=1e-10)
    for row, h in zip(plain[..., 0], found.h.values, strict=True):
        steady = (row > 0).all() or (row < 0).all()
        expected = reference.line(SCALES, np.log(abs(row)))[0] if steady else np.nan
        np.testing.assert_allclose(h, float(expected), atol=1e-9)


def test_a_mirrored_series_has_rho_minus_one_and_the_same_h():
    x = noise(names="x", signed=True).x.values
    found = pair(x, -3 * x).jmfa.dcca(q=[1, 2, 4], covariance="signed")
    np.testing.assert_allclose(found.rho, -1)
    assert (found.fluctuation < 0).all()
    np.testing.assert_allclose(found.h, pair(x, x).jmfa.dcca(q=[1, 2, 4]).h)


def test_signed_h_is_nan_where_the_sign_changes():
    found = noise(3000, "xy", signed=True).jmfa.dcca(q=[2], covariance="signed")
    assert set(np.sign(found.fluctuation.values).ravel()) == {-1, 1}
    assert found.h.isnull().all()
    assert found.status == 0


def test_the_fluctuation_is_continuous_at_order_zero():
    found = noise(names="xy").jmfa.dcca(q=[-1e-10, 0, 1e-10]).fluctuation
    np.testing.assert_allclose(found / found.sel(q=0), 1, rtol=1e-9)


@quiet
def test_a_constant_series_has_too_few_scales():
    assert noise(names="x").assign(y=lambda d: 0 * d.x + 0.1).jmfa.dcca().status == 2


def test_dcca_has_no_partition_function():
    with pytest.raises(xjmfa.XjmfaError, match="'dfa', 'dma'"):
        noise().jmfa.dcca(method="pf")


@pytest.mark.parametrize("covariance", ["abs", "signed", "pointwise"])
def test_alpha_is_the_derivative_of_tau(covariance):
    x, y = np.random.default_rng(0).standard_t(4, (2, 900))
    found = pair(x, x + y / 2).jmfa.dcca(q=[2.9999, 3, 3.0001], covariance=covariance).squeeze()
    np.testing.assert_allclose(found.tau, found.q * found.h - 1, atol=1e-12)
    assert_close(found.jmfa.legendre().isel(q=1), found.isel(q=1), 1e-7)


@quiet
def test_each_series_keeps_the_exponents_that_it_has_alone():
    data = noise(900, "xy", signed=True)
    data["x"][100:150] = 0
    found = data.jmfa.dcca(q=Q).squeeze(drop=True)
    for name in "xy":
        np.testing.assert_allclose(found[f"h_{name}"], data[name].jmfa.dcca(q=Q).h.squeeze())
    alone = data.y.jmfa.dcca(q=Q).squeeze(drop=True)
    plain = data.y.jmfa.uniorder(q=Q, method="dfa").sel(component="x").squeeze(drop=True)
    for name in ("tau", "alpha", "f", "n_effective"):
        np.testing.assert_allclose(alone[name], plain[name], atol=1e-10)


@quiet
def test_a_covariance_that_is_zero_but_for_rounding_is_an_empty_box_in_any_unit():
    x, y = np.random.default_rng(0).poisson(1.0, (2, 1200)).astype(float)
    scales = [4, 6, 8, 12]
    first, *others = (pair(u * x, u * y).jmfa.dcca(q=[-2, 2], scales=scales) for u in (1, 0.1, 7))
    for other in others:
        assert_close(other[["h", "rho", "n_empty"]], first[["h", "rho", "n_empty"]])
    ex, ey = (np.array([e for _, e in reference.residuals(v, 4, "dfa", "both")]) for v in (x, y))
    c = abs((ex * ey).mean(axis=1))
    kept = c[c > 1e-6]  # covariances of small whole numbers are 0 or far from it
    assert first.n_empty.sel(scale=4) == len(c) - len(kept)
    assert first.fluctuation.sel(q=-2, scale=4).item() == pytest.approx(np.mean(1 / kept) ** -0.5)
    assert first.rho.sel(q=2, scale=4).item() == pytest.approx(
        reference.dcca(x, y, 2, 4, "abs", "dfa")[1]
    )


@pytest.mark.parametrize(("q", "scale", "blocks"), [(2, 8, 30), (4, 50, 10), (1, 200, 4)])
def test_the_limits_of_rho_equal_a_jackknife_by_hand(q, scale, blocks):
    x, y = np.random.default_rng(1).standard_t(4, (2, 1003))
    y += 0.3 * x
    starts = np.array([start for start, _ in reference.residuals(x, scale, "dfa", "both")])
    ex, ey = (
        np.array([e for _, e in reference.residuals(v, scale, "dfa", "both")]) for v in (x, y)
    )
    block = ((starts + scale / 2) * blocks // 1003).astype(int)

    def z(kept):
        c, xx, yy = ((u[kept] * v[kept]).mean(axis=1) for u, v in ((ex, ey), (ex, ex), (ey, ey)))
        norm = np.sqrt(np.sum(xx ** (q / 2)) * np.sum(yy ** (q / 2)))
        return np.arctanh(np.sum(np.sign(c) * abs(c) ** (q / 2)) / norm)

    centre, error = (
        z(block >= 0),
        np.std([z(block != k) for k in range(blocks)]) * (blocks - 1) ** 0.5,
    )
    half = t.ppf(0.9, blocks - 1) * error
    found = pair(x, y).jmfa.dcca(q=[-1, q], scales=[8, 50, 200], level=0.8).sel(scale=scale)
    found = found[["rho_low", "rho_high", "rho_p_value"]].squeeze().to_dataarray()
    expected = (
        np.tanh(centre - half),
        np.tanh(centre + half),
        2 * t.sf(abs(centre) / error, blocks - 1),
    )
    np.testing.assert_allclose(found.sel(q=q), expected, atol=1e-10)
    assert found.sel(q=-1).isnull().all()


def test_the_summary_leads_with_h_at_order_two():
    data = noise(900, "xy", signed=True)
    result = data.jmfa.dcca(pairs=[("x", "y"), ("y", "y")], q=Q).squeeze()
    summary, positive = result.jmfa.summary(), result.h.sel(q=[0.5, 2, 5])
    assert list(summary)[:4] == ["h2", "h2_x", "h2_y", "h_spread"]
    np.testing.assert_allclose(summary.h2, result.h.sel(q=2))
    np.testing.assert_allclose(summary.h_spread, positive.max("q") - positive.min("q"))
    np.testing.assert_allclose(summary.h2_distance, [np.nan, abs(result.h.sel(q=2)[1] - 0.5)])


def test_a_single_series_has_the_scaling_range_of_its_ordinary_spectrum():
    series = xr.DataArray(lfilter([1], [1, -0.9], np.random.default_rng(0).standard_normal(2**15)))
    found = series.jmfa.dcca().jmfa.scaling_range()
    plain = series.jmfa.uniorder(q=xjmfa.orders(0.5, 4, 0.5), method="dfa").jmfa.scaling_range()
    assert_close(found, plain)
    assert found.scale_max / found.scale_min < 512  # not across the whole crossover


@quiet
def test_zero_covariances_are_found_in_float32_and_far_from_zero():
    counts = pair(*np.random.default_rng(0).poisson(1.0, (2, 4000)))
    expected = counts.jmfa.dcca(q=[-2])[["h", "n_empty"]]
    for data in ((counts * 0.1).astype("float32"), counts * 0.01 + 1e5):
        assert_close(data.jmfa.dcca(q=[-2])[["h", "n_empty"]], expected, 1e-3)


@pytest.mark.parametrize(("method", "largest"), [("dfa", 150), ("dma", 75)])
def test_boxes_too_long_for_four_blocks_get_no_limits(method, largest):
    options = {"q": [2], "scales": [8, largest, largest + 1], "level": 0.9, "method": method}
    found = noise(600, "xy", signed=True).jmfa.dcca(**options).squeeze()
    assert found.rho_p_value.notnull().values.tolist() == [True, True, False]
