"""Entities, pads and links."""

import errno
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Protocol

from mediad.sim.core.base import failure
from mediad.uapi.events import v4l2_event
from mediad.uapi.media import MEDIA_LNK_FL, MEDIA_PAD_FL

SINK, SOURCE = MEDIA_PAD_FL.SINK, MEDIA_PAD_FL.SOURCE
ENABLED = MEDIA_LNK_FL.ENABLED
FIXED = MEDIA_LNK_FL.ENABLED | MEDIA_LNK_FL.IMMUTABLE


class OpenFile(Protocol):
    """What an entity needs of the files that are open on it."""

    def offer(self, event: v4l2_event, cause: object = None) -> None: ...

    def wake(self) -> None: ...


@dataclass(eq=False, slots=True)
class Pad:
    entity: "Entity"
    index: int
    flags: int
    id: int = 0
    links: list["Link"] = field(default_factory=list, repr=False)
    pipeline: Any = field(default=None, repr=False)
    """The running `Pipeline` that the pad is part of, or None."""

    @property
    def is_sink(self) -> bool:
        return bool(self.flags & SINK)


@dataclass(eq=False, slots=True)
class Link:
    """A data link."""

    source: Pad
    sink: Pad
    flags: int
    id: int

    @property
    def enabled(self) -> bool:
        return bool(self.flags & ENABLED)

    def setup(self, flags: int) -> None:
        """Enable or disable the link. Its other flags must be repeated as they are."""
        if flags == self.flags:
            return
        if flags ^ self.flags != ENABLED or flags & MEDIA_LNK_FL.IMMUTABLE:
            raise failure(errno.EINVAL)
        if not flags & MEDIA_LNK_FL.DYNAMIC and (self.source.pipeline or self.sink.pipeline):
            raise failure(errno.EBUSY)
        self.flags = flags


@dataclass(eq=False, slots=True)
class Interface:
    """An entity's device node. The simulator gives it a number, and `path` if that is free."""

    entity: "Entity"
    id: int
    path: str | None
    device_number: tuple[int, int] = (0, 0)


class Entity:
    """An entity. As it stands it has no driver, like a connector; see `Subdev` and `Video`."""

    interface_type = 0
    node_prefix = "/dev/node"
    file_class: type[Any] | None = None
    """For a driver whose open files differ from the core's. It takes the board and the entity."""

    def __init__(self, name: str, function: int, pads: Iterable[int] = (), flags: int = 0) -> None:
        self.id = 0
        self.name = name
        self.function = function
        self.flags = flags
        self.pads = [Pad(self, index, pad_flags) for index, pad_flags in enumerate(pads)]
        self.links: list[Link] = []
        self.interface: Interface | None = None
        self.files: set[OpenFile] = set()
        self.controls: dict[int, Any] = {}
        """Each `Control` adds itself, by its id."""
        self.event_types: set[int] = set()

    def passes_between(self, sink: Pad, source: Pad) -> bool:
        """Tell whether a pipeline that holds one of these pads of ours holds the other too."""
        return True

    def validate(self, link: Link) -> None:
        """Raise unless a stream can start across this enabled link into one of our pads."""

    def pipeline_changed(self) -> None:
        """Learn that some of our pads have joined or left a running pipeline."""

    def refuse_while_streaming(self, *pads: Pad) -> None:
        if any(pad.pipeline for pad in pads):
            raise failure(errno.EBUSY)
