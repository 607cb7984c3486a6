"""From bytes to text."""

import codecs
import re

from xjmfa._io.tables import words
from xjmfa._io.tables.request import Report

# UTF-32 comes first because its mark starts with that of UTF-16.
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
CODE_PAGES = ["cp1252", "gb18030", "cp1250", "cp1251", "cp1254", "cp932", "cp949", "cp950"]
CONTROLS = bytes([*range(9), *range(0x1C, 0x20)])
KNOWN = words.FIELDS | words.TIMES | words.ANY_LABEL


def decode(content: bytes, encoding: str | None, report: Report) -> str:
    """The text, with plain line ends and without control characters that we use as marks."""
    marked = next((name for mark, name in MARKS.items() if content.startswith(mark)), None)
    encoding = marked or encoding or _unmarked_utf16(content)
    if not (encoding or "").lower().replace("-", "").startswith(("utf16", "utf32")):
        _refuse_binary(content, report)
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise report.error(
            f'{encoding!r} is not a text encoding. Set one such as `encoding="cp1252"`.'
        ) from None
    except UnicodeError as error:
        text = _legacy(content, report) if encoding is None else ""
        if not text:
            line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise report.error(
                f"the text is not in {encoding or 'UTF-8'}. Name its encoding with `encoding=`, "
                "or save it again as UTF-8.",
                line,
            ) from None
    if encoding is not None:
        _refuse_binary(text.encode(errors="replace"), report)
    text = text.replace("\ufeff", "").rstrip("\x1a")
    return re.sub("\r+\n?", _line_ends, text) if "\r\r" in text else _plain_line_ends(text)


def _line_ends(match: re.Match[str]) -> str:
    return "\n" if match[0].endswith("\n") else "\n" * len(match[0])


def _plain_line_ends(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _refuse_binary(content: bytes, report: Report) -> None:
    if found := [at for control in CONTROLS if (at := content.find(control)) >= 0]:
        raise report.error(
            "this is binary data, not text, a workbook or netCDF. Export it as CSV.",
            content.count(b"\n", 0, min(found)) + 1,
        )


def _unmarked_utf16(content: bytes) -> str | None:
    start = content[:2000]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _legacy(content: bytes, report: Report) -> str:
    """The text in its likeliest code page, or nothing.

    A table holds too few letters for statistics, so headers that we know count first.
    """
    lines = content[: 2**20].splitlines()
    sample = b"\n".join([line for line in lines if not line.isascii()][:200])
    for page in _likely_pages(sample):
        try:
            text = content.decode(page)
        except UnicodeError:
            continue
        report.note(f"not UTF-8, so read as {page}. If names look wrong, set `encoding=`.")
        return text
    return ""


def _likely_pages(sample: bytes) -> list[str]:
    def known_words(page: str) -> int:
        found = re.findall(r"\w+", sample[:4000].decode(page, "replace"))
        return sum(
            len(word) > 1 and not word.isascii() and words.key(word) in KNOWN for word in found
        )

    best = max(CODE_PAGES, key=known_words)
    if known_words(best) or not re.search(rb"[\x80-\xff]{3}", sample):
        return [best, *CODE_PAGES]
    from charset_normalizer import from_bytes

    return [*(match.encoding for match in from_bytes(sample, cp_isolation=CODE_PAGES)), *CODE_PAGES]
