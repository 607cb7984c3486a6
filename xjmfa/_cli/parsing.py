"""The text of options as the library's arguments."""

import re
from typing import Literal

import numpy as np

from xjmfa._core.arrays import Floats
from xjmfa._errors import XjmfaError
from xjmfa._input.arguments import Chunks, Periods
from xjmfa._input.grids import orders
from xjmfa.methods import PF


def _numbers(flag: str, text: str, forms: str, range_parts: int) -> list[float]:
    parts = text.split(":" if ":" in text else ",")
    try:
        if ":" not in text or len(parts) == range_parts:
            return [float(part) for part in parts]
    except ValueError:
        pass
    raise XjmfaError(f"`{flag}=` takes {forms}, not {text!r}.")


def parse_orders(flag: str, text: str | None) -> Floats | None:
    if text is None:
        return None
    numbers = _numbers(flag, text, "a range such as -10:10:0.5 or a list such as -2,0,2", 3)
    if ":" not in text:
        return np.array(numbers)
    try:
        return orders(*numbers)
    except XjmfaError as error:
        cause = str(error).replace("=`", "").replace("`", "The ")
        raise XjmfaError(f"`{flag}={text}` is not START:STOP:STEP. {cause}") from None


def parse_scales(text: str | None) -> list[float] | None:
    """A list as it is; LOW:HIGH as the default ladder between the two."""
    if text is None:
        return None
    numbers = _numbers("scales", text, "a range such as 16:256 or a list such as 8,16,32", 2)
    if ":" not in text:
        return numbers
    ladder = [4, 5, 6, *PF().default_scales(2.0**40, calendar=True).tolist()]
    if not (chosen := [scale for scale in ladder if numbers[0] <= scale <= numbers[1]]):
        raise XjmfaError(f"`scales={text}` holds no scale. Give LOW:HIGH, such as 16:256.")
    return chosen


def parse_length(text: str | None) -> int | str | None:
    return int(text) if text is not None and text.isdecimal() and len(text) < 20 else text


def parse_draws(text: str | None) -> int | Literal["all"] | None:
    if text is None or text == "all":
        return None if text is None else "all"
    try:
        return int(text)
    except ValueError:
        raise XjmfaError(f"`draws=` takes a whole number or all, not {text!r}.") from None


def parse_pairs(texts: list[str] | None) -> list[tuple[str, str]] | None:
    pairs = []
    for text in texts or ():
        names = text.split(" vs " if " vs " in text else ",")
        if len(names) != 2:
            raise XjmfaError(f"`pair=` takes two names, as in 'USD vs GBP', not {text!r}.")
        pairs.append((names[0].strip(), names[1].strip()))
    return pairs or None


def parse_periods(texts: list[str] | None) -> Periods | None:
    """NAME=START:END or START:END, of which either end may be empty."""
    periods: dict[str, tuple[str | None, str | None]] = {}
    for text in texts or ():
        name, _, span = text.rpartition("=")
        # Among the colons of clock times, the one between the ends stands before a year or alone.
        ends = re.split(":" if span.count(":") == 1 else r"^:|:$|:(?=\d{4}\b)", span)
        if len(ends) != 2:
            raise XjmfaError(
                f"`period=` takes NAME=START:END, as in before=2015:2019, not {text!r}."
            )
        if (name := name or span) in periods:
            raise XjmfaError(f"`period=` names {name!r} twice.")
        periods[name] = ends[0] or None, ends[1] or None
    return periods or None


def parse_chunks(text: str | None) -> Chunks:
    if text is None or text == "auto":
        return "auto"
    sizes = [re.fullmatch(r"\s*(.+?)\s*=\s*(-?\d{1,18})\s*", part) for part in text.split(",")]
    if not all(sizes):
        raise XjmfaError(f"`chunks=` takes auto, or sizes as in pair=100,window=1, not {text!r}.")
    return {size[1]: int(size[2]) for size in sizes if size}
