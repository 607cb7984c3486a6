"""The models built on Gaussian fields: fBm and the lognormal cascade."""

import re

import numpy as np
import pytest
import xarray as xr

import xjmfa
from xjmfa.models import bivariate_fbm, fbm_spectrum, lognormal_cascade, lognormal_spectrum


class Impulse(np.random.Generator):
    """Noise that is one basis vector, so that the simulator shows one column of its matrix."""

    def __init__(self, index):
        super().__init__(np.random.PCG64(0))
        self.index = index

    def standard_normal(self, size):
        return np.eye(np.prod(size))[self.index].reshape(size)


def exact_covariance(simulate, n):
    columns = np.array([simulate(Impulse(k)).to_dataarray().values.ravel() for k in range(4 * n)])
    return columns.T @ columns


LAGS = abs(np.subtract.outer(np.arange(24), np.arange(24)))


@pytest.mark.parametrize(("hx", "hy", "rho"), [(0.1, 0.5, 0.5), (0.9, 0.6, -0.7), (0.3, 0.3, 1)])
def test_fbm_has_exactly_the_stated_covariances(hx, hy, rho):
    def g(power):
        return (abs(LAGS - 1) ** power - 2 * LAGS**power + (LAGS + 1) ** power) / 2

    found = exact_covariance(
        lambda rng: bivariate_fbm(24, hx, hy, rho, seed=rng, increments=True), 24
    )
    expected = np.block([[g(2 * hx), rho * g(hx + hy)], [rho * g(hx + hy), g(2 * hy)]])
    np.testing.assert_allclose(found, expected, atol=1e-12)


@pytest.mark.parametrize("scale", [5, 24, 1000])
def test_the_cascades_logs_have_exactly_the_stated_covariances(scale):
    def fields(rng):
        logs = np.log(lognormal_cascade(24, 0.04, 0.09, 0.5, integral_scale=scale, seed=rng))
        return logs.assign(x=logs.x + 0.02 * np.log(scale), y=logs.y + 0.045 * np.log(scale))

    expected = np.kron([[0.04, 0.03], [0.03, 0.09]], np.maximum(np.log(scale / (LAGS + 1)), 0))
    np.testing.assert_allclose(exact_covariance(fields, 24), expected, atol=1e-12)


def test_a_seed_fixes_the_path_which_sums_the_increments():
    steps = bivariate_fbm(100, 0.1, 0.5, 0.5, seed=4, increments=True)
    np.testing.assert_allclose(bivariate_fbm(100, 0.1, 0.5, 0.5, seed=4).y, steps.y.values.cumsum())
    with pytest.raises(xjmfa.XjmfaError, match="`seed=`"):
        bivariate_fbm(100, 0.1, 0.5, 0.5, seed=None)


def test_an_impossible_rho_is_refused_with_its_bound():
    with pytest.raises(xjmfa.XjmfaError, match=r"at most 0\.7368"):
        bivariate_fbm(1000, 0.1, 0.5, -0.74, seed=0)


def test_a_rho_that_the_embedding_misses_is_refused_with_one_that_it_reaches():
    with pytest.raises(xjmfa.XjmfaError, match="too near its bound") as caught:
        bivariate_fbm(1000, 0.1, 0.5, 0.7368, seed=0)
    reach = float(re.search(r"reaches \|rho\| = ([\d.]+)\.", str(caught.value))[1])
    assert bivariate_fbm(1000, 0.1, 0.5, reach, seed=0).attrs["rho"] == reach


def test_the_papers_fbm_keeps_tau_within_its_stated_error():
    steps = bivariate_fbm(2**16, 0.1, 0.5, 0.5, seed=1, increments=True)
    tau = abs(steps).jmfa.spectrum(scales=2 ** np.arange(5, 14)).tau
    assert abs(tau - (tau.p / 2 + tau.q / 2 - 1)).max() < 0.15
    assert abs(tau - fbm_spectrum().tau).max() < 0.15


def test_the_mean_over_cascades_meets_the_closed_form_at_low_orders():
    runs = [
        lognormal_cascade(2**14, 0.04, 0.06, 0.6, integral_scale=2**12, seed=k) for k in range(100)
    ]
    grid = {"p": [-2, 0, 1, 2], "q": [-2, 0, 1, 2]}
    mean = xr.concat(runs, "run").jmfa.spectrum(**grid, scales=[16, 32, 64, 128, 256]).mean("run")
    exact = lognormal_spectrum(0.04, 0.06, 0.6, **grid)
    for name in exact:
        assert abs(mean[name] - exact[name]).max() < 0.02
    assert mean.rho_mf.item() == pytest.approx(0.6, abs=0.02)
