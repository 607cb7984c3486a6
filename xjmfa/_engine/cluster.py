"""Running a plan on a ``distributed`` cluster, in batches that the consumer can keep up with."""

import time
from collections import Counter, deque
from collections.abc import Callable, Sequence
from queue import Empty, SimpleQueue
from typing import TYPE_CHECKING

from dask.highlevelgraph import HighLevelGraph, MaterializedLayer
from dask.typing import Key

from xjmfa._engine.plan import Block, Plan

if TYPE_CHECKING:
    from distributed import Client, Future

POLL_SECONDS = 0.1
# Blocks in flight beyond those that the threads work on: enough to cover the writing of one.
AHEAD = 3
# More are sent while they fit in the room. It starts small, and grows while the cluster is slower
# than the consumer, because an adaptive cluster sizes itself by the work that it can see.
LEAST_ROOM = 64 * 2**20
MOST_ROOM = 2**30
MOST_BLOCKS = 1024
# Small blocks are fetched together, up to this size.
FETCH_BYTES = 16 * 2**20


class _Submitter:
    """Sends each task once, under its own key, and holds what a later batch will need."""

    def __init__(self, client: "Client", plan: Plan) -> None:
        self.client, self.plan = client, plan
        self.unsent_users = Counter(key for needed in plan.needs.values() for key in needed)
        self.held: dict[Key, Future[Block]] = {}

    def submit(self, sinks: Sequence[Key]) -> list["Future[Block]"]:
        keys, seen = list(sinks), set(sinks)
        for key in keys:
            self.unsent_users.subtract(self.plan.needs[key])
            new = self.plan.needs[key] - seen
            seen |= new
            keys += [other for other in new if other not in self.held]
        earlier = {key: self.held[key] for key in seen if key in self.held}
        shared = [key for key in keys if self.unsent_users[key]]
        graph = self._graph(keys, earlier)
        # Without a FIFO timeout, each batch goes before the next.
        futures = self.client.get(graph, [*sinks, *shared], sync=False, fifo_timeout="0ms")
        self.held.update(zip(shared, futures[len(sinks) :], strict=True))
        for key in earlier:
            if not self.unsent_users[key]:
                self.held.pop(key).release()
        return futures[: len(sinks)]

    def _graph(self, keys: Sequence[Key], earlier: dict[Key, "Future[Block]"]) -> HighLevelGraph:
        """One layer for each annotation, since only layers can carry them."""
        tasks: dict[str, dict[Key, object]] = {"earlier": dict(earlier)}
        annotations = {}
        for key in keys:
            annotation = self.plan.annotations.get(key, {})
            tasks.setdefault(repr(annotation), {})[key] = self.plan.tasks[key]
            annotations[repr(annotation)] = annotation
        layers = {n: MaterializedLayer(own, annotations.get(n)) for n, own in tasks.items()}
        return HighLevelGraph(layers, {name: set() for name in layers})


def run_in_batches(
    client: "Client",
    plan: Plan,
    deliver: Callable[[Key, Block], None],
    check: Callable[[], None],
) -> None:
    """``deliver`` each block as it finishes. ``check`` raises when the work is to stop."""
    submitter, waiting = _Submitter(client, plan), deque(plan.sinks)
    flying: dict[Key, Future[Block]] = {}
    done: SimpleQueue[Future[Block]] = SimpleQueue()
    size, room = max(1, plan.block_bytes), LEAST_ROOM
    try:
        while waiting or flying:
            check()
            if waiting:
                threads = sum(client.nthreads().values())  # workers come and go
                least = threads + threads // 2 + AHEAD
                most = max(least, min(room // size, MOST_BLOCKS))
                if len(flying) < max(least, most // 2):
                    batch = [waiting.popleft() for _ in range(most - len(flying)) if waiting]
                    flying.update(zip(batch, submitter.submit(batch), strict=True))
                    for key in batch:
                        flying[key].add_done_callback(done.put)
            if not (finished := _take(done, max(1, FETCH_BYTES // size))):
                room = min(room + size, MOST_ROOM)
                continue
            began = time.monotonic()
            _fetch(client, [flying.pop(future.key) for future in finished], deliver)
            if not done.empty() and time.monotonic() - began > POLL_SECONDS:
                room = max(room // 2, LEAST_ROOM)
    finally:
        for future in [*flying.values(), *submitter.held.values()]:
            future.release()


def _take(done: "SimpleQueue[Future[Block]]", most: int) -> list["Future[Block]"]:
    try:
        first = done.get(timeout=POLL_SECONDS)
    except Empty:
        return []
    return [first, *(done.get() for _ in range(min(most - 1, done.qsize())))]


def _fetch(
    client: "Client", futures: list["Future[Block]"], deliver: Callable[[Key, Block], None]
) -> None:
    """The good blocks go first, so that a failed task loses none of them."""
    good = [future for future in futures if future.status == "finished"]
    try:
        for group in (good, [future for future in futures if future not in good]):
            blocks = client.gather(group) if group else []
            for future, block in zip(group, blocks, strict=True):
                future.release()
                deliver(future.key, block)
    finally:
        for future in futures:
            future.release()
