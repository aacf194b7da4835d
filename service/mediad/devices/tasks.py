"""Tasks that nobody awaits."""

import asyncio
from collections.abc import Coroutine

_running: set[asyncio.Task[None]] = set()  # The loop keeps only weak references.


def spawn(coroutine: Coroutine[object, None, None]) -> "asyncio.Task[None]":
    task = asyncio.create_task(coroutine)
    _running.add(task)
    task.add_done_callback(_running.discard)
    return task
