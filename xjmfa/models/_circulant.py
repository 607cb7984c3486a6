"""Exact simulation of two stationary Gaussian series, by circulant embedding."""

import numpy as np

from xjmfa._arguments import check_whole
from xjmfa._core.arrays import Floats

Seed = int | np.random.Generator


def generator(seed: Seed) -> np.random.Generator:
    if isinstance(seed, np.random.Generator):
        return seed
    return np.random.default_rng(check_whole("seed", seed, 0, 2**63 - 1))


def eigenvalues(covariance: Floats) -> Floats:
    """The spectrum (..., n + 1) of the circulant that embeds lags 0 to n of an even covariance."""
    return np.fft.rfft(np.concatenate([covariance, covariance[..., -2:0:-1]], axis=-1)).real


def simulate(xx: Floats, yy: Floats, xy: Floats, seed: Seed) -> Floats:
    """Series (2, n) with these auto- and cross-spectra, which must be positive semi-definite."""
    n = len(xx) - 1
    first, second = np.fft.rfft(generator(seed).standard_normal((2, 2 * n)))
    own = np.sqrt(np.maximum(xx, 0))  # a Cholesky factor at each frequency
    shared = np.divide(xy, own, out=np.zeros(n + 1), where=own > 0)
    rest = np.sqrt(np.maximum(yy - shared**2, 0))
    return np.fft.irfft([own * first, shared * first + rest * second])[:, :n]


def seed_attrs(seed: Seed) -> dict[str, int]:
    return {} if isinstance(seed, np.random.Generator) else {"seed": int(seed)}
