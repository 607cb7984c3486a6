"""The text of options as the library's arguments."""

import numpy as np

from xjmfa._core.arrays import Floats
from xjmfa._errors import XjmfaError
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
