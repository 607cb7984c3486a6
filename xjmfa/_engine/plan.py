"""The tasks that make the blocks of some Dask arrays, ready for any scheduler."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from math import prod
from uuid import uuid4

import dask.array as da
from dask.highlevelgraph import HighLevelGraph
from dask.task_spec import Alias, DataNode, GraphNode, Task, TaskRef
from dask.typing import Key

from xjmfa._core.arrays import Array
from xjmfa._engine.scheduler import check_version
from xjmfa._version import __version__

Block = dict[Hashable, Array]
Place = Mapping[Hashable, tuple[int, ...]]  # the index of a block's chunk in each array


@dataclass(frozen=True)
class Plan:
    """A graph in which the task of each of ``sinks`` returns a ``Block``."""

    tasks: dict[Key, object]
    needs: dict[Key, set[Key]]
    annotations: dict[Key, dict[str, object]]
    sinks: list[Key]
    block_bytes: int  # of the largest

    def only(self, sinks: Sequence[Key]) -> "Plan":
        """The part that ``sinks`` need."""
        needs = {key: self.needs[key] for key in reach(sinks, self.needs)}
        tasks = {key: self.tasks[key] for key in needs}
        return Plan(tasks, needs, self.annotations, list(sinks), self.block_bytes)

    def adding(self, sinks: Sequence[Task], block_bytes: int) -> "Plan":
        """The plan for other sinks, which use the tasks of this one."""
        tasks = self.tasks | {task.key: task for task in sinks}
        needs = self.needs | {task.key: set(task.dependencies) for task in sinks}
        keys = [task.key for task in sinks]
        return Plan(tasks, needs, self.annotations, keys, block_bytes).only(keys)

    def given(self, known: Mapping[Key, Array]) -> "Plan":
        """The plan with values in place of some of its tasks."""
        tasks = self.tasks | {key: DataNode(key, values) for key, values in known.items()}
        needs = self.needs | {key: set[Key]() for key in known}
        return Plan(tasks, needs, self.annotations, self.sinks, self.block_bytes).only(self.sinks)

    def users(self) -> dict[Key, set[Key]]:
        users: dict[Key, set[Key]] = defaultdict(set)
        for key, needed in self.needs.items():
            for other in needed:
                users[other].add(key)
        return users


def reach(starts: Iterable[Key], edges: Mapping[Key, set[Key]]) -> list[Key]:
    """``starts`` and every key that ``edges`` lead to from them."""
    keys = list(starts)
    seen = set(keys)
    for key in keys:
        new = edges[key] - seen
        seen |= new
        keys += new
    return keys


def array_name(key: Key) -> str:
    return str(key[0] if isinstance(key, tuple) else key)


def with_layer(
    name: str, layer: Mapping[Key, GraphNode], arrays: Iterable[da.Array]
) -> HighLevelGraph:
    """The graphs of ``arrays``, and a ``layer`` that uses them."""
    return HighLevelGraph.from_collections(name, layer, list(arrays))  # type: ignore[arg-type]


def plan_blocks(arrays: Mapping[Hashable, da.Array], places: Sequence[Place]) -> Plan:
    """A sink for each of ``places``. Dask's optimiser is left out, since it drops annotations."""
    if not places:
        return Plan({}, {}, {}, [], 0)
    name = f"xjmfa-deliver-{uuid4().hex}"
    sinks: dict[Key, Task] = {}
    for number, place in enumerate(places):
        chunks = (TaskRef((arrays[n].name, *index)) for n, index in place.items())
        sinks[name, number] = Task((name, number), _bundle, __version__, tuple(place), *chunks)
    graph = with_layer(name, sinks, arrays.values()).cull(set(sinks))
    tasks: dict[Key, object] = {}
    annotations = {}
    for layer in graph.layers.values():
        tasks.update(layer.items())
        for key in layer if layer.annotations else ():
            asked = (layer.annotations or {}).items()
            annotations[key] = {kind: v(key) if callable(v) else v for kind, v in asked}
    # Persisted data refers to itself, and scattered data to keys that only the cluster has.
    needs = {
        key: {other for other in needed if other in tasks and other != key}
        for key, needed in graph.get_all_dependencies().items()
    }
    largest = sum(prod(array.chunksize) * array.dtype.itemsize for array in arrays.values())
    return Plan(tasks, needs, annotations, list(sinks), largest)


def _bundle(version: str, names: tuple[Hashable, ...], *chunks: Array) -> Block:
    check_version(version)
    return dict(zip(names, chunks, strict=True))


def fuse_blocks(plan: Plan) -> Plan:
    """``plan`` with each sink and the steps that only it needs as one task.

    No scheduler can then pile up the first halves of many blocks, or move a spectrum to another
    worker to reduce it there. Dask fuses only chains, and a block fans out into its variables.
    """
    tasks, needs, annotations = dict(plan.tasks), dict(plan.needs), dict(plan.annotations)
    users = plan.users()
    for sink in plan.sinks:
        annotation = plan.annotations.get(min(plan.needs[sink], key=str), {})
        steps = _own_steps(plan, users, sink, annotation)
        nodes = [node for key in steps if isinstance(node := tasks.pop(key), GraphNode)]
        tasks[sink] = Task.fuse(*nodes, key=sink)
        needs[sink] = {other for key in steps for other in needs.pop(key)} - steps
        annotations[sink] = annotation
    return Plan(tasks, needs, annotations, plan.sinks, plan.block_bytes)


def _own_steps(
    plan: Plan, users: Mapping[Key, set[Key]], sink: Key, annotation: Mapping[str, object]
) -> set[Key]:
    steps = {sink}
    while True:
        own = {k for step in steps for k in plan.needs[step] - steps if users[k] <= steps}
        # Several chunks of one array, as under a mean over the pairs, are work to spread.
        chunks = Counter(map(array_name, own))
        joining = {
            key
            for key in own
            if chunks[array_name(key)] == 1
            and _is_plain(key, plan.tasks[key])
            and plan.annotations.get(key, {}) == annotation
        }
        if not joining:
            return steps
        steps |= joining


def _is_plain(key: Key, task: object) -> bool:
    """The scheduler must see a task of any other class, such as the barrier of a rechunk."""
    return isinstance(task, GraphNode) and type(task) in (Task, Alias) and task.key == key
