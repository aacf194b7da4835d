"""A media device: its identity, and the calls with which a driver builds its graph."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from mediad.sim.core.base import KERNEL_VERSION
from mediad.sim.core.graph import FIXED, Entity, Interface, Link
from mediad.sim.core.intercept import Interceptor
from mediad.uapi.media import MEDIA_LNK_FL_ANCILLARY_LINK, MEDIA_LNK_FL_INTERFACE_LINK

# An id is one counter for all objects, under the object's kind.
_ENTITY, _PAD, _LINK, _INTERFACE = (kind << 24 for kind in range(4))

_Entity = TypeVar("_Entity", bound=Entity)


@dataclass(frozen=True)
class Identity:
    """What MEDIA_IOC_DEVICE_INFO answers, and where the device sits."""

    driver: str
    model: str
    bus_info: str
    location: str
    serial: str = ""
    hw_revision: int = 0
    media_version: int = KERNEL_VERSION
    driver_version: int = KERNEL_VERSION
    path: str | None = None
    """The media node's path, if that is free. Otherwise it takes the lowest free number."""


@dataclass(frozen=True, slots=True)
class Tie:
    """An interface link or an ancillary link. Neither ever changes."""

    id: int
    source_id: int
    sink_id: int
    flags: int


class Board(ABC):
    """A board's driver. Subclasses build the graph in `probe`, afresh at each plug."""

    def __init__(self, identity: Identity) -> None:
        self.identity = identity
        self.lock = threading.RLock()
        """Held through each ioctl, so that drivers need no locks of their own."""
        self.knobs = Interceptor(self.lock)
        self.entities: dict[int, Entity] = {}
        self.links: list[Link | Tie] = []
        self.interfaces: list[Interface] = []
        self.topology_version = 0
        """Counts additions. The kernel restarts it when a driver registers its media node."""
        self._last_id = 0
        self.streams_api = True
        self.graph_changed: Callable[[], None] = lambda: None
        """For a driver to call, without `lock`, when it has added to the graph after `probe`."""

    @abstractmethod
    def probe(self) -> None:
        """Add the entities, links and nodes."""

    def bind(self, *, streams_api: bool) -> None:
        """Start over from the driver's first state."""
        self.entities, self.links, self.interfaces = {}, [], []
        self.topology_version = self._last_id = 0
        self.streams_api = streams_api
        self.probe()

    def add(self, entity: _Entity, entity_id: int | None = None) -> _Entity:
        """Register an entity, under the id that the kernel would give it unless one is given."""
        next_id = self._new_id(_ENTITY)
        entity.id = next_id if entity_id is None else entity_id
        if entity.id in self.entities:
            raise ValueError(f"two entities have the id {entity.id}")
        self.entities[entity.id] = entity
        for pad in entity.pads:
            pad.id = self._new_id(_PAD)
        return entity

    def add_node(self, entity: Entity, path: str | None = None) -> None:
        """Give an entity a device node, at `path` if that is free."""
        entity.interface = interface = Interface(entity, self._new_id(_INTERFACE), path)
        self.interfaces.append(interface)
        self._tie(interface.id, entity.id, MEDIA_LNK_FL_INTERFACE_LINK)

    def share_node(self, entity: Entity, interface: Interface) -> None:
        """Put an entity behind another's node, as the two ends of a memory-to-memory device are."""
        entity.interface = interface
        self._tie(interface.id, entity.id, MEDIA_LNK_FL_INTERFACE_LINK)

    def link(
        self, source: Entity, source_pad: int, sink: Entity, sink_pad: int, flags: int = 0
    ) -> None:
        link = Link(source.pads[source_pad], sink.pads[sink_pad], flags, self._new_id(_LINK))
        self._new_id(_LINK)  # The kernel spends one on the backlink.
        self.links.append(link)
        for pad in (link.source, link.sink):
            pad.links.append(link)
            pad.entity.links.append(link)

    def link_ancillary(self, primary: Entity, ancillary: Entity) -> None:
        self._tie(primary.id, ancillary.id, MEDIA_LNK_FL_ANCILLARY_LINK)

    def node(self, name: str) -> str:
        """Return the path of the named entity's node, while the board is plugged in."""
        return {i.entity.name: i.path for i in self.interfaces if i.path}[name]

    def _tie(self, source_id: int, sink_id: int, kind: int) -> None:
        self.links.append(Tie(self._new_id(_LINK), source_id, sink_id, kind | FIXED))

    def _new_id(self, kind: int) -> int:
        self.topology_version += 1
        self._last_id += 1
        return kind | self._last_id
