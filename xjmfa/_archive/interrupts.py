"""Keeping Ctrl-C out of steps that it would leave half done."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

# A step may be stuck, say on a lost network share. Ctrl-C again after this long gets through.
PATIENCE_SECONDS = 2.0


@contextmanager
def uninterrupted() -> Iterator[None]:
    """A Ctrl-C takes effect at the end. Other threads than the main one never get any."""
    handler = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(handler):
        yield
        return
    pressed: list[float] = []

    def hold(*_: object) -> None:
        pressed.append(time.monotonic())
        if pressed[-1] - pressed[0] > PATIENCE_SECONDS:
            pressed.clear()
            raise KeyboardInterrupt

    try:
        signal.signal(signal.SIGINT, hold)
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if pressed:
            handler(signal.SIGINT, None)
