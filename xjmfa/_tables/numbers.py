# ruff: noqa: RUF001
"""Numbers as people write them, with one decimal mark for a whole column."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from xjmfa._tables.grid import TYPED, Bytes, Column, Floats, digit_places, integers
from xjmfa._tables.request import Report, quoted
from xjmfa._tables.words import is_missing

CURRENCY = (
    r"[A-Z]{0,2}[$¢-¥\u20a0-\u20c0฿\uffe5元円원]|zł|Kč|Ft|kr\.?|Rs\.?|руб\.?"
    r"|USD|EUR|GBP|JPY|CHF|CNY|CAD|AUD|PLN|SEK|NOK|DKK|INR|BRL"
)
SIGN = r"[-+\u2212\u2013]"
POWERS = {"K": 3, "M": 6, "B": 9, "万": 4, "亿": 8}
GRAMMARS = {
    mark: re.compile(
        rf"\s*(?P<open>\()?(?P<sign>{SIGN})?(?:(?P<before>{CURRENCY})\s*)?"
        rf"(?(sign)|(?P<late_sign>{SIGN})?)(?=[{mark}]?9)"
        rf"(?P<whole>9*|9{{1,3}}(?P<group>[{other}'\u2019 \xa0\u202f\u2009])"
        rf"(?:(?:999(?P=group))*|(?:99,)+)999)"
        rf"(?:[{mark}](?P<fraction>9*))?"
        rf"(?:[eE](?P<exponent>[-+]?9{{1,3}})|(?P<power>[{''.join(POWERS)}]))?"
        rf"\s*(?P<after>%|{CURRENCY})?(?(open)\))\s*"
    )
    for mark, other in (".,", ",.")
}
TENS = np.array([float(10**k) for k in range(21)])
SENTINELS = (-99.99, -999.0, -999.9, -9999.0, -99999.0)


@dataclass(frozen=True)
class Marks:
    """What settles the decimal mark of a column that does not show it."""

    given: str | None
    neighbours: Sequence[Column]


@lru_cache(maxsize=4096)
def readings(shape: str) -> dict[str, re.Match[str]]:
    """The shape as a number under each decimal mark that fits it."""
    if shape.startswith(TYPED):
        match = GRAMMARS["."].fullmatch(shape)
        return dict.fromkeys(".,", match) if match else {}
    found = {mark: grammar.fullmatch(shape) for mark, grammar in GRAMMARS.items()}
    return {mark: match for mark, match in found.items() if match}


def parse_numbers(column: Column, marks: Marks, report: Report) -> Floats:
    """The column's values, correctly rounded, with NaN where one is missing."""
    mark = marks.given or _decimal_mark(column, marks.neighbours, report)
    values = np.full(column.rows.size, np.nan)
    matches = {}
    for shape, cells, block in column.blocks():
        if match := readings(shape).get(mark):
            values[cells], matches[shape] = _values(match, block), match
            if match["group"] and (zero := _leading_zeros(match, block)).size:
                raise _unreadable(column, cells[zero[0]], mark, report)
        elif not is_missing(shape):
            raise _unreadable(column, cells[0], mark if readings(shape) else None, report)
    if np.isinf(values).any():
        raise _unreadable(column, int(np.isinf(values).argmax()), None, report)
    _check_units(column, matches, report)
    if (lowest := np.fmin.reduce(values)) in SENTINELS:
        report.note(
            f"{column.title!r} holds {lowest:g}, which is read as a value. "
            "If it stands for a missing one, empty those cells.",
            column.line(int(np.nanargmin(values))),
        )
    return values


def _values(match: re.Match[str], block: Bytes) -> Floats:
    shape = match.string
    fraction = digit_places(shape, match.span("fraction"))
    places = digit_places(shape, match.span("whole")) + fraction
    shift = POWERS.get(match["power"], 0) - len(fraction)
    while len(places) > 19 and (block[:, places[0]] == ord("0")).all():
        del places[0]
    exponent = np.array([shift])
    if match["exponent"]:
        written = integers(block, digit_places(shape, match.span("exponent")))
        exponent = shift + (-written if "-" in match["exponent"] else written)
    if len(places) <= 19 and exponent.min() >= -20 and exponent.max() <= 0:
        # 19 digits wrap around in int64, and are whole again in uint64.
        whole, power = integers(block, places).view(np.uint64), TENS[-exponent]
        # Up to 15 digits both operands are exact, so the quotient is rounded once.
        values = whole / power if len(places) <= 15 else _quotient(whole, power)
    else:
        distinct, which = np.unique(exponent, return_inverse=True)
        suffixes = np.array([f"e{power}" for power in distinct], "S")[which]
        digits = np.ascontiguousarray(block[:, places]).view(f"S{len(places)}").ravel()
        with np.errstate(over="ignore"):
            values = np.strings.add(digits, suffixes).astype(np.float64)
    negative = match["open"] or (match["sign"] or match["late_sign"] or "+") != "+"
    return -values if negative else values


def _quotient(digits: NDArray[np.uint64], power: Floats) -> Floats:
    """``digits / power``, correctly rounded, for digits too many for a float.

    Dekker's product gives the exact remainder of a first quotient. Its correction is good to
    2**-52 of the last place, and no multiple of 1e-20 comes that close to a tie without being one.
    """
    rounded = digits.astype(np.float64)
    first = rounded / power
    (a, b), (c, d) = _halves(first), _halves(power)
    product = first * power
    excess = ((a * c - product) + a * d + b * c) + b * d
    remainder = ((rounded - product) - excess) + (digits - rounded.astype(np.uint64)).view(np.int64)
    return first + remainder / power


def _halves(values: Floats) -> tuple[Floats, Floats]:
    scaled = values * (2**27 + 1)
    high = scaled - (scaled - values)
    return high, values - high


def _leading_zeros(match: re.Match[str], block: Bytes) -> np.ndarray:
    first = digit_places(match.string, match.span("whole"))[0]
    return np.flatnonzero(block[:, first] == ord("0"))


def _is_doubtful(shape: str) -> bool:
    """Whether the shape is like 1,234: a different number under each mark."""
    found = readings(shape)
    return len(found) == 2 and found["."]["group"] != found[","]["group"]


def _evidence(column: Column) -> dict[str, int]:
    """For each decimal mark, the number of cells that only it can explain."""
    counts: dict[str, int] = {}
    for shape, cells in column.shapes.items():
        found = readings(shape)
        if len(found) == 1:
            (mark,) = found
            counts[mark] = counts.get(mark, 0) + cells.size
        elif _is_doubtful(shape):
            mark = "," if "," in shape else "."
            if zeros := _leading_zeros(found[mark], column.characters[cells]).size:
                counts[mark] = counts.get(mark, 0) + zeros
    return counts


def _decimal_mark(column: Column, neighbours: Sequence[Column], report: Report) -> str:
    doubtful = [shape for shape in column.shapes if _is_doubtful(shape)]
    if counts := _evidence(column):
        mark = max(counts, key=counts.__getitem__)
        # A lone 1,234 among numbers like 1.233 is more likely a slip than a thousand.
        doubtful = [shape for shape in doubtful if mark not in shape]
        sure = (readings(shape).get(mark) for shape in column.shapes if shape not in doubtful)
        if not doubtful or any(match and match["group"] for match in sure):
            return mark
    elif not doubtful:
        return "."
    elif len(seen := {mark for other in neighbours for mark in _evidence(other)}) == 1:
        return seen.pop()
    elif not seen and _is_plain_point(column, doubtful):
        if column.grid.separator != ",":
            report.note(f"the point in {column.title!r} is taken for a decimal mark.")
        return "."
    cell = column.shapes[doubtful[0]][0]
    raise report.error(
        f"{quoted(column.text(cell))} in {column.title!r} may have a decimal mark or a thousands "
        'mark. Set `decimal="."` or `decimal=","`.',
        column.line(cell),
    )


def _is_plain_point(column: Column, doubtful: list[str]) -> bool:
    """Whether 1.234 can be taken as programs write it.

    Spreadsheets that group with points divide cells by semicolons, and leave 999 bare.
    """
    if column.grid.separator not in (",", "\t", "|", " ", "") or any(
        "," in shape for shape in doubtful
    ):
        return False
    return not any(shape.strip() == "999" for shape in column.shapes)


def _check_units(column: Column, matches: dict[str, re.Match[str]], report: Report) -> None:
    """Refuse a stray %, a second currency or a stray K, M or B, each of which changes the scale."""
    units: dict[str, list[str]] = {}
    for shape, match in matches.items():
        units.setdefault(match["before"] or match["after"] or "", []).append(shape)
    sizes = {unit: sum(column.shapes[shape].size for shape in units[unit]) for unit in units}
    scaled = [shape for shape, match in matches.items() if match["power"]]
    if len(units.keys() - {""}) > 1 or ("%" in units and len(units) > 1):
        odd = units[min(sizes, key=sizes.__getitem__)][0]
    elif 0 < 2 * sum(column.shapes[shape].size for shape in scaled) <= sum(sizes.values()):
        odd = scaled[0]
    else:
        if "%" in units:
            report.note(f"{column.title!r} is in percent, and 1% is read as 1.")
        return
    cell = column.shapes[odd][0]
    raise report.error(
        f"{quoted(column.text(cell))} is not in the unit of the rest of {column.title!r}. "
        "Write the column in one unit.",
        column.line(cell),
    )


def _unreadable(column: Column, cell: int, mark: str | None, report: Report) -> Exception:
    found = f"{quoted(column.text(cell))} in {column.title!r}"
    if mark is None:
        message = f"{found} is not a finite number. Correct the cell or empty it."
    else:
        message = (
            f"{found} is not a number with the decimal mark {mark!r}. Correct the cell, "
            "or set `decimal=` if the whole column uses the other mark."
        )
    return report.error(message, column.line(cell))
