"""Pairs of series whose joint spectrum is known.

The simulators return a Dataset with the variables ``x`` and ``y``. The ``*_spectrum`` functions
return the exact ``tau``, ``alpha_x``, ``alpha_y`` and ``f`` on (p, q).
"""

from xjmfa.models._binomial import BinomialTheory, binomial, binomial_spectrum
from xjmfa.models._fbm import bivariate_fbm, fbm_spectrum
from xjmfa.models._lognormal import lognormal_cascade, lognormal_spectrum
from xjmfa.models._mrw import mrw
from xjmfa.models._quadrant import quadrant_cascade

__all__ = [
    "BinomialTheory",
    "binomial",
    "binomial_spectrum",
    "bivariate_fbm",
    "fbm_spectrum",
    "lognormal_cascade",
    "lognormal_spectrum",
    "mrw",
    "quadrant_cascade",
]
