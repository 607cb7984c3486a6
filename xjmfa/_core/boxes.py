"""Series -> box values: the only step in which the three methods differ."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from xjmfa._core.arrays import Floats, Ints
from xjmfa._core.detrend import remove_moving_average, remove_polynomial

# A fluctuation this small against the series' standard deviation is rounding error.
NEGLIGIBLE = 1e-10


@dataclass(frozen=True)
class Boxes:
    """How series are cut into boxes, and what value a box gets."""

    scales: Ints
    min_boxes: int = 1
    method: str = "pf"
    cover: str = "both"
    degree: int = 1
    theta: float = 0.5

    def margins(self, scale: int) -> tuple[int, int]:
        """Samples that the moving average needs behind and ahead of a position."""
        if self.method != "dma":
            return 0, 0
        ahead = int((scale - 1) * self.theta + 1e-9)  # 100 * 0.29 falls just short of 29
        return scale - 1 - ahead, ahead

    def starts(self, n: int, scale: int) -> Ints:
        """Index of each box's first sample, in a series of ``n``."""
        behind, ahead = self.margins(scale)
        count, rest = divmod(n - behind - ahead, scale)
        starts = behind + scale * np.arange(count)
        return np.concatenate([starts, starts + rest]) if rest and self.cover == "both" else starts

    def fitting(self, n: int) -> list[int]:
        """The leading scales, those for which ``n`` samples are enough."""
        return [
            s
            for s in self.scales.tolist()
            if n >= max(self.min_boxes * s, s + sum(self.margins(s)))
        ]

    def logs(self, series: Floats) -> Iterator[Floats]:
        """For each fitting scale, ln of the box values (series, box); NaN marks an empty box."""
        if self.method == "pf":
            return self._log_masses(series)
        return (logs for logs, _, _ in self.detrended(series))

    def _log_masses(self, series: Floats) -> Iterator[Floats]:
        n = series.shape[1]
        if series.max() > 1e280:  # the sums could overflow
            series = series / _units(series)
        for scale in self.fitting(n):
            count, rest = divmod(n, scale)
            ones = np.ones(scale)
            # Each box is added up on its own: differences of a running sum lose the small ones.
            sums = series[:, : n - rest].reshape(-1, count, scale) @ ones
            if rest and self.cover == "both":
                sums = np.hstack([sums, series[:, rest:].reshape(-1, count, scale) @ ones])
            total = sums.mean(axis=1, keepdims=True) * (n / scale)
            sums[sums == 0] = np.nan
            yield np.log(sums / total)

    def detrended(self, series: Floats) -> Iterator[tuple[Floats, Floats, Floats]]:
        """For each fitting scale: ln F (series, box), residuals (series, box, sample) and units.

        The residuals are in multiples of ``units`` (series, 1), so that no square overflows.
        """
        n = series.shape[1]
        units = _units(series)
        steps = series / units
        steps -= steps.mean(axis=1, keepdims=True)
        floor = NEGLIGIBLE * steps.std(axis=1, keepdims=True)
        changes = np.zeros(series.shape, np.int64)
        np.cumsum(series[:, 1:] != series[:, :-1], axis=1, out=changes[:, 1:])
        for scale in self.fitting(n):
            starts = self.starts(n, scale)
            behind, ahead = self.margins(scale)
            stretches = sliding_window_view(steps, behind + scale + ahead, axis=1)
            covers = starts[:: (n - behind - ahead) // scale] - behind
            boxed = np.concatenate([stretches[:, first::scale] for first in covers], axis=1)
            if self.method == "dfa":
                residuals = remove_polynomial(boxed, self.degree)
            else:
                residuals = remove_moving_average(boxed, behind, ahead)
            rms = np.sqrt(np.einsum("ibs,ibs->ib", residuals, residuals) / scale)
            flat = changes[:, starts + scale - 1] == changes[:, starts + 1]
            rms[flat | (rms <= floor)] = np.nan
            yield np.log(rms) + np.log(units), residuals, units


def _units(series: Floats) -> Floats:
    """A power of two near each series' largest size; dividing by it rounds nothing."""
    return np.ldexp(1.0, np.frexp(np.abs(series).max(axis=1, keepdims=True))[1] - 1)
