"""A column of written dates -> times, by one order of day, month and year that fits all of it."""

import re
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xjmfa._core.arrays import Bools, Ints
from xjmfa._io.files.grid import BadCell, Cells, shape_of, shapes_of
from xjmfa._io.files.vocabulary import ZONES, is_date_filler, month_of

CLOCK = re.compile(
    r"(?:[T_]|[\s,]+)(?P<hour>9{1,2}):(?P<minute>99)(?::(?P<second>99)(?:[.,](?P<fraction>9+))?)?"
    r"\s*(?:(?P<half>[AaPp])\.? ?[Mm]\.?)?\s*(?P<zone>[A-Z]{1,4})?"
    r"\s*(?:(?P<sign>[+-])(?P<ahead>99?):?(?P<ahead_minutes>99)?)?[\s\"]*$"
)
COMPACT = re.compile(r"\s*(9999)(99)(99)(?:[T ]?(99)(99)(99)?(Z)?)?\s*")
DIGIT_FIELDS = ("hour", "minute", "second", "fraction", "ahead", "ahead_minutes")
Span = tuple[int, int]


@dataclass(frozen=True)
class Times:
    local: NDArray[np.datetime64]
    offsets: Ints | None = None  # seconds ahead of UTC


@dataclass(frozen=True)
class _Form:
    """Where the fields stand in one shape of cell."""

    orders: tuple[str, ...]  # what the date's numbers can be, such as "dmy"
    numbers: tuple[Span, ...]
    month: int  # if it is a word; else 0
    clock: dict[str, Span]
    pm: bool | None
    zone: tuple[int, int] | None  # hours of a named zone, and the sign of a written offset


@lru_cache(maxsize=8192)
def _form(shape: str) -> _Form | None:
    if compact := COMPACT.fullmatch(shape):
        spans = [compact.span(k) for k in range(1, 7) if compact[k]]
        clock = dict(zip(DIGIT_FIELDS, spans[3:], strict=False))
        return _Form(("ymd",), tuple(spans[:3]), 0, clock, None, (0, 1) if compact[7] else None)
    if len(shape) > 80:
        return None
    clock, pm, zone = {}, None, None
    if found := CLOCK.search(shape):
        if found["zone"] and found["zone"] not in ZONES:
            return None
        shape = shape[: found.start()]
        clock = {name: found.span(name) for name in DIGIT_FIELDS if found[name]}
        pm = found["half"] in "Pp" if found["half"] else None
        if found["zone"] or found["sign"]:
            zone = ZONES.get(found["zone"], 0), -1 if found["sign"] == "-" else 1
    words = re.findall(r"[^\W\d_]+", shape)
    months = [month for word in words if (month := month_of(word))]
    if not re.fullmatch(r"""[\w\s,./'"=-]*""", shape) or re.search(r"9,9|[/-]$", shape):
        return None
    if not all(month_of(word) or is_date_filler(word) for word in words):
        return None
    numbers = tuple(match.span() for match in re.finditer("9+", shape))
    sizes = "".join({1: "s", 2: "s", 4: "y"}.get(stop - start, "?") for start, stop in numbers)
    if months:
        orders = {"sy": ("dy",), "ss": ("dy",), "ys": ("yd",), "y": ("y",)}.get(sizes)
    elif len(sizes) == 2:  # a month, unless it is a decimal number
        orders = None if "." in shape else {"ys": ("ym",), "sy": ("my",)}.get(sizes)
    elif sizes == "sss" and re.search(r"9\s+9", shape):  # three numbers
        orders = None
    else:
        dotted = "." in shape  # month.day.year is nobody's habit
        both = ("dmy",) if dotted else ("dmy", "mdy")
        orders = {"yss": ("ymd",), "ssy": both, "sss": (*both, "ymd")}.get(sizes)
    return orders and _Form(orders, numbers, months[-1] if months else 0, clock, pm, zone)


def is_date_shape(shape: str) -> bool:
    return _form(shape) is not None


def is_date(cell: str) -> bool:
    shape = shape_of(cell)
    if COMPACT.fullmatch(shape):  # digits alone are a date only if they make a likely one
        return bool(
            re.match(r"(1[6-9]|2[01])\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])", cell.strip())
        )
    return is_date_shape(shape)


def parse_dates(cells: Cells, dayfirst: bool | None) -> Times:
    codes, shapes = shapes_of(cells)
    counts, forms = np.bincount(codes), [_form(shape) for shape in shapes]

    def refuse(index: Any, cause: str) -> BadCell:
        return BadCell(index, f"{cells[index].strip()[:60]!r} {cause}")

    usual = max((k for k, form in enumerate(forms) if form), key=lambda k: counts[k], default=0)
    model = forms[usual]
    fields: dict[Any, Ints] = {n: np.zeros(len(cells), np.int64) for n in (0, 1, 2, *DIGIT_FIELDS)}
    months, offsets = np.ones(len(cells), np.int64), np.zeros(len(cells), np.int64)
    groups = np.split(np.argsort(codes, kind="stable"), np.cumsum(counts)[:-1])
    for form, rows in zip(forms, groups, strict=True):
        if form is None or model is None:
            raise refuse(
                rows[0], "is not a date. Correct it, or name the time column with `time=`."
            )
        if form.orders != model.orders or (
            form.clock and bool(form.zone) != bool(model.zone) and model.clock
        ):
            example = cells[groups[usual][0]].strip()
            raise refuse(rows[0], f"is written unlike the other dates, such as {example!r}.")
        _read_fields(cells[rows], form, rows, fields)
        months[rows] = form.month or 1
        if form.pm is not None:
            hours = fields["hour"][rows]
            fields["hour"][rows] = np.where(hours > 12, 99, hours % 12 + 12 * form.pm)
        if form.zone:
            written = 3600 * fields["ahead"][rows] + 60 * fields["ahead_minutes"][rows]
            offsets[rows] = 3600 * form.zone[0] + form.zone[1] * written
    assert model is not None

    hour, minute, second, nanos = (fields[name] for name in DIGIT_FIELDS[:4])
    seconds = 3600 * hour + 60 * minute + second
    if (wrong := (seconds > 86_400) | (minute > 59) | (second > 59)).any():
        raise refuse(wrong.argmax(), "has no such time of day.")
    orders = [o for o in model.orders if dayfirst is None or (o == "dmy") == dayfirst]
    if dayfirst is False and model.orders[0] == "dmy" and "mdy" not in orders:
        orders.append("mdy")
    readings = {order: _days(fields, months, order) for order in orders or model.orders}
    valid = {order: days for order, (days, fits) in readings.items() if fits.all()}
    if not valid:
        order, (_, fits) = max(readings.items(), key=lambda item: item[1][1].sum())
        names = "-".join({"y": "year", "m": "month", "d": "day"}[part] for part in order)
        raise refuse(fits.argmin(), f"is not a date in the order of its column, {names}.")
    first, *others = _plausible(valid)
    for other in others:
        if (differs := first != other).any():
            index = differs.argmax()
            raise refuse(
                index,
                f"may be {first[index]} or {other[index]}, and no other date settles it. "
                "Pass `dayfirst=True` or `dayfirst=False`.",
            )
    unit = "ns" if (nanos % 1000).any() else "us"
    clock = (seconds * 10**9 + nanos).astype("timedelta64[ns]").astype(f"timedelta64[{unit}]")
    return Times(first + clock, offsets if any(form and form.zone for form in forms) else None)


def _read_fields(cells: Cells, form: _Form, rows: Ints, fields: dict[Any, Ints]) -> None:
    """Cells of one shape have their digits in the same places, and so form a matrix."""
    text = "".join(cells.tolist()).encode("ascii", "replace")
    digits = np.frombuffer(text, np.uint8).reshape(len(cells), -1)
    for name, (start, stop) in {**dict(enumerate(form.numbers)), **form.clock}.items():
        size = 9 if name == "fraction" else stop - start
        places = 10 ** np.arange(size - 1, -1, -1)[: stop - start]
        fields[name][rows] = (digits[:, start : start + len(places)] - ord("0")) @ places


def _days(fields: dict[Any, Ints], months: Ints, order: str) -> tuple[Any, Bools]:
    """The dates under one order of the numbers, and which of them exist."""
    parts = {"m": months, "d": np.ones_like(months), **{p: fields[k] for k, p in enumerate(order)}}
    year, month, day = _full_years(parts["y"]), parts["m"], parts["d"]
    start = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    days = start.astype("datetime64[D]") + (day - 1)
    return days, (month >= 1) & (month <= 12) & (day >= 1) & (days < start + 1)


def _full_years(years: Ints) -> Ints:
    """Two-digit years end no later than next year. In a sorted file they may span a century."""
    latest = date.today().year + 1
    full = np.where(years < 100, latest - (latest - years) % 100, years)
    steps = (np.diff(years) + 50) % 100 - 50
    if years.max() < 100 and ((steps >= 0).all() or (steps <= 0).all()):
        unrolled = np.cumsum([0, *steps.tolist()])
        return unrolled - unrolled.max() + full[unrolled.argmax()]
    return full


def _plausible(valid: dict[str, Any]) -> list[Any]:
    """Taken for the year, the day makes a series leap about; that settles 20/01/15."""
    if "ymd" in valid and len(valid) > 1:
        leaps = {order: np.abs(np.diff(days)).sum() for order, days in valid.items()}
        rival = min(leap for order, leap in leaps.items() if order != "ymd")
        if 20 * leaps["ymd"] < rival:
            return [valid["ymd"]]
        if 2 * rival < leaps["ymd"]:
            return [days for order, days in valid.items() if order != "ymd"]
    return list(valid.values())
