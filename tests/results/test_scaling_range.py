from functools import reduce

import numpy as np
import pytest

import xjmfa
from tests.samples import pair, quiet


def ends(result):
    found = result.jmfa.scaling_range()
    return found.scale_min.item(), found.scale_max.item()


@pytest.mark.parametrize("n", [2**14, 10_000])
def test_a_binomial_keeps_its_whole_range(n):
    data = xjmfa.models.binomial(0.3, 0.4, 14).isel(time=slice(n))
    for result in (data.jmfa.spectrum(), data.jmfa.uniorder(q=[-2, 1, 2])):
        assert ends(result) == (8, result.scale.max())


@pytest.mark.parametrize(("fine_levels", "expected"), [(6, (64, 8192)), (9, (8, 512))])
def test_a_change_of_weights_is_found(fine_levels, expected):
    def cascade(coarse, fine):
        weights = [coarse] * (16 - fine_levels) + [fine] * fine_levels
        return reduce(np.kron, [[w, 1 - w] for w in weights])

    assert ends(pair(cascade(0.3, 0.4), cascade(0.4, 0.45)).jmfa.spectrum()) == expected


@quiet
@pytest.mark.parametrize("seed", range(4))
def test_the_end_of_a_random_cascade_is_found_within_an_octave(seed):
    smooth_below_64 = xjmfa.models.lognormal_cascade(2**10, 0.1, 0.1, 0.7, seed=seed)
    data = pair(*(np.repeat(values.values, 64) for values in smooth_below_64.values()))
    assert 32 <= ends(data.jmfa.spectrum())[0] <= 128


def test_nothing_straight_gives_nan():
    result = xjmfa.models.binomial(0.3, 0.4, 10).jmfa.spectrum()
    result["log_chi"] = result.log_chi + np.log(result.scale) ** 2
    assert np.isnan(ends(result)).all()
