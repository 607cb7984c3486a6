"""From a grid to its series, on sorted and unique times."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from xjmfa._tables import words
from xjmfa._tables.dates import Stamps
from xjmfa._tables.grid import Column, Floats, Grid, Ints
from xjmfa._tables.kinds import Kind, column_kind
from xjmfa._tables.layout import find_table
from xjmfa._tables.numbers import Marks, parse_numbers
from xjmfa._tables.request import Options, Report, check_cells, quoted, quoted_list
from xjmfa._tables.selection import Choice, choose_series, find_labels
from xjmfa._tables.timeline import find_timeline, plain_times


@dataclass(frozen=True)
class Slots:
    """Each row's place in the flattened (label, time) array, and the rows that share one."""

    places: Ints
    shared: Ints
    shape: tuple[int, int]


def read_table(grid: Grid, stem: str, options: Options, report: Report) -> xr.Dataset:
    columns, header = find_table(grid, report)
    timeline = find_timeline(columns, options, report)
    rest = _without(columns, timeline.columns)
    raw = timeline.times.local if isinstance(timeline.times, Stamps) else timeline.times
    label = find_labels(rest, raw, report)
    codes, labels = label.labels if label else (np.zeros(raw.size, np.int64), [stem])
    rest = _without(rest, [label] if label else [])
    marks = Marks(options.decimal, rest)
    choices = choose_series(rest, header, raw, options.column, marks, report)
    if len(labels) > 1 and len(choices) > 1:
        choices = [_long_value(choices, report)]
    if options.time is None and timeline.columns:
        _refuse_second_timeline(timeline.columns[0], rest, choices, report)
    _note_unused(_without(rest, [choice.column for choice in choices]), report)

    times, at = _distinct(plain_times(timeline, codes, report))
    check_cells(times.size * len(labels), report)
    slots = _slots(codes * times.size + at, (len(labels), times.size))
    variables: dict[str, xr.Variable] = {}
    for choice in choices:
        column = choice.column
        values = _arrange(
            parse_numbers(column, marks, report), slots, column, timeline.columns, report
        )
        names = [choice.name] if choice.name and len(labels) == 1 else labels
        if label and len(choices) == 1 and not header.tickers:
            names = labels
        for name, series in zip(names, values, strict=True):
            attrs = {"source_file": report.file, "source_column": column.title}
            variables[_free_name(name, column, variables, report)] = xr.Variable(
                "time", series, attrs
            )
    if slots.shared.size:
        repeats = slots.shared.size - np.unique(slots.places[slots.shared]).size
        report.note(
            f"merged rows that repeat a time and agree in value ({repeats} in all).",
            columns[0].line(slots.shared[1]),
        )
    return xr.Dataset(variables, {"time": times})


def _without(columns: list[Column], used: list[Column]) -> list[Column]:
    positions = {column.position for column in used}
    return [column for column in columns if column.position not in positions]


def _long_value(choices: list[Choice], report: Report) -> Choice:
    closes = [choice for choice in choices if words.key(choice.column.header) in words.ANY_CLOSE]
    if len(closes) == 1:
        return closes[0]
    titles = quoted_list(choice.column.title for choice in choices)
    raise report.error(f"each ticker has the values {titles}. Choose one with `column=`.")


def _refuse_second_timeline(
    time: Column, columns: list[Column], choices: list[Choice], report: Report
) -> None:
    """Tables that stand side by side each have their own dates."""
    last, after_series = max(choice.column.position for choice in choices), False
    for column in columns:
        if not time.position < column.position < last:
            continue
        kind = column_kind(column)
        is_time = kind is Kind.DATE or bool(time.header and column.header == time.header)
        after_series |= kind is Kind.NUMBER and not is_time
        if is_time and after_series and not np.array_equal(column.characters, time.characters):
            raise report.error(
                f"columns {time.position + 1} and {column.position + 1} hold different times, as "
                "if tables stood side by side. Choose by number with `time=` and `column=`, or "
                "save each table as a file."
            )


def _note_unused(columns: list[Column], report: Report) -> None:
    reasons: dict[str, list[str]] = {}
    for column in columns:
        kind = column_kind(column)
        if column.header or kind is not Kind.MISSING:
            reason = {Kind.MISSING: "empty", Kind.TEXT: "text"}.get(kind, "other")
            reasons.setdefault(reason, []).append(column.title)
    for reason, titles in reasons.items():
        report.note(f"skipped {reason} columns: {quoted_list(dict.fromkeys(titles), 50)}.")


def _distinct(times: np.ndarray) -> tuple[np.ndarray, Ints]:
    """The sorted times and each row's place among them."""
    if (times[1:] > times[:-1]).all():
        return times, np.arange(times.size)
    at, distinct = pd.factorize(times, sort=True)
    return distinct, at


def _slots(places: Ints, shape: tuple[int, int]) -> Slots:
    shared = np.flatnonzero(np.bincount(places)[places] > 1)
    return Slots(places, shared[np.argsort(places[shared], kind="stable")], shape)


def _arrange(
    values: Floats, slots: Slots, column: Column, time: list[Column], report: Report
) -> Floats:
    """The values as (label, time). Rows that share a time must agree, unless one is missing."""
    known = slots.shared[~np.isnan(values[slots.shared])]
    clashes = (np.diff(slots.places[known]) == 0) & (values[known][1:] != values[known][:-1])
    if clashes.any():
        first, second = known[clashes.argmax() :][:2]
        when = quoted(" ".join(part.text(second) for part in time))
        raise report.error(
            f"the time {when} has two values in {column.title!r}: {quoted(column.text(second))} "
            f"here and {quoted(column.text(first))} on line {column.line(first)}. Delete one "
            "of the rows, or name a finer column of times with `time=`.",
            column.line(second),
        )
    table = np.full(slots.shape[0] * slots.shape[1], np.nan)
    table[slots.places] = values
    table[slots.places[known]] = values[known]
    return table.reshape(slots.shape)


def _free_name(name: str, column: Column, taken: dict[str, xr.Variable], report: Report) -> str:
    free = name
    while free in taken or free == "time":
        free += f" (column {column.position + 1})"
    if free != name:
        report.note(f"the name {name!r} is taken, so a series is called {free!r}.")
    return free
