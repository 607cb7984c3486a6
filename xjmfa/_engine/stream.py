"""Computing a lazy result block by block, a few blocks ahead of the consumer.

Dask alone would run the whole graph and pile up whatever the consumer is too slow to take.
Submitting each block's graph separately bounds that, but repeats the work that blocks share. So
the graph is cut into units: each block with all that only it needs, and each shared task likewise.
A unit is submitted once, and held only until its last consumer has been submitted.
"""

from collections import Counter, deque
from collections.abc import Generator, Hashable, Mapping, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import partial
from typing import Any
from uuid import uuid4

import dask.array as da
from dask._task_spec import convert_legacy_graph
from dask.core import toposort
from dask.highlevelgraph import HighLevelGraph
from dask.local import get_sync
from dask.task_spec import DataNode, Task, TaskRef
from dask.utils import key_split

from xjmfa._engine.scheduler import active_client, local_threads

# Blocks in flight, beyond one for each thread: enough to cover the time that a block is written.
AHEAD = 3
MAX_IN_FLIGHT = 1024
# A unit runs as one task, which spares the scheduler. One with more tasks than this, such as a mean
# over all pairs, is left to the scheduler to spread.
LARGE_UNIT = 200


@dataclass
class _Unit:
    tasks: dict[Hashable, Any] = field(default_factory=dict)
    needs: set[Hashable] = field(default_factory=set)  # the keys of other units


def merged_graph(arrays: Sequence[da.Array]) -> HighLevelGraph:
    return HighLevelGraph.merge(*(array.__dask_graph__() for array in arrays))


def _bundle(names: tuple[Hashable, ...], *values: Any) -> dict[Hashable, Any]:
    return dict(zip(names, values, strict=True))


def _cut_into_units(graph: Mapping[Hashable, Any], sinks: Sequence[Hashable]) -> dict[Any, _Unit]:
    """A task joins the unit of its consumers if they are all in one; else it heads its own."""
    needs: dict[Any, list[Hashable]] = {}
    pending = list(sinks)
    while pending:
        if (key := pending.pop()) not in needs:
            needs[key] = [other for other in graph[key].dependencies if other in graph]
            pending += needs[key]
    heads: dict[Hashable, Hashable] = {}
    order = toposort(needs, {key: set(others) for key, others in needs.items()})
    for key in reversed(order):
        head = heads.setdefault(key, key)
        for other in needs[key]:
            heads[other] = head if heads.get(other, head) == head else other
    units = {key: _Unit() for key in order if heads[key] == key}
    for key in order:
        unit = units[heads[key]]
        unit.tasks[key] = graph[key]
        unit.needs.update(other for other in needs[key] if heads[other] == other)
    return units


def _run_unit(unit: _Unit, key: Any, names: tuple[Hashable, ...], *values: Any) -> Any:
    given = {name: DataNode(name, value) for name, value in zip(names, values, strict=True)}
    return get_sync({**unit.tasks, **given}, key)


def _submit_to_pool(pool: Executor, unit: _Unit, key: Any, inputs: dict[Any, Any]) -> Any:
    # The pool starts units in order, so those waited for here are already running or done.
    futures = inputs.values()
    return pool.submit(lambda: _run_unit(unit, key, tuple(inputs), *(f.result() for f in futures)))


def _submit_to_cluster(client: Any, unit: _Unit, key: Any, inputs: dict[Any, Any]) -> Any:
    if len(unit.tasks) > LARGE_UNIT:
        return client.get({**unit.tasks, **inputs}, key, sync=False)
    # Keys outside the graph are those of persisted data, which the scheduler holds already.
    needed = {other for task in unit.tasks.values() for other in task.dependencies}
    inputs = {other: inputs.get(other, TaskRef(other)) for other in needed - unit.tasks.keys()}
    name = f"{key_split(key)}-{uuid4().hex}"
    return client.submit(partial(_run_unit, unit, key, tuple(inputs)), *inputs.values(), key=name)


def stream_blocks(
    arrays: Sequence[da.Array], blocks: Mapping[int, Mapping[Any, Any]]
) -> Generator[tuple[int, dict[Any, Any]], None, None]:
    """Yield each block's number and values. A block maps names to keys of ``arrays``."""
    graph = convert_legacy_graph(dict(merged_graph(arrays)))
    prefix = f"xjmfa-deliver-{uuid4().hex}"
    for number, keys in blocks.items():
        refs = map(TaskRef, keys.values())
        graph[prefix, number] = Task((prefix, number), _bundle, tuple(keys), *refs)
    units = _cut_into_units(graph, [(prefix, number) for number in blocks])
    consumers = Counter(key for unit in units.values() for key in unit.needs)
    held: dict[Hashable, Any] = {}
    flying: deque[tuple[int, Any]] = deque()

    with ExitStack() as stack:
        stack.callback(held.clear)
        stack.callback(flying.clear)
        if (client := active_client()) is None:
            threads = local_threads()
            pool = ThreadPoolExecutor(threads)
            stack.callback(pool.shutdown, cancel_futures=True)
            start = partial(_submit_to_pool, pool)
        else:
            start = partial(_submit_to_cluster, client)

        def submit(sink: Hashable) -> Any:
            path = [sink]
            while path:
                unit = units[path[-1]]
                if (missing := next((k for k in unit.needs if k not in held), None)) is not None:
                    path.append(missing)
                    continue
                key = path.pop()
                held[key] = start(unit, key, {other: held[other] for other in unit.needs})
                consumers.subtract(unit.needs)
                for other in unit.needs:
                    if not consumers[other]:
                        del held[other]
            return held.pop(sink)

        waiting = deque(blocks)
        while waiting or flying:
            if client is not None and waiting:
                threads = sum(client.nthreads().values())  # workers come and go
            while waiting and len(flying) < min(threads + threads // 2 + AHEAD, MAX_IN_FLIGHT):
                number = waiting.popleft()
                flying.append((number, submit((prefix, number))))
            number, future = flying.popleft()
            yield number, future.result()
