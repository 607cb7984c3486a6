"""Sums in which each cell is shifted by its own largest term, so that nothing underflows."""

import numpy as np

from xjmfa._core.arrays import Floats

BLOCK_ENTRIES = 2**17


def termwise_moments(logs: Floats, orders: Floats) -> Floats:
    """ln sum exp(orders . logs), then the mean of each row of ``logs`` under those weights.

    ``logs`` is (k, box) without NaN and ``orders`` (cell, k). Returns (1 + k, cell).
    """
    out = np.empty((1 + len(logs), len(orders)))
    rows = np.vstack([np.ones(logs.shape[1]), logs])
    block = max(1, BLOCK_ENTRIES // logs.shape[1])
    for start in range(0, len(orders), block):
        cells = slice(start, start + block)
        terms = np.dot(orders[cells], logs)
        peak = terms.max(axis=1, keepdims=True)
        terms -= peak
        sums = rows @ np.exp(terms, out=terms).T
        out[0, cells] = np.log(sums[0]) + peak[:, 0]
        out[1:, cells] = sums[1:] / sums[0]
    return out
