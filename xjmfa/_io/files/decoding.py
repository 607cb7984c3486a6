"""Bytes -> text."""

import codecs
import re

from xjmfa._errors import XjmfaError
from xjmfa._io.files.sources import Source
from xjmfa._io.files.vocabulary import role_of

MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
CODE_PAGES = ["cp1252", "gb18030", "cp932", "cp949", "big5", "cp1251", "cp1250", "cp1254"]


def decode(source: Source, encoding: str | None, notes: list[str]) -> str:
    data = source.data
    marked = next((name for mark, name in MARKS.items() if data.startswith(mark)), None)
    chosen = marked or encoding or _wide(data[:2000])
    try:
        try:
            text = data.decode(chosen or "utf-8")
        except UnicodeDecodeError:
            if chosen:
                raise
            text = data.decode(chosen := _code_page(data))
            notes.append(f"{source.name}: read as {chosen}; if names look wrong, give the encoding")
    except LookupError:
        raise XjmfaError(f"`encoding={encoding!r}` is not a known text encoding.") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise XjmfaError(
            f"{source.name!r}, line {line}: this is not {chosen} text. If it is text at all, name "
            "its encoding with `encoding=`."
        ) from None
    text = text.replace("\ufeff", "").rstrip("\x1a\x00")
    if "\x00" in text:
        raise XjmfaError(f"{source.name!r} is not text, Excel or netCDF.")
    return text


def _wide(start: bytes) -> str | None:
    """UTF-16 without a mark shows in the zero half of each ASCII character."""
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) < max(1, len(start) / 4):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _code_page(data: bytes) -> str:
    """Digits read the same in all of these, so the choice affects only names and signs."""
    start = data.rfind(b"\n", 0, re.search(rb"[\x80-\xff]", data).start()) + 1  # type: ignore[union-attr]
    lines = [line for line in data[start : start + 20_000].splitlines() if not line.isascii()]
    sample = b"\n".join(lines[:20])

    def known_words(page: str) -> int:
        cells = re.split(r'[,;\t|"\n]', sample.decode(page, "replace"))
        return sum(
            not cell.isascii() and "\ufffd" not in cell and bool(role_of(cell)) for cell in cells
        )

    if known_words(best := max(CODE_PAGES, key=known_words)):
        return best
    if not re.search(rb"[\x80-\xff]{3}", sample):  # Western text has accents, but few in a row
        return "cp1252"
    from charset_normalizer import from_bytes

    guess = from_bytes(sample, cp_isolation=CODE_PAGES).best()
    return guess.encoding if guess else "cp1252"
