"""Raw frames, kept for a moment: one is larger than a reply may be, and is fetched in pieces."""

import asyncio
from typing import NamedTuple

KEPT_SECONDS = 30.0


class KeptFrame(NamedTuple):
    timestamp: float
    content: bytes


class KeptFrames:
    """At most one frame for each video node, by its entity's id."""

    def __init__(self) -> None:
        self._loop = asyncio.get_running_loop()
        self._frames: dict[int, KeptFrame] = {}

    def keep(self, entity_id: int, frame: KeptFrame) -> None:
        self._frames[entity_id] = frame
        self._loop.call_soon_threadsafe(
            self._loop.call_later, KEPT_SECONDS, self.forget, entity_id, frame.timestamp
        )

    def get(self, entity_id: int) -> KeptFrame | None:
        return self._frames.get(entity_id)

    def forget(self, entity_id: int, timestamp: float) -> None:
        if (frame := self.get(entity_id)) and frame.timestamp == timestamp:
            self._frames.pop(entity_id, None)
