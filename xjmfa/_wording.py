"""How names, labels and sizes are written in messages."""

import math
from collections.abc import Iterable

import numpy as np
import pandas as pd


def label_text(label: object) -> str:
    """A label as people write it: a date without its midnight."""
    if isinstance(label, bytes):
        return label.decode(errors="replace")
    if isinstance(label, np.datetime64):
        label = pd.Timestamp(label)
    return str(label).removesuffix(" 00:00:00")


def quoted(text: object) -> str:
    """In quotes, and cut if it is long."""
    text = str(text)
    return repr(text if len(text) <= 70 else text[:67] + "...")


def listing(names: Iterable[object], most: int = 12) -> str:
    """The first few of ``names``, quoted."""
    names = list(names)
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(quoted, names[:most])) + rest if names else "none"


def printable(text: object) -> str:
    """Users' text with line ends, terminal escapes and other control characters spelled out."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(text))


def size_text(n_bytes: float) -> str:
    power = min(5, max(1, int(math.log(max(n_bytes, 1), 1024))))
    return f"{n_bytes / 1024**power:,.1f} {'KMGTP'[power - 1]}iB"
