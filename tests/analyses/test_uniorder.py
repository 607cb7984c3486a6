import numpy as np
import pytest

import xjmfa
from tests import reference
from tests.samples import assert_close, noise, pair, quiet

Q = [-4, -0.5, 0, 2, 7]


@quiet
@pytest.mark.parametrize("method", ["pf", "dma"])
def test_the_components_are_diagonals_of_the_plain_sums(method):
    x, y = np.random.default_rng(0).exponential(size=(2, 333))
    x[40:70] = 0
    scales = [5, 8, 21, 50]
    result = pair(x, y).jmfa.uniorder(q=Q, scales=scales, keep="all", method=method).squeeze()
    for component, series in {"xy": (x, y), "x": (x, x), "y": (y, y)}.items():
        plain = reference.spectrum(*series, Q, Q, scales, method)
        plain["alpha"] = (plain["alpha_x"] + plain["alpha_y"]) / 2
        plain["mean_log"] = (plain["mean_log_x"] + plain["mean_log_y"]) / 2
        for name in ("tau", "alpha", "f", "r2", "tau_stderr", "log_chi", "mean_log", "entropy"):
            expected = plain[name][range(len(Q)), range(len(Q))]
            np.testing.assert_allclose(result[name].sel(component=component), expected, atol=1e-10)


def test_a_single_series_gives_its_ordinary_spectrum():
    result = xjmfa.models.binomial(0.3, 0.4, 12).x.jmfa.uniorder(q=Q)
    assert result.pair.item() == "x vs x"
    assert abs(result.tau + np.log2(0.3**result.q + 0.7**result.q)).max() < 1e-12


@pytest.mark.parametrize(("py", "gap"), [(0.4, 0.024), (0.7, 0.466)])
def test_the_joint_tau_exceeds_the_mean_of_the_two(py, gap):
    tau = xjmfa.models.binomial(0.3, py, 12).jmfa.uniorder().tau.squeeze()
    exact = -np.log2((0.3 * py) ** (tau.q / 2) + (0.7 * (1 - py)) ** (tau.q / 2))
    assert abs(tau.sel(component="xy") - exact).max() < 1e-12
    excess = tau.sel(component="xy") - tau.sel(component=["x", "y"]).mean("component")
    assert excess.min() > -1e-12
    assert excess.sel(q=2) == pytest.approx(gap, abs=5e-4)


@quiet
def test_a_dead_series_leaves_the_others_alone():
    data = noise(names="ab").assign(dead=lambda d: 0 * d.a)
    result = data.jmfa.uniorder()
    assert result.status.values.ravel().tolist() == [0, 2, 2]
    assert_close(result.isel(pair=[0]), data.jmfa.uniorder("a", "b"))
