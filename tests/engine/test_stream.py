from collections import Counter

import dask
import dask.array as da
import numpy as np

from xjmfa._engine.stream import AHEAD, stream_blocks


def test_shared_work_runs_once_and_blocks_stay_close_to_the_consumer():
    calls = Counter()

    def counted(values, stage):
        calls[stage] += 1
        return values

    shared = da.ones(1).map_blocks(counted, "shared", meta=np.empty(0))
    array = (da.arange(40, chunks=1) + shared).map_blocks(counted, "block", meta=np.empty(0))
    blocks = {k: {"plain": (array.name, k), "twice": ((2 * array).name, k)} for k in range(40)}
    with dask.config.set(num_workers=2):
        for number, block in stream_blocks([array, 2 * array], blocks):
            assert (block["plain"], block["twice"]) == (number + 1, 2 * number + 2)
            assert calls["block"] <= number + 3 + AHEAD
    assert calls == {"shared": 1, "block": 40}
