import numpy as np
import pytest

import xjmfa
from tests import reference
from tests.samples import noise, pair, quiet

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
