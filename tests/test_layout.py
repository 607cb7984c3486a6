"""Rules for the source as a whole."""

import re
from pathlib import Path

import xjmfa

ROOT = Path(xjmfa.__file__).parent
SOURCES = {path.relative_to(ROOT): path.read_text("utf-8") for path in ROOT.rglob("*.py")}
# A part imports only from those that stand after it.
ORDER = [
    "__main__",
    "__init__",
    "_cli",
    "_accessor",
    "_plot",
    "_tables",
    "_archive",
    "_analyses",
    "_prepare",
    "_results",
    "models",
    "datasets",
    "_engine",
    "_input",
    "methods",
    "_schema",
    "_core",
    "_arguments",
    "_wording",
    "_errors",
    "_version",
]


def test_imports_point_down():
    for path, text in SOURCES.items():
        part = path.parts[0].removesuffix(".py")
        imported = set(re.findall(r"^\s*from xjmfa\.(\w+)", text, re.MULTILINE))
        assert imported <= set(ORDER[ORDER.index(part) :]), path
        assert part != "_tables" or "_archive" not in imported, path


def test_arguments_travel_typed():
    text = "".join(SOURCES.values())
    assert "locals()" not in text
    assert len(re.findall(r"(?<!import )\bAny\b(?! [a-z]{3})", text)) <= 5 * text.count("\n") / 1000
