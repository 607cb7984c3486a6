import numpy as np
import pytest
from scipy.stats import t

import xjmfa
from tests import reference
from tests.samples import SMALL, assert_close, noise, pair, quiet


@quiet
@pytest.mark.parametrize(
    ("method", "grid"),
    [("pf", SMALL), ("dfa", SMALL), ("dma", SMALL), ("pf", {"p": [-3000, 3000], "q": [2]})],
)
def test_intervals_equal_those_from_the_plain_weighted_sums(method, grid):
    x, y = (values.values for values in noise(257, "xy").values())
    x[50:75] = 0
    scales, rng = [4, 7, 16, 40], np.random.default_rng(2)
    lengths = np.diff(np.arange(11) * 257 // 10)
    replicates = [
        reference.spectrum(
            x, y, **grid, scales=scales, method=method, weights=np.repeat(w, lengths)
        )
        for w in (2.0 * (rng.permutation(10) < 5) for _ in range(6))
    ]
    options = {**grid, "scales": scales, "method": method}
    found = pair(x, y).jmfa.bootstrap(**options, n=6, level=0.8, seed=2).isel(pair=0, window=0)
    for name in ("tau", "alpha_x", "alpha_y", "f", "c20", "c02", "c11"):
        half = t.ppf(0.9, 9) * np.std([replicate[name] for replicate in replicates], axis=0, ddof=1)
        np.testing.assert_allclose(found[f"{name}_high"] - found[name], half, atol=1e-9)
        np.testing.assert_allclose(found[name] - found[f"{name}_low"], half, atol=1e-9)


def test_the_estimate_is_the_spectrum():
    expected = noise().jmfa.spectrum(**SMALL, keep="all")
    assert_close(noise().jmfa.bootstrap(**SMALL, keep="all", n=3)[list(expected)], expected)


@quiet
def test_data_in_one_block_alone_has_no_interval():
    data = noise(1000, "xy")
    data["x"][60:] = 0
    found = data.jmfa.bootstrap(**SMALL, scales=[5, 10, 20], seed=0)
    assert found.tau.notnull().all()
    assert found.tau_low.isnull().all()


def test_a_level_in_percent_is_refused():
    with pytest.raises(xjmfa.XjmfaError, match="above 0 and below 1"):
        noise().jmfa.bootstrap(level=90)
