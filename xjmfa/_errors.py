"""The package's error and warning, and the parts of their messages.

A message writes an argument in backticks, as `name=` or `name=value`, and users' own text with
``repr``. Advice that differs between Python and the command line is a ``Remedy``.
"""

import inspect
import re
import warnings
from typing import NamedTuple

# Quoted text is matched only to be passed over: it is the user's.
_MARKUP = re.compile(r"""`(\w+)=([^`]*)`|(?<!\w)'[^']*'|"[^"]*\"""")


class Argument(NamedTuple):
    """An argument that a message names. ``value`` is Python source, or empty."""

    name: str
    value: str


class Remedy(NamedTuple):
    """What to do, in the words of each interface."""

    python: str
    command_line: str


def split_arguments(text: str) -> list[str | Argument]:
    """``text`` as its plain pieces and the arguments between them."""
    parts: list[str | Argument] = []
    done = 0
    for match in _MARKUP.finditer(text):
        if match[1] is not None:
            parts += [text[done : match.start()], Argument(match[1], match[2])]
            done = match.end()
    return [*parts, text[done:]]


class Message(Exception):
    """A cause, and possibly a remedy that each interface words in its own way."""

    def __init__(self, *args: object, remedy: Remedy | None = None) -> None:
        self._cause, self._remedy = str(Exception(*args)), remedy
        super().__init__(*(args if remedy is None else [f"{self._cause} {remedy.python}"]))


def command_line_parts(message: Exception) -> list[str | Argument]:
    """What the command line says of an error or a warning, before it knows its flags."""
    if not isinstance(message, Message):
        return [str(message)]
    remedy = "" if message._remedy is None else f" {message._remedy.command_line}"
    return split_arguments(message._cause + remedy)


class XjmfaError(Message, ValueError):
    """Input that cannot be analysed. The message names the cause and the remedy."""

    __module__ = "xjmfa"


class XjmfaWarning(Message, UserWarning):
    """The analysis ran, but its result needs care."""

    __module__ = "xjmfa"


def warn(warning: XjmfaWarning) -> None:
    """Issue ``warning`` at the user's own line, however deep in the package it arose."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__name__", "").partition(".")[0] == "xjmfa":
        frame, level = frame.f_back, level + 1
    warnings.warn(warning, stacklevel=level)
