"""Where Dask's settings say that work should run."""

import sys
from contextlib import suppress
from typing import Any

import dask
from dask.base import get_scheduler
from dask.local import get_sync
from dask.system import CPU_COUNT


def _scheduler() -> Any:
    # Asking Dask imports distributed, which takes longer than most analyses.
    if (distributed := sys.modules.get("distributed")) is None:
        return get_scheduler() if dask.config.get("scheduler", None) else None
    with suppress(ValueError):
        distributed.get_worker()
        return get_sync  # inside a user's task: waiting for other tasks could block every worker
    return get_scheduler()


def active_client() -> Any:
    """The ``distributed.Client`` that Dask would use, or None."""
    owner = getattr(_scheduler(), "__self__", None)
    return owner if hasattr(owner, "scheduler_info") else None


def local_threads() -> int:
    return 1 if _scheduler() is get_sync else dask.config.get("num_workers", None) or CPU_COUNT
