"""What STREAMON does to the graph.

A pipeline is a set of pads: all that can be reached from the video node's, across enabled links
in either direction, and through each entity between a sink and a source that depend on each
other. So it takes in idle branches too. The pads are checked in the order in which the kernel's
depth-first walk meets them, because the first fault decides the errno.
"""

import errno
from collections import deque

from mediad.sim.core.base import failure
from mediad.sim.core.graph import Link, Pad
from mediad.uapi.media import MEDIA_PAD_FL


class Pipeline:
    """The pads that stream together, and how many video nodes stream from them."""

    def __init__(self, pads: list[Pad]) -> None:
        self._pads = pads
        self._users = 0

    @classmethod
    def start(cls, origin: Pad) -> "Pipeline":
        """Join the pipeline that runs through `origin`, or else validate and start one."""
        pipeline: Pipeline | None = origin.pipeline
        if pipeline is None:
            pipeline = cls(_walk(origin))
            for pad in pipeline._pads:
                _check(pad)
            pipeline._mark(pipeline)
        pipeline._users += 1
        return pipeline

    def stop(self) -> None:
        self._users -= 1
        if not self._users:
            self._mark(None)

    def _mark(self, running: "Pipeline | None") -> None:
        for pad in self._pads:
            pad.pipeline = running
        for entity in {pad.entity for pad in self._pads}:
            entity.pipeline_changed()


def _check(pad: Pad) -> None:
    if pad.pipeline:
        raise failure(errno.EBUSY)
    enabled = [link for link in pad.links if link.enabled]
    for link in enabled:
        if link.sink is pad:
            pad.entity.validate(link)
    if pad.flags & MEDIA_PAD_FL.MUST_CONNECT and not enabled:
        raise failure(errno.ENOLINK)


def _walk(origin: Pad) -> list[Pad]:
    found = {origin: None}
    stack = [(origin, deque(origin.entity.links))]
    while stack:
        pad, links = stack[-1]
        reached = _across(pad, links.popleft()) if links else []
        if not links:
            stack.pop()
            reached += [p for p in pad.entity.pads if not p.links and _depend(pad, p)]
        for new in reached:
            if new not in found:
                found[new] = None
                stack.append((new, deque(new.entity.links)))
    return list(found)


def _across(pad: Pad, link: Link) -> list[Pad]:
    """Return the ends of one of its entity's links that `pad` draws into the pipeline."""
    near, far = link.source, link.sink
    if near.entity is not pad.entity:
        near, far = far, near
    if near is not pad and not _depend(pad, near):
        return []
    return [near, far] if link.enabled else [near]


def _depend(one: Pad, other: Pad) -> bool:
    if one.is_sink == other.is_sink:
        return False
    sink, source = (one, other) if one.is_sink else (other, one)
    return one.entity.passes_between(sink, source)
