"""Bringing the daemon's code into a command's process, which is most of its time to start."""

import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def loading_the_daemon() -> Iterator[None]:
    """Nearly all that is made meanwhile stays for good, so the collector need never look at it."""
    os.environ["PYDANTIC_DISABLE_PLUGINS"] = "1"  # It would search every installed package.
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
