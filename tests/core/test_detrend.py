import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import xjmfa
from tests import reference
from tests.samples import SMALL, assert_meets, noise, pair, quiet

settings = st.one_of(
    st.fixed_dictionaries({"method": st.just("dfa"), "degree": st.integers(0, 3)}),
    st.fixed_dictionaries({"method": st.just("dma"), "theta": st.sampled_from([0, 0.3, 0.5, 1])}),
)


@quiet
@given(st.integers(200, 400), settings, st.sampled_from(["both", "start"]), st.booleans())
def test_detrended_spectra_agree_with_the_plain_sums(n, options, cover, flat):
    x, y = np.random.default_rng(n).standard_t(3, (2, n))
    if flat:
        x[31:70], y[5] = 0.25, np.nan
    scales = [7, 10, 11, 25, 131]
    result = pair(x, y).jmfa.spectrum(**SMALL, scales=scales, cover=cover, keep="all", **options)
    assert_meets(result, reference.spectrum(x, y, **SMALL, scales=scales, cover=cover, **options))


@pytest.mark.parametrize("method", ["dfa", "dma"])
def test_a_flat_run_is_left_out_instead_of_widening_the_spectrum(method):
    data = noise(4000, "xy", signed=True)
    before = data.jmfa.spectrum(method=method).jmfa.summary().width_x.item()
    data["x"][1001:1040] = 0
    with pytest.warns(xjmfa.XjmfaWarning, match="empty boxes"):
        after = data.jmfa.spectrum(method=method).jmfa.summary().width_x.item()
    assert after < 2 * before


@quiet
def test_a_box_that_the_polynomial_fits_exactly_is_empty():
    data = noise(400, "xy", signed=True)
    data["x"][:20] = np.linspace(-1, 1, 20)
    result = data.jmfa.spectrum(method="dfa", degree=2, scales=[10, 20, 40])
    assert result.n_empty.values.ravel().tolist() == [2, 1, 0]


@pytest.mark.parametrize("method", ["dfa", "dma"])
def test_a_series_with_itself_gives_q_h_minus_one(method):
    data, q = noise(1000, "x", signed=True), np.array([-3.0, 1, 4])
    tau = data.jmfa.spectrum("x", "x", p=q, q=q, method=method).tau.squeeze()
    h = data.jmfa.dcca(q=q, method=method).h.squeeze()
    np.testing.assert_allclose(np.diag(tau), q * h - 1, atol=1e-10)


@pytest.mark.parametrize("method", ["dfa", "dma"])
@pytest.mark.parametrize(("hx", "hy"), [(0.1, 0.5), (0.3, 0.8)])
def test_hurst_exponents_of_fbm_are_recovered(method, hx, hy):
    samples = [
        xjmfa.models.bivariate_fbm(2**14, hx, hy, 0.5, seed=k, increments=True) for k in range(10)
    ]
    scales = [16, 32, 64, 128, 256, 512, 1024]
    tau = (
        xr.concat(samples, "run")
        .jmfa.spectrum(p=[0, 2], q=[0, 2], scales=scales, method=method)
        .tau
    )
    found = [tau.sel(p=2, q=0).mean() + 1, tau.sel(p=0, q=2).mean() + 1]
    np.testing.assert_allclose(found, [hx, hy], atol=0.05)


def test_a_quiet_stretch_is_not_taken_for_an_empty_one():
    x, y = np.random.default_rng(0).standard_normal((2, 400))
    x[:100] *= 1e-7
    x[100:] -= x[100:].mean()
    result = pair(x, y).jmfa.spectrum(p=[2], q=[2], scales=[10, 20, 50], method="dfa", keep="all")
    assert not result.n_empty.any()
