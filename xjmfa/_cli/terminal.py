"""Text for the terminal: users' names stay plain text, and the library's advice names flags."""

import re
import sys
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from xjmfa._errors import Argument, command_line_parts, split_arguments
from xjmfa._wording import printable

# The arguments whose flags are not simply their names.
FLAGS = {
    "n": "draws",
    "null": "test",
    "pairs": "pair",
    "periods": "period",
    "drivers": "driver",
    "statistics": "statistic",
}


def _flag(argument: Argument) -> str:
    name, value = FLAGS.get(argument.name, argument.name).replace("_", "-"), argument.value
    if value == "False":
        return f"--no-{name}"
    if re.fullmatch(r"""(['"])[\w.:-]+\1""", value):
        value = value[1:-1]
    return f"--{name}" if value in ("", "True") else f"--{name} {value}"


def with_flags(message: str | Exception) -> str:
    """An error, a warning or a note, with the arguments that it names as flags."""
    parts = split_arguments(message) if isinstance(message, str) else command_line_parts(message)
    return "".join(part if isinstance(part, str) else _flag(part) for part in parts)


def say(text: str, *, error: bool = False) -> None:
    stream = sys.stderr if error else sys.stdout
    encoding = stream.encoding or "utf-8"
    print(printable(text).encode(encoding, "backslashreplace").decode(encoding), file=stream)


def complain(kind: str, message: str | Exception) -> None:
    for line in f"{kind}: {with_flags(message)}".split("\n"):
        say(line, error=True)


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]], n_text: int) -> None:
    """A table whose first ``n_text`` columns are text, and the rest numbers."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for k, name in enumerate(header):
        justify = "left" if k < n_text else "right"
        table.add_column(Text(printable(name)), justify=justify, overflow="fold")  # type: ignore[arg-type]
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    console = Console(width=None if sys.stdout.isatty() else 250, color_system=None)
    with console.capture() as capture:
        console.print(table)
    for line in capture.get().splitlines():
        say(line.rstrip())
