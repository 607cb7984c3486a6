"""The arguments that analyses share: described once, and shown in full by each."""

import inspect
import re
from collections.abc import Callable
from dataclasses import fields
from functools import wraps
from typing import ParamSpec, TypeVar

from xjmfa._input.arguments import Arguments

P = ParamSpec("P")
R = TypeVar("R")

DESCRIPTIONS = """\
x, y
    The two series. With ``x`` alone, it is paired with each other one; with neither, all pairs
    are analysed.
pairs
    A list of (x, y) instead. A series may be paired with itself.
input
    What the values are. "measure" uses them as they are. "prices" takes log returns between the
    prices that each *pair* shares, so that both returns span the same time. "prices" and
    "returns" are made absolute where the method needs a measure.
max_gap
    With prices, drop each return that spans longer than this, as in "10D" or "1h", or than this
    many steps of the time axis. It serves for suspensions and for overnight returns.
invalid
    A price that is zero, negative or infinite is an error; "drop" treats it as missing.
dim
    The time dimension. By default "time", else the only dimension of dates, else the only
    dimension. A list of two dimensions analyses fields, such as maps, with the method "pf".
across
    The dimension along which the series lie, if they are not variables of a Dataset. Another
    coordinate along it, such as ``lat``, comes back as ``lat_x`` and ``lat_y``.
window, step
    The length of a rolling window and the distance between two: a count of samples, or of Y, M,
    W, D, h, min or s, as in "10Y". The default step is a tenth of the window.
origin
    Where rolling windows are counted from: the "start" of the data; its "end", so that the newest
    data is used; or a date, so that the windows stay the same when data is added.
periods
    Named periods in place of ``window``, as in ``{"before": ("2015", "2019")}``. Both ends are
    included, None leaves an end open, and periods may overlap. All get the default scales of the
    shortest, so that they can be compared.
min_coverage
    A window or period in which a pair has less than this share of the usual number of
    observations gets NaN and status 1.
method
    How a box gets its value: an object of :mod:`xjmfa.methods`, or "pf", "dfa", "dma", "leaders"
    or "hxa" for its defaults. "pf" sums a measure, which cannot be negative; the others take
    signed series.
scales
    Box sizes in samples. By default three an octave, from 8 to an eighth of the window, unless
    the method has its own.
degree
    With ``method="dfa"``, short for ``DFA(degree)``.
theta
    With ``method="dma"``, short for ``DMA(theta)``.
cover
    Where the scale does not divide the length, cut boxes from "both" ends or from the "start"
    alone. "all" starts a box at every position: slower, but blind to where the data begins.
chunks
    "auto" or sizes such as ``{"pair": 100, "window": 1}``: the result's chunks. Makes the result
    lazy whatever the data. Dask-backed data always gives a lazy result.
progress
    Whether to show a bar. By default, for long work in a terminal or notebook.
"""


def with_shared(keywords: type) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """Spell out a method's ``**shared``, a TypedDict of ``keywords``, in its signature and help.

    Type checkers and editors read the TypedDict itself.
    """

    def decorate(method: Callable[P, R]) -> Callable[P, R]:
        own = inspect.signature(method)
        *parameters, _ = own.parameters.values()
        parameters += [
            inspect.Parameter(
                field.name,
                inspect.Parameter.KEYWORD_ONLY,
                default=field.default,
                annotation=field.type,
            )
            for field in fields(Arguments)
            if field.name in keywords.__annotations__
        ]
        signature = own.replace(parameters=parameters)

        @wraps(method)
        def checked(*args: P.args, **kwargs: P.kwargs) -> R:
            if unknown := [name for name in kwargs if name not in signature.parameters]:
                raise TypeError(
                    f"{method.__name__}() got an unexpected keyword argument {unknown[0]!r}"
                )
            return method(*args, **kwargs)

        entries = re.findall(r"^((\w+).*\n(?: .*\n)+)", DESCRIPTIONS, re.MULTILINE)
        described = "".join(entry for entry, name in entries if name in signature.parameters)
        section = f"Other Parameters\n----------------\n{described}\nSee Also\n"
        checked.__doc__ = inspect.cleandoc(method.__doc__ or "").replace("See Also\n", section, 1)
        vars(checked)["__signature__"] = signature
        return checked

    return decorate
