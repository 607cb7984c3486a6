"""Which columns hold the series, and what the series are called."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from xjmfa._tables import words
from xjmfa._tables.bars import find_close
from xjmfa._tables.grid import Column
from xjmfa._tables.headers import Header
from xjmfa._tables.kinds import Kind, column_kind
from xjmfa._tables.numbers import Marks, parse_numbers
from xjmfa._tables.request import Report, quoted_list


@dataclass(frozen=True)
class Choice:
    """A column to read. Without a name, the series takes that of its ticker or its file."""

    column: Column
    name: str | None


def find_column(columns: list[Column], wanted: str, argument: str, report: Report) -> list[Column]:
    """The columns of that name, exactly or else loosely; or the one at that place, from 1."""
    key = words.key(wanted)
    for found in (
        [column for column in columns if column.title == wanted],
        [column for column in columns if key and words.key(column.title) == key],
        [column for column in columns if str(column.position + 1) == wanted],
    ):
        if found:
            return found
    titles = quoted_list(dict.fromkeys(column.title for column in columns))
    raise report.error(f"there is no column {wanted!r}. Set `{argument}=` to one of {titles}.")


def find_labels(columns: list[Column], times: np.ndarray, report: Report) -> Column | None:
    """The column that says which series a row belongs to."""
    ranked = [
        column
        for names in words.LABELS
        for column in columns
        if words.key(column.header) in names and _may_be_labels(column)
    ]
    unnamed = [
        column
        for column in columns
        if words.key(column.header) not in words.ANY_LABEL
        and (column_kind(column) is Kind.TEXT or words.key(column.header) == "id")
    ]
    if not ranked and not unnamed:
        return None
    codes, distinct = pd.factorize(times)
    repeats = 1 - distinct.size / times.size

    def repeats_within(column: Column) -> float:
        return 1 - pd.unique(column.labels[0] * distinct.size + codes).size / times.size

    # A few repeated times are mistakes, which a column of remarks must not explain away.
    for column in ranked + unnamed if repeats >= 0.2 else ():
        if len(column.labels[1]) < times.size and repeats_within(column) < repeats / 2:
            return _without_gaps(column, report)
    for column in ranked:
        if len(column.labels[1]) > 1 or words.key(column.header) not in words.LABELS[-1]:
            return _without_gaps(column, report)
    return None


def choose_series(
    columns: list[Column],
    header: Header,
    times: np.ndarray,
    wanted: str | None,
    marks: Marks,
    report: Report,
) -> list[Choice]:
    """The series among ``columns``, which hold neither the time nor the labels."""
    numeric = [column for column in columns if _is_series(column)]
    assets = _assets(numeric, header)
    if wanted is not None:
        chosen = [
            Choice(column, ticker)
            for ticker, fields in assets.items()
            for column, field in fields
            if ticker and words.key(field) == words.key(wanted)
        ]
        found = [] if chosen else find_column(columns, wanted, "column", report)
        if len(found) > 1:
            raise _several(found, report)
        return chosen or [Choice(found[0], _own_name(found[0]))]
    if not numeric:
        raise report.error(
            "no column holds a series of numbers. Check the file, or name one with `column=`."
        )
    if "" not in assets:
        closes = {ticker: _close(fields, report) for ticker, fields in assets.items()}
        return [
            Choice(column, ticker if close else f"{ticker} {field}")
            for ticker, close in closes.items()
            for column, field in assets[ticker]
            if close is None or column is close
        ]
    fields = [column for column in numeric if words.key(column.header) in words.FIELDS]
    if len(fields) > 1 and (close := _close(assets[""], report)):
        return [Choice(close, None)]
    hinted = not header.names or fields or any("%" in column.header for column in numeric)
    if hinted and len(numeric) <= 12 and (close := _close_by_values(numeric, times, marks, report)):
        return [Choice(close, None)]
    if len({words.key(column.header) for column in fields}) >= max(3, len(numeric) / 2):
        titles = quoted_list(column.title for column in numeric)
        raise report.error(f"price bars, but no close among {titles}. Choose one with `column=`.")
    if len(numeric) == 1:
        return [Choice(numeric[0], _own_name(numeric[0]))]
    return [Choice(column, column.title) for column in numeric]


def _may_be_labels(column: Column) -> bool:
    """A ticker may be all digits, but a series of prices may be called "Stock"."""
    kind = column_kind(column)
    if kind is Kind.NUMBER and words.key(column.header) in words.LABELS[0]:
        return all(shape.strip().isalnum() for shape in column.shapes)
    return kind is Kind.TEXT


def _without_gaps(column: Column, report: Report) -> Column:
    codes, labels = column.labels
    if "" in labels:
        raise report.error(
            f"{column.title!r} is empty, so the row belongs to no series. Fill it in.",
            column.line(int((codes == labels.index("")).argmax())),
        )
    return column


def _is_series(column: Column) -> bool:
    kind, key = column_kind(column), words.key(column.header)
    if kind is not Kind.NUMBER:
        # An unreadable close is an error, not a reason to fall back on another column.
        return kind is not Kind.MISSING and key in words.CLOSES[0] | words.CLOSES[1]
    if not all(shape.strip().isdigit() for shape in column.shapes):
        return True
    if key in words.TIMES - {"t", "data"} or key in words.LABELS[0]:
        return False
    return not (key in words.COUNTERS and _counts_rows(column))


def _counts_rows(column: Column) -> bool:
    """Whether whole numbers are the row labels that pandas or R wrote."""
    if column.position > 0 or column.grid.widths[column.rows[0]] == 1:
        return False
    steps = np.diff(parse_numbers(column, Marks(".", ()), Report("")))
    return bool(steps.size and (np.abs(steps) == 1).mean() > 0.9 and abs(steps.sum()) > 0)


def _own_name(column: Column) -> str | None:
    return None if words.key(column.header) in words.FIELDS or not column.header else column.header


def _assets(columns: list[Column], header: Header) -> dict[str, list[tuple[Column, str]]]:
    """The columns and their fields by ticker; all under "" where the header names none."""
    if header.tickers:
        tickers = header.tickers + [""] * (columns[-1].position + 1 if columns else 0)
        pairs = [(tickers[column.position] or column.title, column.header) for column in columns]
    else:
        pairs = [_ticker_and_field(column.header) for column in columns]
        named = [ticker for ticker, field in pairs if field]
        closes = {ticker for ticker, field in pairs if words.key(field) in words.ANY_CLOSE}
        if not (
            named and all(named) and closes == set(named) and len(closes) < len(named) == len(pairs)
        ):
            pairs = [("", column.header) for column in columns]
    assets: dict[str, list[tuple[Column, str]]] = {}
    for column, (ticker, field) in zip(columns, pairs, strict=True):
        assets.setdefault(ticker, []).append((column, field))
    return assets


def _ticker_and_field(header: str) -> tuple[str, str]:
    """The parts of a header such as "AAPL.Close" or "Adj Close_AAPL"."""
    if words.key(header) in words.FIELDS:
        return "", header
    cuts = [(header[: m.start()], header[m.end() :]) for m in re.finditer(r"[._ ,:/]+", header)]
    options = [
        pair for cut in cuts for pair in (cut, cut[::-1]) if words.key(pair[1]) in words.FIELDS
    ]
    ticker, field = max(options, key=lambda pair: len(words.key(pair[1])), default=("", ""))
    return ticker.strip("()' "), field


def _close(fields: list[tuple[Column, str]], report: Report) -> Column | None:
    for names in words.CLOSES:
        found = [column for column, field in fields if words.key(field) in names]
        if len(found) > 1:
            raise _several(found, report)
        if found:
            return found[0]
    return fields[0][0] if len(fields) == 1 else None


def _several(columns: list[Column], report: Report) -> Exception:
    places = ", ".join(f"{column.position + 1} ({column.title!r})" for column in columns[:12])
    return report.error(
        f"the series may be in any of the columns {places}. Choose one by number with `column=`."
    )


def _close_by_values(
    columns: list[Column], times: np.ndarray, marks: Marks, report: Report
) -> Column | None:
    if len(columns) < 4:
        return None
    quiet, order = Report(report.file, report.sheet), np.argsort(times, kind="stable")
    at = find_close(np.array([parse_numbers(c, marks, quiet)[order] for c in columns[:4]]))
    if at is None:
        return None
    report.note(
        f"{columns[at].title!r} is taken for the close, since the first four series behave as "
        "price bars. Otherwise set `column=`."
    )
    return columns[at]
