"""The arguments that every analysis shares, checked and resolved."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from xjmfa._arguments import check_choice, check_number, check_whole
from xjmfa._core.boxes import Boxes
from xjmfa._core.regression import MIN_SCALES
from xjmfa._errors import XjmfaError
from xjmfa._input.grids import check_scales, default_scales
from xjmfa._input.series import Panel, select_panel
from xjmfa._input.windows import Windows, make_windows

MAX_DEGREE = 10


@dataclass(frozen=True)
class Request:
    """What to analyse, how to cut it, and how to run."""

    panel: Panel
    windows: Windows
    boxes: Boxes
    min_coverage: float
    chunks: Any
    progress: bool | None

    @property
    def signed(self) -> bool:
        """Whether the method takes negative values."""
        return self.boxes.method != "pf"

    @property
    def min_obs(self) -> float:
        if self.windows.window is None:
            return 1
        return max(1, round(self.min_coverage * self.windows.length, 6))

    @property
    def n_boxes(self) -> float:
        """About how many boxes a series has in a window, over all scales."""
        return 2 * self.windows.length * float((1 / self.boxes.scales).sum())

    @property
    def seconds(self) -> float:
        """A rough cost of the box values of one pair in one window."""
        per_sample = 2e-8 if self.signed else 2e-9
        return 2e-4 + per_sample * self.windows.length * len(self.boxes.scales)

    def attrs(self) -> dict[str, Any]:
        boxes, windows = self.boxes, self.windows
        attrs: dict[str, Any] = {"method": boxes.method, "cover": boxes.cover}
        if boxes.method == "dfa":
            attrs["degree"] = boxes.degree
        if boxes.method == "dma":
            attrs["theta"] = boxes.theta
        attrs["scale_rule"] = "given" if boxes.min_boxes == 1 else "default"
        if windows.window is not None:
            attrs["window_length"], attrs["window_step"] = windows.window, windows.step
            attrs["min_coverage"] = self.min_coverage
        return attrs


def prepare(
    data: xr.Dataset | xr.DataArray,
    *,
    x: Hashable | None,
    y: Hashable | None,
    pairs: Iterable[tuple[Hashable, Hashable]] | None,
    dim: Hashable | None,
    across: Hashable | None,
    scales: ArrayLike | None,
    window: int | str | None,
    step: int | str | None,
    method: str,
    degree: int,
    theta: float,
    cover: str,
    min_coverage: float,
    chunks: Any,
    progress: bool | None,
    alone: bool = False,
) -> Request:
    check_choice("method", method, ("pf", "dfa", "dma"))
    check_choice("cover", cover, ("both", "start"))
    degree = check_whole("degree", degree, 0, MAX_DEGREE)
    theta = check_number("theta", theta, 0, 1)
    if degree != 1 and method != "dfa":
        raise XjmfaError(f"`degree=` belongs to `method='dfa'`, not to {method!r}.")
    if theta != 0.5 and method != "dma":
        raise XjmfaError(f"`theta=` belongs to `method='dma'`, not to {method!r}.")
    min_coverage = check_number("min_coverage", min_coverage, 0, 1)
    panel = select_panel(data, x, y, pairs, dim, across, alone)
    windows = make_windows(panel.times, window, step)
    if scales is None:
        grid, min_boxes = default_scales(windows.length, isinstance(window, str)), 4
    else:
        grid, min_boxes = check_scales(scales), 1
    boxes = Boxes(grid, min_boxes, method, cover, degree, theta)
    _check_room(boxes, windows)
    return Request(panel, windows, boxes, min_coverage, chunks, progress)


def _check_room(boxes: Boxes, windows: Windows) -> None:
    what = "series" if windows.window is None else "window"
    if len(boxes.scales) < MIN_SCALES and boxes.min_boxes > 1:
        raise XjmfaError(
            f"A {what} of {windows.length:g} samples is too short for {MIN_SCALES} scales: the "
            f"default ones need 104. Use a longer {what}, or give smaller `scales=`."
        )
    longest = int(np.max(windows.stops - windows.starts))
    if (count := len(boxes.fitting(longest))) < MIN_SCALES:
        raise XjmfaError(
            f"A fit needs {MIN_SCALES} scales, but `scales=` has {count} distinct ones that fit a "
            f"{what} of {longest:,} samples. Give more or smaller scales, or a longer {what}."
        )
    smallest = {"pf": 1, "dfa": max(3, boxes.degree + 2), "dma": 3}[boxes.method]
    if boxes.scales[0] < smallest:
        raise XjmfaError(
            f"Detrending leaves nothing to measure in a box of {boxes.scales[0]} samples. "
            f"Give `scales=` from {smallest} up."
        )
