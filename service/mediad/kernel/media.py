"""A media device: its graph, its links, its lock, and the nodes of its entities."""

import errno
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from typing import Any, Literal, TypeVar

from mediad.drivers.catalogue import Catalogue
from mediad.drivers.habits import Habits
from mediad.kernel import entity_links
from mediad.kernel.cameras import with_cameras
from mediad.kernel.log import DriverLog
from mediad.kernel.node import EntityNode, Node, c_text, kernel_version
from mediad.kernel.subdev import Subdev
from mediad.kernel.subdev_streams import Learned
from mediad.kernel.system import Found, System
from mediad.kernel.topology import build_topology, read_records
from mediad.kernel.video import VideoNode
from mediad.model.addressing import OnEntity
from mediad.model.device.graph import Graph
from mediad.model.device.topology import Device, Entity, Link
from mediad.model.errors import Busy, Gone, NotFound, Unsupported
from mediad.text.quoting import printable, quoted
from mediad.uapi.media import MEDIA_IOC, MEDIA_LNK_FL, media_device_info, media_link_desc
from mediad.uapi.subdev import V4L2_SUBDEV_FORMAT

Holder = Literal["clients", "profiles"]
"""Who wants a node kept open. Neither can let go for the other."""

_T = TypeVar("_T")
_MOST_REMEMBERED = 4096
_FIRST_WITH_PAD_INDEXES = 4 << 16 | 19 << 8


class MediaDevice:
    """One media device, for use by one thread.

    Nodes are opened when they are needed and stay open until `release`, because an open node
    keeps its driver from being unloaded.
    """

    graph: Graph
    """The graph as of the last `refresh`. Its links' `enabled` is no fresher than that."""

    def __init__(self, system: System, found: Found, catalogue: Catalogue | None = None) -> None:
        self.catalogue = catalogue or Catalogue()
        self.system = system
        self.found = found
        self.log = DriverLog(system, found, lambda: self.graph)
        self.real_tries: set[int] = set()
        """The entities on which a TRY was seen to change ACTIVE state."""
        self.fed_elsewhere: Callable[[], list[tuple[Found, Entity]]] = list
        """Lists the video nodes of other devices that get this one's picture over a bridge."""
        self._memory: dict[Hashable, Any] = {}
        self._remembered_for: tuple[Habits, list[Entity]] | None = None
        self._media_node: Node | None = None
        self._nodes: dict[int, EntityNode] = {}
        self._held: dict[tuple[int, Holder], Subdev] = {}
        self._learned: defaultdict[int, Learned] = defaultdict(Learned)
        self._locked = False
        self._fingerprint: bytes | None = None
        try:
            info = media_device_info()
            self.media_node.ioctl(MEDIA_IOC.DEVICE_INFO, info)
            self._has_pad_indexes = info.media_version >= _FIRST_WITH_PAD_INDEXES
            self.info = self._describe(info)
            self.refresh()
        finally:
            self.release()

    @property
    def habits(self) -> Habits:
        return self.catalogue.of(self.info, self._entity_names)

    def has_real_tries(self, entity: Entity) -> bool:
        """Whether a TRY changes an entity's ACTIVE state, by its habit or as was seen."""
        return entity.id in self.real_tries or self.habits.of(entity).tries != "safe"

    def is_never_tried(self, entity: Entity) -> bool:
        """Whether a sub-device's TRY state tells nothing, by its habit or as a getter shows."""

        def find() -> bool:
            with self.open_subdev(entity, V4L2_SUBDEV_FORMAT.TRY) as scratch:
                return scratch.leaves_unanswered()

        if self.habits.of(entity).tries == "never":
            return True
        # A sensor that keeps no TRY state still answers the setter.
        has_input = bool(
            entity.is_subdev and entity.node and entity.pads and entity.pads[0].is_sink
        )
        return has_input and self.recall(("never tried", entity.id), find)

    @property
    def media_node(self) -> Node:
        if self._media_node is None:
            self._media_node = Node(self.system, self.found, self.found.path, None)
        return self._media_node

    def refresh(self) -> Graph:
        """Read the graph again. If nothing has changed, it is the same object."""
        records = read_records(self.media_node) if self._has_pad_indexes else None
        records = records or entity_links.enumerate_records(self.media_node)
        fingerprint = records.fingerprint()
        if fingerprint != self._fingerprint:
            topology = build_topology(records, self.system)
            topology = with_cameras(topology, self.info.model, self.found.location, self.system)
            self.graph = Graph(topology)
            self._entity_names = frozenset(entity.name for entity in topology.entities)
            complete = all(interface.path for interface in topology.interfaces)
            self._fingerprint = fingerprint if complete else None
            for removed in [key for key in self._held if key[0] not in self.graph.entities]:
                self._held.pop(removed).close()  # Nobody could name it to let it go.
        return self.graph

    @property
    def memory(self) -> dict[Hashable, Any]:
        """What the drivers have told. It is forgotten when the entities or the habits change."""
        basis = self.habits, self.graph.topology.entities
        if basis != self._remembered_for or len(self._memory) > _MOST_REMEMBERED:
            self._memory = {}
        self._remembered_for = basis
        return self._memory

    def recall(self, key: Hashable, find: Callable[[], _T]) -> _T:
        """Return what `find` gives, asking only once. `key` names all that the answer rests on."""
        if key not in (memory := self.memory):
            memory[key] = find()
        answer: _T = memory[key]
        return answer

    def resolve(self, address: OnEntity) -> Entity:
        """Find an entity in the cached graph, and failing that in a fresh one."""
        try:
            entity = self.graph.resolve(address)
        except NotFound:
            return self.refresh().resolve(address)
        return entity if entity.node else self.refresh().resolve(address)

    def is_enabled(self, link: Link) -> bool:
        return bool(self._link_desc(link).flags & MEDIA_LNK_FL.ENABLED)

    def setup_link(self, link: Link, enabled: bool) -> None:
        desc = self._link_desc(link)  # The kernel wants every other flag back as it is.
        desc.flags = desc.flags & ~MEDIA_LNK_FL.ENABLED | enabled
        if self.media_node.ioctl(MEDIA_IOC.SETUP_LINK, desc, expect=[errno.EBUSY]):
            why = f"{link} cannot change; stop streaming, or disable a link that excludes it"
            raise self.media_node.failure(MEDIA_IOC.SETUP_LINK, errno.EBUSY, (Busy, why))

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Hold the lock that libcamera holds while it has a camera, or raise `Busy`."""
        if self._locked:
            yield
            return
        fd = self.media_node.fd
        try:
            self.system.lock(fd)
        except (BlockingIOError, PermissionError):
            holder = self.system.lock_holder(fd)
            raise Busy(
                f"{self.found.path} is locked by {printable(holder or 'another program')}, "
                "as libcamera does while it has a camera; try again when it has let go",
                holder=holder,
            ) from None
        self._locked = True
        try:
            yield
        finally:
            self._locked = False
            self.system.unlock(fd)

    def node(self, entity: Entity) -> EntityNode:
        """Return an entity's node, of whichever kind."""
        node = self._nodes.get(entity.id)
        if node is None:
            node = self._nodes[entity.id] = self.open(entity)
        return node

    def subdev(self, entity: Entity) -> Subdev:
        """Return the ACTIVE state of a sub-device."""
        node = self.node(entity)
        if not isinstance(node, Subdev):
            why = "this is a video node, not a sub-device; see video.set, or `mediad video`"
            raise node.refusal(Unsupported, why)
        return node

    def video(self, entity: Entity) -> VideoNode:
        node = self.node(entity)
        if not isinstance(node, VideoNode):
            raise node.refusal(Unsupported, "this is a sub-device, not a video node")
        return node

    def open_subdev(self, entity: Entity, which: V4L2_SUBDEV_FORMAT) -> Subdev:
        """Open one state of a sub-device anew. The caller closes it."""
        subdev = Subdev(self.system, self.found, entity, which, self._learned[entity.id])
        subdev.bus_codes = self.habits.bus_codes
        return subdev

    def open(self, entity: Entity) -> Subdev | VideoNode:
        """Open an entity's node anew. The caller closes it."""
        if entity.is_subdev:
            return self.open_subdev(entity, V4L2_SUBDEV_FORMAT.ACTIVE)
        if str(entity.interface).startswith("v4l_"):
            node = VideoNode(self.system, self.found, entity)
            node.bus_codes = self.habits.bus_codes
            return node
        raise Unsupported(
            f"{quoted(entity.name)} has no V4L2 device node: its driver configures it, "
            "or is still waiting for another part of the graph",
            entity=entity.name,
        )

    def is_held(self, entity: Entity) -> bool:
        return any(id_ == entity.id for id_, _ in self._held)

    def hold(self, entity: Entity, holder: Holder, held: bool) -> None:
        """Keep a sub-device open across `release`, for drivers that power down on last close."""
        key = entity.id, holder
        if held and key not in self._held:
            self._held[key] = Subdev(self.system, self.found, self.subdev(entity).entity)
        elif not held and key in self._held:
            self._held.pop(key).close()

    def release_video_nodes(self) -> None:
        """Close these at once. An open file may hold a node for itself, or be waited for."""
        for id_ in [id_ for id_, node in self._nodes.items() if isinstance(node, VideoNode)]:
            self._nodes.pop(id_).close()

    def release(self) -> None:
        """Close every node that is not held."""
        while self._nodes:
            self._nodes.popitem()[1].close()
        if self._media_node is not None:
            self._media_node.close()
            self._media_node = None

    def close(self) -> None:
        self.release()
        self.log.close()
        while self._held:
            self._held.popitem()[1].close()

    def _link_desc(self, link: Link) -> media_link_desc:
        ends = (link.source.pad, link.sink.entity_id, link.sink.pad)
        for desc in entity_links.outgoing_links(self.media_node, link.source.entity_id):
            if (desc.source.index, desc.sink.entity, desc.sink.index) == ends:
                return desc
        raise Gone(f"the link {link} was removed; read the topology again")

    def _describe(self, info: media_device_info) -> Device:
        driver = c_text(info.driver)
        return Device(
            id=f"{driver}@{self.found.location}",
            path=self.found.path,
            driver=driver,
            model=c_text(info.model),
            bus_info=c_text(info.bus_info),
            serial=c_text(info.serial),
            hw_revision=info.hw_revision,
            driver_version=kernel_version(info.driver_version),
            media_version=kernel_version(info.media_version),
            simulated=self.system.simulated,
        )
