"""The graph, one entity at a time: MEDIA_IOC_ENUM_ENTITIES and MEDIA_IOC_ENUM_LINKS.

Before Linux 4.19 this is the only way to learn pad indexes. It cuts names at 31 characters and
hides most functions. On any kernel it is the cheap way to read a single link's flags.
"""

from collections.abc import Iterator

from mediad.kernel.node import Node
from mediad.kernel.topology import Records
from mediad.uapi import media
from mediad.uapi.media import MEDIA_ENT_F, MEDIA_INTF_T, MEDIA_IOC, MEDIA_LNK_FL

# ENUM_LINKS is not told the size of our arrays, and a driver may add links after we counted.
_SPARE_LINKS = 256
_INTERFACE_ID = 3 << 24  # Where the kernel's own interface ids start.
_INTERFACE_LINK = media.MEDIA_LNK_FL_INTERFACE_LINK | MEDIA_LNK_FL.ENABLED | MEDIA_LNK_FL.IMMUTABLE


def outgoing_links(node: Node, entity_id: int) -> list[media.media_link_desc]:
    entity = media.media_entity_desc(id=entity_id)
    node.ioctl(MEDIA_IOC.ENUM_ENTITIES, entity)
    return _pads_and_links(node, entity)[1]


def is_subdev(node: Node, entity_id: int) -> bool:
    """Tell whether an entity is a sub-device. Without a node, G_TOPOLOGY does not show that."""
    entity = media.media_entity_desc(id=entity_id)
    node.ioctl(MEDIA_IOC.ENUM_ENTITIES, entity)
    return bool(entity.type & media.MEDIA_ENT_TYPE_MASK == media.MEDIA_ENT_F_OLD_SUBDEV_BASE)


def enumerate_records(node: Node) -> Records:
    """Build what G_TOPOLOGY would have returned."""
    entities, interfaces, pads, links = [], [], [], []
    for entity in _entities(node):
        entities.append(media.media_v2_entity(entity.id, entity.name, entity.type, entity.flags))
        own_pads, own_links = _pads_and_links(node, entity)
        pads += [media.media_v2_pad(_pad_id(p), p.entity, p.flags, p.index) for p in own_pads]
        links += [
            media.media_v2_link(0, _pad_id(x.source), _pad_id(x.sink), x.flags) for x in own_links
        ]
        if interface := _interface(entity):
            interfaces.append(interface)
            links.append(media.media_v2_link(0, interface.id, entity.id, _INTERFACE_LINK))
    return Records(0, entities, interfaces, pads, links)


def _entities(node: Node) -> Iterator[media.media_entity_desc]:
    last = 0

    def after_last(_: int) -> media.media_entity_desc:
        return media.media_entity_desc(id=last | media.MEDIA_ENT_ID_FLAG_NEXT)

    for entity in node.enumerate(MEDIA_IOC.ENUM_ENTITIES, after_last):
        last = entity.id
        yield entity


def _pads_and_links(
    node: Node, entity: media.media_entity_desc
) -> tuple[list[media.media_pad_desc], list[media.media_link_desc]]:
    pads = (media.media_pad_desc * entity.pads)()
    links = (media.media_link_desc * (entity.links + _SPARE_LINKS))()
    node.ioctl(MEDIA_IOC.ENUM_LINKS, media.media_links_enum(entity.id, pads, links))
    return pads[:], [link for link in links[: entity.links] if link.source.entity == entity.id]


def _pad_id(pad: media.media_pad_desc) -> int:
    return int(pad.entity << 16 | pad.index)


def _interface(entity: media.media_entity_desc) -> media.media_v2_interface | None:
    if entity.type & media.MEDIA_ENT_TYPE_MASK == media.MEDIA_ENT_F_OLD_SUBDEV_BASE:
        kind = MEDIA_INTF_T.V4L_SUBDEV
    elif entity.type == MEDIA_ENT_F.IO_V4L:
        kind = MEDIA_INTF_T.V4L_VIDEO
    else:
        return None
    if not entity.dev.major:
        return None
    return media.media_v2_interface(
        id=_INTERFACE_ID | entity.id, intf_type=kind, devnode=entity.dev
    )
