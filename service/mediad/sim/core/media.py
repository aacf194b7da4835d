"""The ioctls of a media node."""

import ctypes
import errno
from typing import Any

from mediad.sim.core.base import c_name, failure
from mediad.sim.core.board import Board, Tie
from mediad.sim.core.files import File, Ioctls, fill
from mediad.sim.core.graph import Entity, Interface, Link, Pad
from mediad.uapi import media as uapi
from mediad.uapi.media import MEDIA_ENT_F, MEDIA_INTF_T, MEDIA_IOC

_VERSION_WITH_PAD_INDEXES = 4 << 16 | 19 << 8


class MediaFile(File):
    """An open /dev/mediaN."""

    gone_errno = errno.EIO

    def __init__(self, board: Board) -> None:
        super().__init__(board, _IOCTLS)

    def sets_active_state(self, request: int, argument: Any) -> bool:
        return request == MEDIA_IOC.SETUP_LINK

    def device_info(self, answer: uapi.media_device_info) -> None:
        identity = self.board.identity
        answer.driver = c_name(identity.driver, 15)
        answer.model = c_name(identity.model, 31)
        answer.serial = c_name(identity.serial, 39)
        answer.bus_info = c_name(identity.bus_info, 31)
        answer.media_version = self.board.knobs.read("media_version") or identity.media_version
        answer.hw_revision = identity.hw_revision
        answer.driver_version = identity.driver_version

    def topology(self, query: uapi.media_v2_topology) -> None:
        board = self.board
        entities = board.entities.values()
        old = 0 < board.knobs.read("media_version") < _VERSION_WITH_PAD_INDEXES
        tables: dict[str, list[ctypes.Structure]] = {
            "entities": [
                uapi.media_v2_entity(e.id, c_name(e.name, 64), e.function, 0 if old else e.flags)
                for e in entities
            ],
            "interfaces": [_interface(interface) for interface in board.interfaces],
            "pads": [
                uapi.media_v2_pad(pad.id, entity.id, pad.flags, 0 if old else pad.index)
                for entity in entities
                for pad in entity.pads
            ],
            "links": [_link(link) for link in board.links],
        }
        query.topology_version = board.topology_version
        fitted = [_copy_table(query, name, rows) for name, rows in tables.items()]
        if not all(fitted):
            raise failure(errno.ENOSPC)

    def enum_entities(self, query: uapi.media_entity_desc) -> None:
        entity = self._find(query.id)
        answer = uapi.media_entity_desc(
            id=entity.id,
            name=c_name(entity.name, 32),
            type=_legacy_type(entity),
            flags=entity.flags,
            pads=len(entity.pads),
            links=len(_outgoing(entity)),
        )
        if entity.interface:
            answer.dev = uapi.media_v2_intf_devnode(*entity.interface.device_number)
        fill(query, answer)

    def enum_links(self, query: uapi.media_links_enum) -> None:
        entity = self._find(query.entity)
        for pad in entity.pads if query.pads else ():
            query.pads[pad.index] = _pad(pad)
        for index, link in enumerate(_outgoing(entity) if query.links else ()):
            query.links[index] = uapi.media_link_desc(
                _pad(link.source), _pad(link.sink), link.flags
            )

    def setup_link(self, wish: uapi.media_link_desc) -> None:
        ends = (wish.source.index, wish.sink.entity, wish.sink.index)
        for link in _outgoing(self._find(wish.source.entity)):
            if (link.source.index, link.sink.entity.id, link.sink.index) == ends:
                return link.setup(wish.flags)
        raise failure(errno.EINVAL)

    def _find(self, entity_id: int) -> Entity:
        entities = self.board.entities
        if entity_id & uapi.MEDIA_ENT_ID_FLAG_NEXT:
            after = entity_id & ~uapi.MEDIA_ENT_ID_FLAG_NEXT
            entity_id = min((other for other in entities if other > after), default=0)
        if entity_id not in entities:
            raise failure(errno.EINVAL)
        return entities[entity_id]


_IOCTLS: Ioctls = {
    MEDIA_IOC.DEVICE_INFO: MediaFile.device_info,
    MEDIA_IOC.G_TOPOLOGY: MediaFile.topology,
    MEDIA_IOC.ENUM_ENTITIES: MediaFile.enum_entities,
    MEDIA_IOC.ENUM_LINKS: MediaFile.enum_links,
    MEDIA_IOC.SETUP_LINK: MediaFile.setup_link,
}


def _copy_table(query: uapi.media_v2_topology, name: str, rows: list[ctypes.Structure]) -> bool:
    """Report how many rows there are, and copy them if asked to. Return whether they fit."""
    address, room = getattr(query, f"ptr_{name}"), getattr(query, f"num_{name}")
    setattr(query, f"num_{name}", len(rows))
    if address:
        packed = b"".join(map(bytes, rows[:room]))
        ctypes.memmove(address, packed, len(packed))
    return not address or len(rows) <= room


def _interface(interface: Interface) -> uapi.media_v2_interface:
    devnode = uapi.media_v2_intf_devnode(*interface.device_number)
    return uapi.media_v2_interface(interface.id, interface.entity.interface_type, devnode=devnode)


def _link(link: Link | Tie) -> uapi.media_v2_link:
    if isinstance(link, Tie):
        return uapi.media_v2_link(link.id, link.source_id, link.sink_id, link.flags)
    return uapi.media_v2_link(link.id, link.source.id, link.sink.id, link.flags)


def _pad(pad: Pad) -> uapi.media_pad_desc:
    return uapi.media_pad_desc(pad.entity.id, pad.index, pad.flags)


def _outgoing(entity: Entity) -> list[Link]:
    return [link for link in entity.links if link.source.entity is entity]


def _legacy_type(entity: Entity) -> int:
    """Functions newer than ENUM_ENTITIES show there as an unknown sub-device or node."""
    if uapi.MEDIA_ENT_F_OLD_BASE <= entity.function <= MEDIA_ENT_F.TUNER:
        return entity.function
    if entity.interface_type == MEDIA_INTF_T.V4L_SUBDEV:
        return MEDIA_ENT_F.V4L2_SUBDEV_UNKNOWN
    return uapi.MEDIA_ENT_T_DEVNODE_UNKNOWN
