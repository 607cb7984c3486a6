"""What the blocks of a save depend on, so that a resume never mixes old values with new.

Dask's names do not serve. They know a store only by its path, so they miss a change to it; and for
a file that is chunked after opening they differ in every process. So whatever enters an analysis,
or is combined with its result, is read and hashed, and the later steps are described without names.
"""

import hashlib
from collections.abc import Iterable
from typing import NamedTuple
from uuid import uuid4

import numpy as np
from dask.base import tokenize
from dask.task_spec import Alias, DataNode, Task, TaskRef
from dask.typing import Key

from xjmfa._archive.open import ARCHIVE_PREFIX
from xjmfa._engine.graph import INPUT_PREFIX
from xjmfa._engine.plan import Block, Plan, array_name, reach
from xjmfa._engine.stream import stream_blocks
from xjmfa._version import __version__

UNCHECKED = "unchecked"


class Fingerprint(NamedTuple):
    version: str
    settings: str
    steps: str
    values: str

    def __str__(self) -> str:
        return " ".join(self)

    def objection(self, earlier: str) -> str | None:
        """Why blocks that were saved under the fingerprint ``earlier`` cannot be reused."""
        parts = earlier.split(" ")
        if len(parts) != len(self) or parts[0] != self.version:
            return "they are from another version of xjmfa"
        if self.values == UNCHECKED:
            return (
                "the result comes from a store or from persisted data, and to check that for "
                "changes takes as long as to save it again"
            )
        old = Fingerprint(*parts)
        if old.settings != self.settings:
            return "the labels, their order, the type or the settings differ (is the seed fixed?)"
        if old.steps != self.steps:
            return "the settings, the chunks or the steps after the analysis differ"
        return "the input values have changed" if old.values != self.values else None


def fingerprint(plan: Plan, settings: object, chunks: object) -> Fingerprint:
    """Reading the inputs also reports bad values before the long work starts."""
    origins = [key for key in plan.tasks if array_name(key).startswith(INPUT_PREFIX)]
    # An archive's chunks are named after its size and date, and save() never writes into one.
    archived = {key for key in plan.tasks if array_name(key).startswith(ARCHIVE_PREFIX)}
    if not origins and not archived:
        return Fingerprint(__version__, tokenize(settings), UNCHECKED, UNCHECKED)
    derived = {*reach([*origins, *archived], plan.users()), *plan.sinks}.difference(origins)

    describer, steps, sources = _Describer(plan), hashlib.sha256(repr(chunks).encode()), []
    for key in describer.met:
        if key in archived:
            text = repr(key)
        elif key in derived:
            text = describer.describe_task(key)
        else:
            text = "source"
            sources.append(key)
        steps.update(f"{text}\n".encode())
    values = _digest(_digests(plan, sources))
    return Fingerprint(__version__, tokenize(settings), steps.hexdigest(), values)


class _Describer:
    """Tasks as text, in which a key is its place in the order that they were met."""

    def __init__(self, plan: Plan) -> None:
        self._plan, self.met = plan, list(plan.sinks)
        self._places = {key: place for place, key in enumerate(self.met)}
        self._tokens: dict[int, tuple[str, object]] = {}

    def describe_task(self, key: Key) -> str:
        needs = self._plan.needs[key]
        text = self._describe(self._plan.tasks[key], needs)
        # In a kind of task that is not known here, they may be out of sight.
        for other in sorted((k for k in needs if k not in self._places), key=str):
            text += self._refer(other)
        return text

    def _describe(self, part: object, needs: set[Key]) -> str:
        if isinstance(part, TaskRef | Alias):
            key = part.target if isinstance(part, Alias) else part.key
            return self._refer(key) if key in needs else repr(key)
        if isinstance(part, Task):
            arguments = [part.func, *part.args, *part.kwargs.items()]
            return f"{type(part).__name__}({self._each(arguments, needs)})"
        if isinstance(part, DataNode):
            return self._token(part.value)
        if _is_among(part, needs):  # in Dask's older form of a task, a key stands bare
            return self._refer(part)  # type: ignore[arg-type]
        if isinstance(part, tuple | list | dict):
            items = part.items() if isinstance(part, dict) else part
            return f"{type(part).__name__}({self._each(items, needs)})"
        return repr(part) if type(part) in (str, int, bool, type(None)) else self._token(part)

    def _each(self, parts: Iterable[object], needs: set[Key]) -> str:
        return ",".join([self._describe(part, needs) for part in parts])

    def _refer(self, key: Key) -> str:
        if key not in self._places:
            self._places[key] = len(self.met)
            self.met.append(key)
        return f"#{self._places[key]}"

    def _token(self, part: object) -> str:
        # Thousands of tasks share one job. It is kept, so that nothing else can take its id.
        if id(part) not in self._tokens:
            self._tokens[id(part)] = _digest(part), part
        return self._tokens[id(part)][0]


def _is_among(part: object, keys: set[Key]) -> bool:
    try:
        return isinstance(part, str | tuple) and part in keys
    except TypeError:  # a tuple that holds an array
        return False


def _digests(plan: Plan, sources: list[Key]) -> list[object]:
    name = f"xjmfa-digest-{uuid4().hex}"
    sinks = [Task((name, k), _digest_block, TaskRef(key)) for k, key in enumerate(sources)]
    blocks: dict[Key, Block] = {}
    stream_blocks(plan.adding(sinks, block_bytes=0), blocks.__setitem__)
    return [blocks[sink.key]["digest"] for sink in sinks]


def _digest_block(source: object) -> dict[str, str]:
    return {"digest": _digest(source)}


def _digest(source: object) -> str:
    """Arrays go by their bytes, since Dask's token knows a memory map only by its file."""
    if isinstance(source, np.ma.MaskedArray):
        return _digest((source.data, np.ma.getmaskarray(source)))
    if isinstance(source, np.ndarray) and not source.dtype.hasobject:
        digest = hashlib.sha256(f"{source.dtype}{source.shape}".encode())
        digest.update(np.ascontiguousarray(source).reshape(-1).view(np.uint8).data)
        return digest.hexdigest()
    if isinstance(source, tuple | list):
        return hashlib.sha256(" ".join(map(_digest, source)).encode()).hexdigest()
    return tokenize(source)
