"""Asking a device all that the rules need to know."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

from mediad.drivers.rules import matches
from mediad.kernel.controls import Controls
from mediad.kernel.media import MediaDevice
from mediad.model.device.topology import Entity
from mediad.model.errors import Busy, DeviceError, Forbidden, Rejected, Unsupported
from mediad.model.settings.video import PixelFormat, PixelFormatList, VideoResult
from mediad.pipeline.state.codes import NOBODYS_CODE, family
from mediad.pipeline.state.flow import TARGETS, Flow, NodeState
from mediad.pipeline.state.hidden_routes import hidden_routes
from mediad.pipeline.state.reading import read_state
from mediad.text.names import Name
from mediad.text.vocabularies import PIXEL_FORMATS, fourcc

NO_ANSWER = (Busy, DeviceError, Forbidden, Rejected, Unsupported)


def read_flow(device: MediaDevice) -> Flow:
    state = read_state(device, TARGETS)
    routes = {x.entity_id: found for x in state.entities if (found := hidden_routes(device, x))}
    flow = replace(Flow.of(state, device.habits), hidden_routes=routes)
    entities = state.topology.entities
    unfed = (entity for entity in entities if _is_unfed(flow, entity))
    needs_frequency = any(flow.habits.of(x).requires.link_frequency for x in entities)
    clocked = entities if needs_frequency else []
    return replace(
        flow,
        nodes={x.id: _with_offers(device, flow, x) for x in entities},
        generators=frozenset(x.id for x in unfed if pattern_of(device, x)),
        controls={x.id: _control_names(device, x) for x in clocked if x.is_subdev and x.node},
    )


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
        offers = [_offer(name) for name in names if family(name) == family(code)]
        known = PixelFormatList(type=queue.type, formats=offers, by_code=True)
        return known if matches(str(code), habit.codes) else None
    with suppress(*NO_ANSWER):
        listed = partial(device.video(entity).formats, queue.type, sizes=False)
        found = listed(code)
        ignores_code = found.by_code and len(found.formats) > 1 and listed(NOBODYS_CODE) == found
        return found.model_copy(update={"by_code": False}) if ignores_code else found
    return None


def pattern_of(device: MediaDevice, entity: Entity) -> object:
    """Return a sub-device's test pattern, which is 0 while it is off, or None if it has none."""
    with suppress(*NO_ANSWER), device.open(entity) as node:
        controls = Controls(node)
        return controls.get({"test_pattern"} & controls.infos.keys()).get("test_pattern")
    return None


def _offer(name: Name) -> PixelFormat:
    letters = fourcc(PIXEL_FORMATS.number(name))
    return PixelFormat(pixelformat=name, fourcc=letters, description="", flags=[], sizes=[])


def _control_names(device: MediaDevice, entity: Entity) -> list[str]:
    with suppress(*NO_ANSWER):
        return list(Controls(device.node(entity)).infos)
    return []


def _is_unfed(flow: Flow, entity: Entity) -> bool:
    links = flow.graph.links_into(entity)
    return bool(entity.is_subdev and entity.node and links) and flow.enabled.isdisjoint(links)


def _with_offers(device: MediaDevice, flow: Flow, entity: Entity) -> NodeState:
    node, offered = flow.nodes[entity.id], {}
    for link in flow.enabled_links((entity.id, 0)) if node.queues else ():
        image = flow.formats.get(flow.far_end(link, entity))
        if image and (queue := node.queue_for(image)):
            offered[image.code] = offered_formats(device, entity, queue, image.code)
    return node._replace(offered=offered)
