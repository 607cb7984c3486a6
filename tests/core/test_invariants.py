"""Facts that hold for any data."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.samples import SMALL, assert_close, noise, pair, quiet

lengths, seeds = st.integers(104, 3000), st.integers(0, 999)
covers = st.sampled_from(["both", "start", "all"])


@given(lengths, seeds, st.integers(-290, 300), st.integers(-290, 300))
def test_a_change_of_units_changes_nothing(n, seed, power_x, power_y):
    data = noise(n, "xy", seed)
    scaled = data.assign(x=data.x * 10.0**power_x, y=data.y * 10.0**power_y)
    assert_close(scaled.jmfa.spectrum(**SMALL, keep="all"), data.jmfa.spectrum(**SMALL, keep="all"))


@pytest.mark.parametrize("method", ["dfa", "dma"])
@pytest.mark.parametrize("unit", [1e-200, 3.7, 1e200])
def test_units_leave_detrended_exponents_alone(method, unit):
    data, options = noise(500, "xy", signed=True), {**SMALL, "method": method, "keep": "exponents"}
    assert_close((data * unit).jmfa.spectrum(**options), data.jmfa.spectrum(**options))


@quiet
@given(lengths, seeds, st.sampled_from(["pf", "dfa", "dma"]))
def test_swapping_the_series_transposes(n, seed, method):
    data = noise(n, "xy", seed)
    one = data.jmfa.spectrum("x", "y", **SMALL, method=method).squeeze(drop=True)
    other = data.jmfa.spectrum("y", "x", p=SMALL["q"], q=SMALL["p"], method=method)
    swaps = {"p": "q", "alpha_x": "alpha_y", "c20": "c02"}
    other = other.squeeze(drop=True).rename(swaps | {new: old for old, new in swaps.items()})
    assert_close(other.transpose("p", "q", ...), one)


@given(lengths, seeds, covers)
def test_tau_is_exact_at_the_three_lowest_orders(n, seed, cover):
    tau = noise(n, "xy", seed).jmfa.spectrum(p=[0, 2], q=[0, 2], cover=cover).tau.values
    np.testing.assert_allclose(tau.ravel()[:3], [-1, 0, 0], atol=1e-12)


@given(lengths, covers)
def test_a_uniform_measure_is_monofractal(n, cover):
    result = pair(np.full(n, 0.1), np.full(n, 7.0)).jmfa.spectrum(cover=cover)
    assert abs(result.tau - (result.p / 2 + result.q / 2 - 1)).max() < 1e-12
    assert (result.r2 == 1).all()
    assert result.rho_mf.isnull().all()


def test_the_direct_values_are_the_derivatives_of_tau():
    result = noise(900, "xy").jmfa.spectrum(p=[2.9999, 3, 3.0001], q=[-1.0001, -1, -0.9999])
    middle = {"p": [1], "q": [1]}
    assert_close(result.jmfa.legendre().isel(middle), result.isel(middle), 1e-7)


def test_sums_near_the_largest_float_do_not_overflow():
    data = noise(500, "xy")
    assert_close((data / data.max() * 1.7e308).jmfa.spectrum(**SMALL), data.jmfa.spectrum(**SMALL))


@quiet
def test_rho_mf_needs_both_series_to_be_multifractal():
    # Single ones are all alike, but larger boxes hold different numbers of them.
    ones = (np.random.default_rng(0).random(1000) < 0.3).astype(float)
    result = pair(ones, ones).jmfa.spectrum(**SMALL, scales=[1, 2, 4])
    assert min(result.c20, result.c02) > 0.01
    assert result.rho_mf.isnull()
