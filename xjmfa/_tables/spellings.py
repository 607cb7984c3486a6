# ruff: noqa: RUF001
"""The grammar of dates and clock times, applied to shapes."""

import re
from dataclasses import dataclass
from functools import lru_cache

from xjmfa._tables.grid import digit_places
from xjmfa._tables.words import month_number

# Hours east of UTC. CST, IST and BST each name several zones, so they are not read.
ZONES = {"Z": 0, "UTC": 0, "GMT": 0, "EST": -5, "EDT": -4, "PST": -8, "PDT": -7}
ZONES |= {"CET": 1, "CEST": 2, "MSK": 3, "HKT": 8, "JST": 9, "KST": 9}
ZONE = (
    rf"\s*(?P<zone>{'|'.join(ZONES)})?"
    r"\s*(?:(?P<sign>[-+])(?P<zone_hour>99?)(?::?(?P<zone_minute>99))?)?\s*"
)
CLOCK = re.compile(
    r"(?<![9:])(?P<hour>99?):(?P<minute>99)(?::(?P<second>99)(?:[.,](?P<fraction>9+))?)?"
    rf"\s*(?:(?P<half>[AaPp])\.?\s?[Mm]\.?)?{ZONE}$"
)
COMPACT_CLOCK = re.compile(
    r"(?<=9{8})[T _]?(?P<hour>99)(?P<minute>99)(?P<second>99)?(?P<fraction>(?<=[T _]9{6})999)?"
    rf"(?P<half>$.)?{ZONE}$"
)
WEEKDAY = re.compile(r"^\s*(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s", re.IGNORECASE)
FILLERS = {"st", "nd", "rd", "th", "de", "г", "r", "年", "月", "日", "년", "월", "일"}
Labels = list[int]


@dataclass(frozen=True)
class Spelling:
    """Where a shape keeps the parts of a time.

    ``order`` names the ``fields``: y, m, d, q for a quarter, and ? where the column must decide.
    """

    order: str
    fields: tuple[Labels, ...]
    month: int | None = None
    clock: re.Match[str] | None = None


@lru_cache(maxsize=4096)
def spelling(shape: str) -> Spelling | None:
    """The shape as a date with an optional clock time. Bare numbers are not dates here."""
    if "9" not in shape or re.fullmatch(r"\s*-?9*[.,]?9*\s*", shape):
        return None
    return date_spelling(shape)


def date_spelling(shape: str) -> Spelling | None:
    clock = CLOCK.search(shape) or COMPACT_CLOCK.search(shape)
    weekday = WEEKDAY.match(shape)
    start = weekday.end() if weekday else 0
    date = shape[: clock.start()].rstrip("T_") if clock else shape
    if not re.fullmatch(r"\s*\w[\w\s,./-]*", date[start:]):
        return None
    spans = [match.span() for match in re.finditer("9+", date)]
    fields = tuple(digit_places(shape, span) for span in spans)
    names = [word for word in re.findall(r"[^\W9]+", date[start:]) if word.lower() not in FILLERS]
    sizes = "".join(str(min(max(len(field), 2), 9)) for field in fields)
    if not names:
        if sizes == "8":
            return Spelling("ymd", (fields[0][:4], fields[0][4:6], fields[0][6:]), None, clock)
        # 1 234,56 and 12,5,13 are numbers or lists.
        if "," in date.rstrip(", ") or not re.search(r"[^9\s]", date):
            return None
        order = {"422": "ymd", "224": "??y", "222": "???", "42": "ym", "24": "my"}.get(sizes)
        if order in ("ym", "my") and re.search(r"9\.9", date):
            return None
        return Spelling(order, fields, None, clock) if order else None
    if len(names) > 1:
        return None
    if sizes == "42" and names[0].upper() in ("M", "Q"):
        return Spelling("y" + names[0].lower(), fields, None, clock)
    month = month_number(names[0])
    order = {"24": "dy", "42": "yd", "22": "??", "4": "y"}.get(sizes)
    return Spelling(order, fields, month, clock) if order and month else None


def is_clock(shape: str) -> bool:
    return CLOCK.match(shape.strip()) is not None
