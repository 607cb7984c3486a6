"""A column of cells -> numbers, by one format that fits all of it."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from xjmfa._core.arrays import Floats
from xjmfa._io.files.grid import BadCell, Cells, shape_of, shapes_of
from xjmfa._io.files.vocabulary import is_missing

SPACES = " \u00a0\u2009\u202f'\u2019"  # which group digits and do nothing else
MINUS = "-\u2212\u2013"
CELL = re.compile(
    rf"""[\s'="]*(?P<open>\()?\s*(?P<sign>[+{MINUS[1:]}-])?(?P<before>[^9(+{MINUS[1:]}-]*?)\s*"""
    rf"(?P<late>[(+{MINUS[1:]}-])?\s*(?P<digits>[.,]?9(?:[9.,{SPACES}]*[9.,])?)(?P<power>[eE][+-]?9+)?"
    rf"""(?P<trailing>-)?\s*(?P<after>[^9)"]*?)\s*(?P<close>\))?[\s"]*"""
)
UNITS = ("", "%", "kr", "kr.", "zł", "kč", "ft", "fr.", "rs", "rs.", "元", "円", "원", "руб.", "p")
PLAIN = str.maketrans("", "", "0123456789.-\n")


@dataclass(frozen=True)
class _Form:
    """What one shape of cell says."""

    marks: str  # the decimal marks under which it is well formed
    span: slice  # of its digits
    negative: bool
    unit: str


def _is_unit(text: str) -> bool:
    sign = any(unicodedata.category(c) == "Sc" for c in text) and len(text) <= 4
    return sign or text.casefold() in UNITS or bool(re.fullmatch("[A-Z]{3}", text))


@lru_cache(maxsize=4096)
def _form(shape: str) -> _Form | None:
    match = CELL.fullmatch(shape) if len(shape) <= 400 else None
    if not match or not _is_unit(unit := match["before"] + match["after"]):
        return None
    signs = [match[name] for name in ("open", "sign", "late", "trailing") if match[name]]
    if len(signs) > 1 or (signs == ["("]) != bool(match["close"]):
        return None
    marks = ""
    for mark, other in (".,", ",."):
        whole = rf"9*|9{{1,3}}([{other}{SPACES}])(?:9{{2,3}}\1)*999"
        if re.fullmatch(rf"(?:{whole})(?:[{mark}]9*)?", match["digits"]):
            marks += mark
    span = slice(match.start("digits"), match.end("power" if match["power"] else "digits"))
    return _Form(marks, span, signs not in ([], ["+"]), unit) if marks else None


def is_number(cell: str) -> bool:
    return _form(shape_of(cell)) is not None


def decimal_mark(cells: Cells) -> str | None:
    """The decimal mark that most of ``cells`` prove, if any does."""
    votes = {".": 0, ",": 0}
    for cell in cells:
        if (form := _form(shape_of(cell))) and len(form.marks) == 1:
            votes[form.marks] += 1
        elif form and re.match("0[.,]", digits := cell[form.span]):  # no group begins with 0
            votes[digits[1]] += 1
    return max(votes, key=lambda mark: votes[mark]) if any(votes.values()) else None


def parse_numbers(cells: Cells, given: str | None, hint: str | None) -> Floats:
    """The values, with NaN where one is missing.

    ``given`` is the user's decimal mark. ``hint`` settles a column that leaves it open.
    """
    if (given or hint) == "." and (plain := _plain_numbers(cells)) is not None:
        return plain
    codes, shapes = shapes_of(cells)
    forms = {k: _form(shape) for k, shape in enumerate(shapes) if not is_missing(shape)}

    def refuse(code: int, cause: str) -> BadCell:
        index = np.argmax(codes == code)
        return BadCell(index, f"{cells[index].strip()[:60]!r} {cause}")

    known = {k: form for k, form in forms.items() if form}
    if unknown := forms.keys() - known.keys():
        raise refuse(min(unknown), "is not a number. Correct it, or empty the cell.")
    counts = np.bincount(codes)
    by_count = sorted(known, key=lambda k: -counts[k])
    # A currency sign may be left off, but "5%" beside "0.05" or "$5" beside "€5" is a mixture.
    units = {known[k].unit: k for k in reversed(by_count)}
    if len(units.keys() - {""}) > 1 or ("%" in units and len(units) > 1):
        rarest = min(units.values(), key=lambda k: counts[k])
        raise refuse(rarest, "is in another unit than the rest of its column.")

    mark = given or next((known[k].marks for k in by_count if len(known[k].marks) == 1), None)
    marked = [k for k in by_count if re.search("[.,]", shapes[k][known[k].span])]
    if mark is None and marked:
        mark = decimal_mark(cells[np.isin(codes, marked)]) or hint
        if mark is None:
            cause = 'may have a decimal or a thousands mark. Pass `decimal="."` or `decimal=","`.'
            raise refuse(marked[0], cause)
    mark = mark or "."
    if wrong := [k for k in by_count if mark not in known[k].marks]:
        raise refuse(wrong[0], f"does not fit its column's decimal mark, {mark!r}.")

    values, order = np.full(len(cells), np.nan), np.argsort(codes, kind="stable")
    table = str.maketrans(mark, ".", SPACES + ".,".replace(mark, ""))
    for code, rows in enumerate(np.split(order, np.cumsum(counts)[:-1])):
        if form := known.get(code):
            chosen = cells[rows].tolist()
            if form.span != slice(0, len(shapes[code])):
                chosen = [cell[form.span] for cell in chosen]
            numbers = np.array("\n".join(chosen).translate(table).split("\n"), float)
            values[rows] = -numbers if form.negative else numbers
    if np.isinf(values).any():
        index = np.isinf(values).argmax()
        raise BadCell(index, f"{cells[index]!r} is too large a number.")
    return values


def _plain_numbers(cells: Cells) -> Floats | None:
    """The usual case, without a look at the shapes."""
    if "\n".join(cells.tolist()).translate(PLAIN):
        return None
    try:
        values = np.where(cells == "", "nan", cells).astype(float)
    except ValueError:
        return None
    return None if np.isinf(values).any() else values
