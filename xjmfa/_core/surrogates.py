"""Surrogates of a pair (2, time). Each maker returns (count, 2, time).

Every surrogate takes its own draws in turn, so the numbers do not depend on the batch size.
"""

from collections.abc import Callable

import numpy as np
from scipy import fft

from xjmfa._core.arrays import Floats

MAX_ROUNDS = 200
# IAAFT stops once a round removes less than this share of the spectral mismatch.
MIN_GAIN = 0.01


def shuffle(pair: Floats, count: int, rng: np.random.Generator) -> Floats:
    """Both series in one random order."""
    return np.stack([pair[:, rng.permutation(pair.shape[1])] for _ in range(count)])


def shift(pair: Floats, count: int, rng: np.random.Generator) -> Floats:
    """y rotated against x, by an offset uniform on 1 to N - 1."""
    x, y = pair
    return np.array([(x, np.roll(y, rng.integers(1, len(y)))) for _ in range(count)])


def iaaft(pair: Floats, count: int, rng: np.random.Generator) -> Floats:
    """The same values with nearly the same auto- and cross-spectra, but random phases.

    Two steps alternate. The data's Fourier coefficients are turned, by one angle per frequency for
    both series, to lie closest to the surrogate's; then the data's values are put in the rank
    order of that series.
    """
    n = pair.shape[1]
    peak = np.abs(pair).max(axis=1, keepdims=True)
    scaled = pair / np.where(peak > 0, peak, 1)
    spread = scaled.std(axis=1, keepdims=True)
    standard = (scaled - scaled.mean(axis=1, keepdims=True)) / np.where(spread > 0, spread, 1)
    target, ordered = fft.rfft(standard), np.sort(standard)

    current = shuffle(standard, count, rng)
    order = np.argsort(current)
    mismatch = np.full(count, np.inf)
    active = np.arange(count)
    for _ in range(MAX_ROUNDS):
        spectrum = fft.rfft(current)
        overlap = (spectrum * target.conj()).sum(axis=1, keepdims=True)
        size = np.abs(overlap)
        turned = target * np.divide(overlap, size, out=np.ones_like(overlap), where=size > 0)
        error = np.linalg.norm(spectrum - turned, axis=(1, 2))
        improving = error < (1 - MIN_GAIN) * mismatch[active]
        mismatch[active] = error
        active = active[improving]
        if not active.size:
            break
        order[active] = np.argsort(fft.irfft(turned[improving], n))
        current = np.empty((len(active), 2, n))
        np.put_along_axis(current, order[active], ordered[None], axis=2)
    out = np.empty((count, 2, n))
    np.put_along_axis(out, order, np.sort(pair)[None], axis=2)
    return out


NULLS: dict[str, Callable[[Floats, int, np.random.Generator], Floats]] = {
    "shuffle": shuffle,
    "iaaft": iaaft,
    "shift": shift,
}
