"""What the user asked of one file, and what we tell them about it."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from xjmfa._errors import XjmfaError

MAX_BYTES = 2**30
MAX_CELLS = 200_000_000


@dataclass(frozen=True)
class Options:
    column: str | None = None
    time: str | None = None
    dayfirst: bool | None = None
    decimal: str | None = None
    sheet: str | None = None
    encoding: str | None = None


@dataclass(frozen=True)
class Report:
    """Words the errors and collects the notes of one file."""

    file: str
    sheet: str | None = None
    notes: list[str] = field(default_factory=list)

    def error(self, message: str, line: int | None = None) -> XjmfaError:
        return XjmfaError(f"{self._place(line)}: {message}")

    def note(self, message: str, line: int | None = None) -> None:
        self.notes.append(f"{self._place(line)}: {message}")

    def _place(self, line: int | None) -> str:
        if self.sheet is None:
            return repr(self.file) + (f", line {line}" if line else "")
        return f"{self.file!r}, sheet {self.sheet!r}" + (f", row {line}" if line else "")


def quoted(text: str) -> str:
    return repr(text if len(text) <= 70 else text[:67] + "...")


def quoted_list(texts: Iterable[str], most: int = 12) -> str:
    texts = list(texts)
    more = f" and {len(texts) - most} more" if len(texts) > most else ""
    return ", ".join(map(quoted, texts[:most])) + more


def check_cells(count: int, report: Report) -> None:
    if count > MAX_CELLS:
        raise report.error(
            f"the table has {count:,} cells, and the limit is {MAX_CELLS:,}. "
            "Read fewer series or a shorter period."
        )
