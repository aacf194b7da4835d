"""Reading the graph of a media device with MEDIA_IOC_G_TOPOLOGY."""

import ctypes
import errno
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from mediad.kernel.node import Node, c_text
from mediad.kernel.system import System
from mediad.model.addressing import EntityName
from mediad.model.device.topology import (
    AncillaryLink,
    Entity,
    Interface,
    InterfaceLink,
    Link,
    Pad,
    Topology,
)
from mediad.model.errors import Busy
from mediad.text.vocabularies import ENTITY_FLAGS, ENTITY_FUNCTIONS, INTERFACE_TYPES, PAD_FLAGS
from mediad.uapi import media
from mediad.uapi.media import MEDIA_IOC, MEDIA_LNK_FL

_ATTEMPTS = 10


class Records(NamedTuple):
    """A graph as MEDIA_IOC_G_TOPOLOGY returns it."""

    version: int
    entities: Iterable[media.media_v2_entity]
    interfaces: Iterable[media.media_v2_interface]
    pads: Iterable[media.media_v2_pad]
    links: Iterable[media.media_v2_link]

    def fingerprint(self) -> bytes:
        """Differs whenever the graph does, switched links included."""
        tables = (self.entities, self.interfaces, self.pads, self.links)
        return b"".join(
            bytes(table) if isinstance(table, ctypes.Array) else b"".join(map(bytes, table))
            for table in tables
        )


def read_records(node: Node) -> Records | None:
    """Read the graph in one piece, or return None if the kernel has no G_TOPOLOGY."""
    for _ in range(_ATTEMPTS):
        query = media.media_v2_topology()
        if node.ioctl(MEDIA_IOC.G_TOPOLOGY, query, expect=[errno.ENOTTY]):
            return None
        version = query.topology_version
        entities = (media.media_v2_entity * query.num_entities)()
        interfaces = (media.media_v2_interface * query.num_interfaces)()
        pads = (media.media_v2_pad * query.num_pads)()
        links = (media.media_v2_link * query.num_links)()
        query.ptr_entities = ctypes.addressof(entities)
        query.ptr_interfaces = ctypes.addressof(interfaces)
        query.ptr_pads = ctypes.addressof(pads)
        query.ptr_links = ctypes.addressof(links)
        grew = node.ioctl(MEDIA_IOC.G_TOPOLOGY, query, expect=[errno.ENOSPC])
        if not grew and query.topology_version == version:
            return Records(version, entities, interfaces, pads, links)
    raise node.refusal(Busy, "the graph keeps changing; try again when its drivers have loaded")


def build_topology(records: Records, system: System) -> Topology:
    """Turn the kernel's flat tables, which refer to each other by id, into the model."""
    by_type = defaultdict(list)
    for link in records.links:
        by_type[link.flags & media.MEDIA_LNK_FL_LINK_TYPE].append(link)
    interfaces = {raw.id: _interface(raw, system) for raw in records.interfaces}
    entities = _entities(records, interfaces, by_type[media.MEDIA_LNK_FL_INTERFACE_LINK])
    pads = {raw.id: entities[raw.entity_id].pad_name(raw.index) for raw in records.pads}

    def name(entity_id: int) -> EntityName:
        return EntityName(entity=entities[entity_id].name, entity_id=entity_id)

    return Topology(
        version=records.version,
        entities=list(entities.values()),
        interfaces=list(interfaces.values()),
        links=[
            Link(
                source=pads[raw.source_id],
                sink=pads[raw.sink_id],
                enabled=bool(raw.flags & MEDIA_LNK_FL.ENABLED),
                immutable=bool(raw.flags & MEDIA_LNK_FL.IMMUTABLE),
                dynamic=bool(raw.flags & MEDIA_LNK_FL.DYNAMIC),
            )
            for raw in by_type[media.MEDIA_LNK_FL_DATA_LINK]
            if raw.source_id in pads and raw.sink_id in pads
        ],
        interface_links=[
            InterfaceLink(
                interface_id=raw.source_id,
                entity=entities[raw.sink_id].name,
                entity_id=raw.sink_id,
                enabled=bool(raw.flags & MEDIA_LNK_FL.ENABLED),
                immutable=bool(raw.flags & MEDIA_LNK_FL.IMMUTABLE),
            )
            for raw in by_type[media.MEDIA_LNK_FL_INTERFACE_LINK]
            if raw.sink_id in entities
        ],
        ancillary_links=[
            AncillaryLink(primary=name(raw.source_id), ancillary=name(raw.sink_id))
            for raw in by_type[media.MEDIA_LNK_FL_ANCILLARY_LINK]
            if raw.source_id in entities and raw.sink_id in entities
        ],
    )


def _interface(raw: media.media_v2_interface, system: System) -> Interface:
    major, minor = raw.devnode.major, raw.devnode.minor
    kind = INTERFACE_TYPES.name(raw.intf_type)
    return Interface(
        id=raw.id, type=kind, major=major, minor=minor, path=system.node_path(major, minor)
    )


def _entities(
    records: Records, interfaces: dict[int, Interface], links: list[media.media_v2_link]
) -> dict[int, Entity]:
    pads = defaultdict(list)
    for pad in sorted(records.pads, key=lambda pad: pad.index):
        pads[pad.entity_id].append(Pad(index=pad.index, flags=PAD_FLAGS.flag_names(pad.flags)))
    controlled_by = defaultdict(list)
    for link in links:
        if link.source_id in interfaces:
            controlled_by[link.sink_id].append(interfaces[link.source_id])

    entities = {}
    for raw in records.entities:
        function = ENTITY_FUNCTIONS.name(raw.function)
        # A tuner is also linked to the video node that controls it, which is not its own node.
        is_io = str(function).startswith("io_")
        own = next((i for i in controlled_by[raw.id] if is_io or i.type == "v4l_subdev"), None)
        entities[raw.id] = Entity(
            id=raw.id,
            name=c_text(raw.name),
            function=function,
            flags=ENTITY_FLAGS.flag_names(raw.flags),
            pads=pads[raw.id],
            interface=own.type if own else None,
            node=own.path if own else None,
        )
    return entities
