"""Each property that the paper derives, on an estimate from simulated measures."""

import numpy as np
import pytest

import xjmfa
from tests.samples import assert_close
from xjmfa.models import BinomialTheory, binomial, binomial_spectrum


@pytest.fixture(scope="module", params=[(0.3, 0.4), (0.2, 0.7)])
def case(request):
    result = binomial(*request.param, 12).jmfa.spectrum().squeeze(drop=True)
    return BinomialTheory(*request.param), result


def along_q(theory, combined):
    """The estimate at p = 0, where Q = q/2."""
    measures = binomial(theory.px, theory.py, 10)
    return measures.jmfa.spectrum(p=[0], q=2 * np.array(combined)).squeeze(drop=True)


def test_the_exact_spectrum_is_the_estimate(case):
    theory, result = case
    exact = binomial_spectrum(theory.px, theory.py)
    assert_close(result[list(exact)], exact)


def test_tau_in_the_papers_form(case):
    theory, result = case
    combined = theory.Q(result.p, result.q)
    sums = theory.py**combined + (1 - theory.py) ** combined
    assert abs(result.tau - result.p * theory.gamma / (2 * np.log(2)) + np.log2(sums)).max() < 1e-10


def test_the_spectrum_lies_on_a_line(case):
    theory, result = case
    line = theory.gamma / np.log(2) + theory.beta * result.alpha_y
    assert abs(result.alpha_x - line).max() < 1e-10


def test_alpha_y_falls_with_q_between_its_limits(case):
    theory, _ = case
    found = along_q(theory, [-200, -8, -1, 0, 1, 8, 200])
    assert (found.alpha_y.diff("q") < 0).all()
    np.testing.assert_allclose(found.alpha_y[[-1, 0]], theory.alpha_y_limits, atol=1e-10)
    np.testing.assert_allclose(np.sort(found.alpha_x[[0, -1]]), theory.alpha_x_limits, atol=1e-10)
    widths = np.ptp(found.alpha_x.values), np.ptp(found.alpha_y.values)
    np.testing.assert_allclose(widths, [theory.width_x, theory.width_y], atol=1e-10)


def test_f_is_even_in_q_with_a_peak_of_one_and_tails_of_zero(case):
    f = along_q(case[0], [-200, -8, -1, 0, 1, 8, 200]).f.values
    np.testing.assert_allclose(f, f[::-1], atol=1e-10)
    np.testing.assert_allclose(f[[0, 3, 6]], [0, 1, 0], atol=1e-10)


def test_q_is_recovered_from_alpha_y(case):
    theory, result = case
    low = result.sel(p=slice(-4, 4), q=slice(-4, 4))
    assert abs(theory.Q_of_alpha_y(low.alpha_y) - theory.Q(low.p, low.q)).max() < 1e-9
    assert np.isnan(theory.Q_of_alpha_y([0.0, 9.0])).all()


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: BinomialTheory(0.3, 0.5), "infinite"),
        (lambda: binomial(0, 0.4, 5), "`px=`"),
        (lambda: binomial(0.3, 0.4, 60), "from 1 to 26"),
        (lambda: binomial(0.3, 1e-30, 20), "underflows"),
    ],
)
def test_impossible_measures_are_refused(call, cause):
    with pytest.raises(xjmfa.XjmfaError, match=cause):
        call()
