"""Naming the series and the place of a value."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from xjmfa._core.arrays import Array, Bools, Floats
from xjmfa._wording import label_text

MOST_NAMED = 5


@dataclass(frozen=True)
class Labels:
    """The labels of an array (..., series, time), or of fields (..., series, cell)."""

    cells: dict[Hashable, Array]  # along the leading dimensions
    series: Sequence[str]
    places: dict[Hashable, Array]  # along time, or along the two dimensions of a field

    def place(self, position: int) -> str:
        along = list(self.places.values())
        if len(along) == 1:
            return label_text(along[0][position])
        at = np.unravel_index(position, [len(labels) for labels in along])
        named = zip(self.places, along, at, strict=True)
        return ", ".join(f"{dim} {label_text(labels[k])}" for dim, labels, k in named)

    def cell(self, index: Sequence[int]) -> str:
        """The labels at ``index`` of the leading dimensions, each after a comma."""
        named = zip(self.cells.items(), index, strict=True)
        return "".join(f", {dim} {label_text(labels[k])!r}" for (dim, labels), k in named)

    def describe(self, wrong: Bools, values: Floats, corner: Sequence[int]) -> str:
        """The first wrong value of each series, in a block that begins at ``corner``."""
        rows = np.argwhere(wrong.any(axis=-1))
        texts = []
        for row in rows[:MOST_NAMED]:
            at = (*row, wrong[tuple(row)].argmax())
            *cell, series, position = np.add(at, corner).tolist()
            name = self.series[series]
            texts.append(f"{name!r} is {values[at]:g} at {self.place(position)}{self.cell(cell)}")
        more = len(rows) - MOST_NAMED
        return "; ".join(texts) + (f"; and so on in {more:,} more series" if more > 0 else "")
