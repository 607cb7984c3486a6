"""Naming the series and the time of a bad value."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xjmfa._core.arrays import Bools, Floats
from xjmfa._errors import Remedy, XjmfaError
from xjmfa._wording import label_text


@dataclass(frozen=True)
class Labels:
    """The labels of an array (..., series, time)."""

    dims: tuple[Hashable, ...]
    labels: tuple[NDArray[Any], ...]

    def describe(self, wrong: Bools, values: Floats, offsets: Sequence[int]) -> str:
        """The first wrong value of each series, in a block that begins at ``offsets``."""
        rows = np.argwhere(wrong.any(axis=-1))
        found = []
        for row in rows[:5]:
            position = (*row, wrong[tuple(row)].argmax())
            *others, series, time = (
                label_text(labels[offset + i])
                for labels, offset, i in zip(self.labels, offsets, position, strict=True)
            )
            cell = "".join(f", {d} {label!r}" for d, label in zip(self.dims, others, strict=True))
            found.append(f"{series!r} is {values[position]:g} at {time}{cell}")
        rest = f"; and so on in {len(rows) - 5:,} more series" if len(rows) > 5 else ""
        return "; ".join(found) + rest

    def check(self, values: Floats, offsets: Sequence[int], signed: bool) -> None:
        """Refuse infinite values and, unless ``signed``, negative ones."""
        if (wrong := np.isinf(values)).any():
            raise XjmfaError(
                f"Values must be finite, but {self.describe(wrong, values, offsets)}. Set them to "
                "NaN. If they are returns of a zero price, analyse the prices, with "
                "`input='prices'` and `invalid='drop'`."
            )
        if not signed and (wrong := values < 0).any():
            raise XjmfaError(
                "The partition function takes no negative values, but "
                f"{self.describe(wrong, values, offsets)}.",
                remedy=Remedy(
                    "Use volatility() on prices or abs() on returns, or `method='dfa'`.",
                    "Use `input='prices'` or `input='returns'`, or `method='dfa'`.",
                ),
            )
