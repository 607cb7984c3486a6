import numpy as np
import pytest

import xjmfa
from tests.samples import noise


def test_orders_include_both_ends_and_can_be_selected():
    assert xjmfa.orders(-10, 10, 0.1).tolist() == [k / 10 for k in range(-100, 101)]
    assert xjmfa.orders(0, 1, 0.3).tolist() == [0, 0.3, 0.6, 0.9]


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_a_users_grid_is_rounded_and_the_other_keeps_its_default(dtype):
    result = noise(200, "xy").jmfa.spectrum(p=np.arange(-10, 10.05, 0.1).round(13).astype(dtype))
    assert result.p.values.tolist() == [k / 10 for k in range(-100, 101)]
    assert not np.signbit(result.p.sel(p=0))
    assert result.q.values.tolist() == [k / 2 for k in range(-20, 21)]


@pytest.mark.parametrize(
    ("n", "window", "scales"),
    [
        (2526, None, [8, 10, 13, 16, 20, 25, 32, 40, 51, 64, 81, 102, 128, 161, 203, 256]),
        (104, None, [8, 10, 13]),
        (128, None, [8, 10, 13, 16]),
        (512, None, [8, 16, 32, 64]),
        (300, 256, [8, 16, 32]),
        (300, "256D", [8, 10, 13, 16, 20, 25, 32]),
    ],
)
def test_default_scales(n, window, scales):
    assert noise(n, "xy").jmfa.spectrum(p=0, q=0, window=window).scale.values.tolist() == scales


@pytest.mark.parametrize(
    "arguments", [(0, 1, 0), (1, 0, 1), (0, np.nan, 1), (0, 1, 1e-12), ("a", 1, 1)]
)
def test_nonsense_ranges_are_refused(arguments):
    with pytest.raises(xjmfa.XjmfaError, match=r"step|stop|start"):
        xjmfa.orders(*arguments)
