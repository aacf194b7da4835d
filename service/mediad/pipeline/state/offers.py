"""The pixel formats that a video node offers for a bus code: by its list, or by a habit."""

from contextlib import suppress
from functools import partial

from mediad.drivers.rules import matches
from mediad.kernel.media import MediaDevice
from mediad.model.device.topology import Entity
from mediad.model.errors import NO_ANSWER
from mediad.model.settings.video import PixelFormat, PixelFormatList, VideoResult
from mediad.pipeline.state.codes import (
    NOBODYS_CODE,
    depth,
    family,
    is_bayer,
    with_order_of,
)
from mediad.pipeline.state.driving import driven_source
from mediad.pipeline.state.flow import Flow, NodeState
from mediad.text.names import Name
from mediad.text.vocabularies import PIXEL_FORMATS, fourcc


def offered_formats(
    device: MediaDevice, entity: Entity, queue: VideoResult, code: Name
) -> PixelFormatList | None:
    """Return a video node's pixel formats for a bus code, if it answers."""
    habits = device.habits.of(entity).formats
    if habits.stores is not None:
        names = [name for its_code, name in habits.stores.items() if its_code == code]
        return PixelFormatList(type=queue.type, formats=[*map(_offer, names)], by_code=True)
    if habit := habits.follows_pad:
        names = [x for x in PIXEL_FORMATS.names if matches(x, habit.pixelformats)]
        alike = (x for x in names if family(x) == family(code))
        offers = [_offer(x) for x in alike if not is_bayer(x) or depth(x) == depth(code)]
        known = PixelFormatList(type=queue.type, formats=offers, by_code=True)
        return known if matches(str(code), habit.codes) else None

    def listed(code: Name) -> PixelFormatList:
        key = "pixel formats", entity.id, queue.type, code
        found = device.recall(
            key, partial(device.video(entity).formats, queue.type, code, sizes=False)
        )
        if not found.by_code:  # Without IO_MC, the list may follow the source.
            del device.memory[key]
        return found

    with suppress(*NO_ANSWER):
        found = listed(code)
        if unlisted := (habits.unlisted or {}).get(str(code)):
            return found.model_copy(update={"formats": [_offer(unlisted), *found.formats]})
        if driven_source(device, entity):  # It lists only the source's present Bayer order.
            ordered = (_offer(with_order_of(x.pixelformat, code)) for x in found.formats)
            return found.model_copy(update={"formats": [*ordered]})
        ignores_code = found.by_code and len(found.formats) > 1 and listed(NOBODYS_CODE) == found
        return found.model_copy(update={"by_code": False}) if ignores_code else found
    return None


def with_offers(device: MediaDevice, flow: Flow, entity: Entity) -> NodeState:
    node, offered = flow.nodes[entity.id], {}
    for link in flow.enabled_links((entity.id, 0)) if node.queues else ():
        origin = flow.origin(flow.far_end(link, entity))
        image = origin and flow.formats[origin]
        if image and (queue := node.queue_for(image)):
            offered[image.code] = offered_formats(device, entity, queue, image.code)
    return node._replace(offered=offered)


def _offer(name: Name) -> PixelFormat:
    letters = fourcc(PIXEL_FORMATS.number(name))
    return PixelFormat(pixelformat=name, fourcc=letters, description="", flags=[], sizes=[])
