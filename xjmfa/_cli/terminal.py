"""Text for the terminal: users' names stay plain text, and the library's advice names flags."""

import re
import sys
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from xjmfa._panel.checks import printable

# The library's advice where it names Python functions, and the same for the command line.
ADVICE = {
    "Use volatility() on prices or abs() on returns": "Use --input prices or --input returns",
    "use volatility() with `invalid='drop'`": "start from the prices, with --invalid drop",
    "analyse volatility() or returns() instead": "use --input prices",
    "To treat such prices": "If they are not prices, set --input. To treat such prices",
    "use uniorder()": "use --analysis uniorder",
    "use read_series()": "use xjmfa inspect or xjmfa analyze",
    "`x=` or `pairs=`": "--x or --series",
    "`dtype='float32'` or a summary": "or --dtype float32",
    "`n=`": "--draws",
    "the same call": "the same command",
}
# Quoted text is matched only to be passed over: it is the user's.
ARGUMENT = re.compile(r"""`(\w+)=([^`]*)`|(?<!\w)'[^']*'|"[^"]*\"""")


def with_flags(message: str) -> str:
    for in_python, here in ADVICE.items():
        message = message.replace(in_python, here)
    return ARGUMENT.sub(_flag, message)


def _flag(match: re.Match[str]) -> str:
    if match[1] is None:
        return match[0]
    name, value = match[1].replace("_", "-"), match[2]
    if value == "False":
        return f"--no-{name}"
    if re.fullmatch(r"""(['"])[\w.-]+\1""", value):
        value = value[1:-1]
    return f"--{name}" if value in ("", "True") else f"--{name} {value}"


def say(text: str, *, error: bool = False) -> None:
    stream = sys.stderr if error else sys.stdout
    encoding = stream.encoding or "utf-8"
    print(printable(text).encode(encoding, "backslashreplace").decode(encoding), file=stream)


def complain(kind: str, message: str) -> None:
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
