"""c11 at every rotation of y against x.

At one scale the covariance of the logs is a circular cross-correlation: of x's centred logs, placed
at their boxes' starts, with the logs of a box of y at every position. The regression over the
scales is linear, so it is done among the Fourier coefficients, and a pair needs one inverse FFT.
"""

import numpy as np
from scipy import fft

from xjmfa._core.arrays import Bools, Floats, Ints, renumber
from xjmfa._core.boxes import Boxes, Sample
from xjmfa._core.regression import fit_slopes


def c11_at_every_shift(sample: Sample, pairs: Ints, boxes: Boxes) -> Floats | None:
    """(pair, offset) for the offsets 0 to N - 1, or None if the method has no quick way."""
    n, scales = sample.length, boxes.fitting(sample.length)
    (xs, x), (ys, y) = renumber(pairs[:, 0]), renumber(pairs[:, 1])
    circular = boxes.method.circular_logs(Sample(sample.series[ys]), scales)
    if circular is None:
        return None
    left, right = np.zeros((len(xs), len(scales), n)), np.empty((len(ys), len(scales), n))
    is_start = np.zeros((len(scales), n), bool)
    levels = boxes.levels(Sample(sample.series[xs]))
    for k, (scale, level, logs) in enumerate(zip(scales, levels, circular, strict=True)):
        starts = boxes.starts(n, scale)
        is_start[k, starts] = True
        left[:, k, starts], right[:, k] = _centred(level.logs), _centred(logs)

    holed_x, holed_y = np.isnan(left.sum(axis=2)), np.isnan(right.sum(axis=2))
    holed = holed_x[x] | holed_y[y]
    counts = is_start.sum(axis=1)
    along_x = fft.rfft(np.nan_to_num(left)) / counts[:, None]
    along_y = fft.rfft(np.nan_to_num(right)).conj()
    centred = np.log(scales) - np.log(scales).mean()
    weighted = along_x * (centred / (centred @ centred))[:, None]

    table = np.empty((len(pairs), n))
    for row in range(len(xs)):
        plain = np.flatnonzero((x == row) & ~holed.any(axis=1))
        if len(plain):
            table[plain] = fft.irfft([(weighted[row] * along_y[k]).sum(0) for k in y[plain]], n)
    # An empty box leaves the joint support, which then changes with the offset.
    for k in np.flatnonzero(holed.any(axis=1)).tolist():
        covariances, own = fft.irfft(along_x[x[k]] * along_y[y[k]], n), holed[k]
        covariances[own] = _on_joint_support(left[x[k], own], is_start[own], right[y[k], own])
        table[k] = fit_slopes(covariances.T[:, :, None], np.array(scales))[:, 0]
    return table


def _centred(logs: Floats) -> Floats:
    count = np.maximum(np.count_nonzero(~np.isnan(logs), axis=1, keepdims=True), 1)
    return logs - np.nansum(logs, axis=1, keepdims=True) / count


def _on_joint_support(u: Floats, is_start: Bools, v: Floats) -> Floats:
    """The covariances (scale, offset) of logs (scale, time) that are NaN in empty boxes."""
    left = fft.rfft([is_start & ~np.isnan(u), np.nan_to_num(u)])
    right = fft.rfft([~np.isnan(v), np.nan_to_num(v)]).conj()
    (count, sum_v), (sum_u, sum_uv) = fft.irfft(left[:, None] * right, u.shape[1])
    count = np.where(count > 0.5, count.round(), np.nan)
    return (sum_uv - sum_u * sum_v / count) / count
