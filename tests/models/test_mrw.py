import numpy as np
import pytest
from scipy import stats

import xjmfa


def test_the_walk_is_the_cascade_times_correlated_white_noise():
    walk = xjmfa.models.mrw(40_000, 0.05, 0.02, 0.5, rho_noise=-0.6, integral_scale=300, seed=4)
    cascade = xjmfa.models.lognormal_cascade(40_000, 0.05, 0.02, 0.5, integral_scale=300, seed=4)
    x, y = (walk / cascade).to_dataarray().values
    np.testing.assert_allclose(np.cov([x[1:], y[1:], x[:-1]])[0], [1, -0.6, 0], atol=0.025)
    assert stats.kstest(y, "norm").pvalue > 0.01


def test_student_noise_has_its_tails_and_shares_them():
    x, y = xjmfa.models.mrw(40_000, 0, 0, 0, df=4, seed=0).to_dataarray().values
    assert stats.kstest(x, "t", (4,)).pvalue > 0.01
    assert stats.kstest((x**2 + y**2) / 2, "f", (2, 4)).pvalue > 0.01


@pytest.mark.parametrize("options", [{"rho_noise": 2}, {"df": 0}, {"integral_scale": 0}])
def test_bad_parameters_are_refused(options):
    with pytest.raises(xjmfa.XjmfaError, match=f"`{next(iter(options))}=`"):
        xjmfa.models.mrw(100, 0.1, 0.1, 0, **options, seed=0)
