"""Which of the rows above the data name the columns."""

import re
from dataclasses import dataclass, field

from xjmfa._tables import words
from xjmfa._tables.kinds import Kind, cell_kind

UNIT = re.compile(
    r"[(\[].*[)\]]|[%$€£¥°].{0,4}|in .+|[ms]|[a-zµ]\w?\w?/\w+|.*[ms]-[123]|degrees?_.+"
)


@dataclass(frozen=True)
class Header:
    """The columns' names and, under stacked headers, their tickers; and the rows that hold them."""

    names: list[str] = field(default_factory=list)
    tickers: list[str] = field(default_factory=list)
    rows: tuple[int, ...] = ()

    @property
    def end(self) -> int:
        return max(self.rows, default=-1) + 1


def find_header(above: list[list[str]], date: int | None, numbers: list[int]) -> Header:
    """The header among the rows ``above`` the first record, given where that has its numbers."""
    candidates = [k for k, row in enumerate(above) if row and _may_be_header(row, date, numbers)]
    if not candidates:
        return Header()

    def merit(k: int) -> tuple[bool, bool, bool, bool, bool, int, int]:
        names = [above[k][at] for at in numbers if at < len(above[k]) and above[k][at]]
        return (
            2 * len(names) > len(numbers),
            has_time_word(above[k], date),
            not is_units(above[k]) and not all(map(_is_unit, names)),
            not above[k][0].startswith("# "),
            any(words.key(name) in words.ANY_CLOSE for name in names),
            len(set(names)),
            k,
        )

    best = max(candidates, key=merit)
    names = [above[best][0].lstrip("# ") or above[best][0], *above[best][1:]]
    names = [re.sub("^'(.*)'$", r"\1", " ".join(name.split())) for name in names]
    near = [k for k in candidates if abs(k - best) <= 2]
    return _stacked(above, near, numbers) or Header(names, rows=(best,))


def is_units(row: list[str]) -> bool:
    """Whether a row gives the columns' units, or their formats as in the RDB files of the USGS."""
    cells = [cell for cell in row if cell]
    units = [cell for cell in cells if _is_unit(cell) and not re.search(r"\d[.,]\d", cell)]
    is_rdb = len(row) > 1 and all(re.fullmatch(r"\d+[sdn]", cell) for cell in row)
    return is_rdb or 2 * sum(cell_kind(unit) is Kind.TEXT for unit in units) > len(cells)


def _may_be_header(row: list[str], date: int | None, numbers: list[int]) -> bool:
    names = [row[k] for k in numbers if k < len(row) and row[k]]
    if date is not None and date < len(row) and cell_kind(row[date]) is Kind.DATE:
        return False
    if has_time_word(row, date) or words.key(row[0]) in words.LABELS[0]:
        return bool(names)
    if names == [str(k) for k in range(len(names))] and (date is None or not row[0]):
        return bool(names)
    kinds = {cell_kind(name) for name in names}
    if date is not None and any(re.match(r"\d+[-/.]\d", cell) for cell in row[date : date + 1]):
        return False
    # A sentence over several columns is a title, though it stands over the first of them.
    is_title = len(numbers) > 1 and len(row) == 1
    spoilt = any(
        re.fullmatch(r"\S* ?\d+[.,]\d+ ?\S*|\d+[a-z?]\d*|[-+]?inf", name) for name in names
    )
    return Kind.TEXT in kinds and Kind.NUMBER not in kinds and not is_title and not spoilt


def has_time_word(row: list[str], date: int | None) -> bool:
    cells = row if date is None else row[date : date + 1]
    return any(len(cell) < 30 and words.names_time(cell) and cell[-1] != ":" for cell in cells)


def _is_unit(name: str) -> bool:
    return bool(UNIT.fullmatch(name)) or words.key(name) in words.UNITS


def _stacked(above: list[list[str]], near: list[int], numbers: list[int]) -> Header | None:
    """A row of fields such as Close and Open, with a row of tickers over or under it."""
    for k in near:
        fields = _spread(above[k], numbers)
        closes = [key for at in numbers if (key := words.key(fields[at])) in words.ANY_CLOSE]
        # A group called "Values" or "Price" over the real header is not a row of fields.
        if not closes or any(_count_fields(above[row]) > _count_fields(above[k]) for row in near):
            continue
        for other in sorted(
            set(near) - {k}, key=lambda row: (_is_unlabelled(above[row]), abs(row - k))
        ):
            tickers = _spread(above[other], numbers)
            pairs = {(fields[at], tickers[at]) for at in numbers}
            needed = len(set(closes)) < len(closes) and len(pairs) == len(numbers)
            labelled = not _is_unlabelled(above[other]) and not has_time_word(above[other], None)
            if labelled or needed:
                names = [above[k][0], *fields[1:]]
                rows = [k, other]
                # pandas writes the name of the index on a row of its own.
                for index in range(max(rows) + 1, len(above)):
                    if words.names_time(above[index][0]) and not any(above[index][1:]):
                        names[0] = above[index][0]
                        rows.append(index)
                return Header(names, tickers, tuple(rows))
    return None


def _count_fields(row: list[str]) -> int:
    return sum(words.key(cell) in words.FIELDS for cell in row[1:])


def _is_unlabelled(row: list[str]) -> bool:
    return words.key(row[0]) not in words.LABELS[0]


def _spread(row: list[str], numbers: list[int]) -> list[str]:
    """The row with each name carried over the empty cells to its right, as under merged cells."""
    spread, last = [], ""
    for cell in row + [""] * (numbers[-1] + 1 - len(row)):
        last = cell or last
        spread.append(last)
    return spread
