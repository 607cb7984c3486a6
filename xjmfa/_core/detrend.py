"""Residuals of a cumulative sum about its local trend.

Each box restarts the sum. Both trends remove the constant that this leaves out, and a quiet box
keeps its digits however far the whole profile has wandered. Both functions overwrite ``steps``.
"""

from functools import lru_cache

import numpy as np

from xjmfa._core.arrays import Floats


def _profile(steps: Floats) -> Floats:
    steps[..., 0] = 0
    return np.cumsum(steps, axis=-1, out=steps)


@lru_cache(maxsize=64)
def _orthonormal_polynomials(scale: int, degree: int) -> Floats:
    return np.linalg.qr(np.polynomial.legendre.legvander(np.linspace(-1, 1, scale), degree))[0]


def remove_polynomial(steps: Floats, degree: int) -> Floats:
    """DFA residuals of ``steps`` (..., sample)."""
    profile = _profile(steps)
    basis = _orthonormal_polynomials(steps.shape[-1], degree)
    profile -= (profile @ basis) @ basis.T
    return profile


def remove_moving_average(steps: Floats, behind: int, ahead: int) -> Floats:
    """DMA residuals (..., scale) of ``steps`` (..., behind + scale + ahead)."""
    scale = behind + 1 + ahead
    profile = _profile(steps)
    running = np.cumsum(profile, axis=-1)
    sums = running[..., scale - 1 :]
    sums[..., 1:] -= running[..., : scale - 1]
    return profile[..., behind : behind + scale] - sums / scale
