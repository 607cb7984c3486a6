"""Which columns are series, and what they are called."""

import re
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from xjmfa._io.files.grid import BadCell, Cells, Grid
from xjmfa._io.files.layout import Layout
from xjmfa._io.files.numbers import parse_numbers
from xjmfa._io.files.times import find_column
from xjmfa._io.files.vocabulary import BAR_FIELDS, CLOSES, folded, role_of
from xjmfa._panel.checks import listing


@dataclass(frozen=True)
class Column:
    index: int
    field: str  # such as "Close"
    owner: str = ""  # the asset, where the header names it
    name: str = ""  # of the series; "" leaves it to a ticker column or the file

    @property
    def label(self) -> str:
        return "/".join(filter(None, (self.field, self.owner))) or f"column {self.index + 1}"


def choose_columns(
    grid: Grid, layout: Layout, taken: list[int], wanted: str | None
) -> list[Column]:
    """The columns to read, of those not ``taken`` by times or tickers."""
    free = [k for k in range(len(layout.names)) if k not in taken]
    columns = _with_owners(grid, layout, free)
    if wanted is not None:
        chosen = [c for c in columns if c.owner and folded(c.field) == folded(wanted)]
        if chosen:
            return [Column(c.index, c.field, c.owner, c.owner) for c in chosen]
        index = find_column(grid, layout, "column", wanted)
        field = layout.names[index]
        return [Column(index, field, name="" if _is_generic(field) else field)]

    columns = [c for c in columns if c.field or layout.kinds[c.index] != "empty"]
    usable = [c for c in columns if layout.kinds[c.index] in ("number", "empty")]
    usable = [c for c in usable if len(usable) == 1 or not _is_counter(grid, layout, c)]
    chosen = _closes(grid, layout, columns) or _unnamed_close(grid, layout, usable)
    if not chosen:
        alone = len(usable) == 1 and _is_generic(usable[0].field)
        chosen = [Column(c.index, c.field, c.owner, "" if alone else c.label) for c in usable]
    if not any(layout.kinds[c.index] != "empty" for c in chosen):
        raise grid.error(None, "found no column of numbers. Name one with `column=`.")
    if left := [c.label for c in columns if c.index not in {kept.index for kept in chosen}]:
        grid.note(f"left out the columns {listing(left, 12)}")
    return chosen


def _is_generic(field: str) -> bool:
    return not field or role_of(field) in (*BAR_FIELDS, "value")


def _is_counter(grid: Grid, layout: Layout, column: Column) -> bool:
    if folded(column.field) and role_of(column.field) != "counter":
        return False
    cells = [cell.strip() for cell in grid.cells[layout.rows[:50], column.index]]
    if not all(cell.isdecimal() and len(cell) < 18 for cell in cells):
        return False
    return set(np.diff([int(cell) for cell in cells])) in ({1}, {-1})


def _spread(row: Cells, free: list[int]) -> dict[int, str]:
    """A header row in which a merged cell names the columns to its right too."""
    names, last = {}, ""
    for k in free:
        names[k] = last = row[k].strip() or last
    return names


def _stacked(grid: Grid, layout: Layout, free: list[int]) -> list[Column]:
    """The columns under a row of fields and a row of assets, if the header has both."""
    numeric = [k for k in free if layout.kinds[k] == "number"]
    rows = {row: _spread(grid.cells[row], free) for row in layout.above[-3:]}
    full = [row for row, names in rows.items() if numeric and all(names[k] for k in numeric)]
    for one, other in permutations(full, 2):
        fields, owners = ([rows[row][k] for k in numeric] for row in (one, other))
        known = 2 * sum(role_of(field) in BAR_FIELDS for field in fields) > len(fields)
        distinct = len(set(zip(fields, owners, strict=True))) == len(fields)
        labelled = role_of(grid.cells[other, 0]) == "ticker"
        if known and distinct and (labelled or len(set(fields)) < len(fields)):
            return [Column(k, rows[one][k], rows[other][k]) for k in free if rows[one][k]]
    return []


def _with_owners(grid: Grid, layout: Layout, free: list[int]) -> list[Column]:
    """Tell field from asset: in two stacked rows, or in names such as "AAPL.Close"."""
    if stacked := _stacked(grid, layout, free):
        return stacked
    plain = [Column(k, layout.names[k]) for k in free]
    if any(role_of(c.field) in CLOSES for c in plain):  # then "Adj. Open" names no asset
        return plain
    split = [_split_name(c.index, c.field) for c in plain]
    assets = {c.owner for c in split if role_of(c.field) in ("open", "high", "low")}
    assets &= {c.owner for c in split if role_of(c.field) in CLOSES}
    return [c if c.owner in assets else whole for c, whole in zip(split, plain, strict=True)]


def _split_name(index: int, name: str) -> Column:
    if role_of(name) is None:
        text = re.sub(r"[()']", "", name)
        splits = [(text[: m.start()], text[m.end() :]) for m in re.finditer(r"[\s._,/:-]+", text)]
        options = [*((b, a) for a, b in splits), *reversed(splits)]
        for field, owner in options:
            if role_of(field) in BAR_FIELDS:
                return Column(index, field, owner)
    return Column(index, name)


def _closes(grid: Grid, layout: Layout, columns: list[Column]) -> list[Column]:
    """Of each asset's bars, the adjusted close, else the close."""
    chosen = []
    for owner in dict.fromkeys(c.owner for c in columns):
        own = [c for c in columns if c.owner == owner]
        roles = [role_of(c.field) for c in own]
        fields = set(roles) & set(BAR_FIELDS)
        if not owner and not (len(fields) >= 3 or (len(fields) == 2 and len(own) <= 4)):
            continue
        closes = [c for role in CLOSES for c, r in zip(own, roles, strict=True) if r == role]
        closes = [c for c in closes if layout.kinds[c.index] != "empty"] or closes
        if closes and roles.count(role_of(closes[0].field)) > 1:
            raise grid.error(
                layout.header,
                f"several columns are called {closes[0].field!r}. Give one's number "
                "with `column=`.",
            )
        if closes:
            chosen.append(Column(closes[0].index, closes[0].field, owner, owner))
    if not chosen and {"open", "high", "low"} <= {role_of(c.field) for c in columns}:
        held = listing([c.label for c in columns], 12)
        raise grid.error(layout.header, f"none of {held} is a close. Choose with `column=`.")
    return chosen


def _unnamed_close(grid: Grid, layout: Layout, usable: list[Column]) -> list[Column]:
    """Without a header: the fourth of four columns that behave as open, high, low and close."""
    if layout.header is not None or len(usable) < 4 or len(layout.rows) < 5:
        return []
    cells = grid.cells[layout.rows[:2000]]
    try:
        opens, high, low, close = (parse_numbers(cells[:, c.index], None, ".") for c in usable[:4])
    except BadCell:
        return []
    outside = (np.maximum(opens, close) > high) | (np.minimum(opens, close) < low)
    if outside.mean() > 0.02 or not ((opens < close).any() and (opens > close).any()):
        return []
    grid.note(f"the columns behave as open, high, low and close, so {usable[3].label} was read")
    return [usable[3]]
