"""Asking a device all that the rules need to know."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial

from mediad.drivers.rules import matches
from mediad.kernel.controls import Controls, Info, Values
from mediad.kernel.media import MediaDevice
from mediad.kernel.subdev import Subdev
from mediad.kernel.try_state import TryState
from mediad.kernel.video import VideoNode
from mediad.model.device.topology import Entity
from mediad.model.errors import NO_ANSWER
from mediad.model.settings.formats import Format
from mediad.model.settings.selections import Rect
from mediad.model.settings.video import PixelFormat, PixelFormatList, VideoResult
from mediad.pipeline.state.codes import (
    NOBODYS_CODE,
    depth,
    family,
    is_bayer,
    reordered,
    with_order_of,
)
from mediad.pipeline.state.driving import driven_source, driving_node, switches_of
from mediad.pipeline.state.flow import FLIPS, ROTATE, TARGETS, End, Flow, NodeState
from mediad.pipeline.state.hidden_routes import hidden_routes
from mediad.pipeline.state.reading import read_state
from mediad.pipeline.state.use import idle_holders
from mediad.text.names import Name
from mediad.text.vocabularies import PIXEL_FORMATS, fourcc
from mediad.uapi.videodev import V4L2_CAP


def read_flow(device: MediaDevice, *, as_before: bool = False, named: Entity | None = None) -> Flow:
    """`as_before` and `named` are those of `read_state`."""
    has_bounds = any(
        device.habits.of(x).validates.within_frame for x in device.graph.entities.values()
    )
    targets = (*TARGETS, "crop_bounds") if has_bounds else TARGETS
    state = read_state(device, targets, as_before=as_before, named=named)
    routes = {x.entity_id: found for x in state.entities if (found := hidden_routes(device, x))}
    flow = replace(Flow.of(state, device.habits), hidden_routes=routes)
    entities = state.topology.entities
    unfed = (entity for entity in entities if _is_unfed(flow, entity))
    read_only = (x for x in entities if flow.states[x.id].read_only)
    driven = {x.id: node.id for x in read_only if (node := driving_node(device, x))}
    flow = replace(
        flow,
        # The crop that such a node shows is its source's.
        rects={end: x for end, x in flow.rects.items() if end.entity_id not in driven.values()},
        generators=frozenset(x.id for x in unfed if pattern_of(device, x)),
        controls={x.id: own_controls(device, x) for x in entities if x.is_subdev},
        orientations={x.id: own for x in entities if (own := _values(device, x, [*FLIPS, ROTATE]))},
        driven=driven,
        switches={x.id: values for x in entities if (values := switches_of(device, x))},
        modes={x.id: all_ for x in entities if (all_ := _listed_modes(device, flow, x))},
        holders={x.id: who for x in entities if (who := idle_holders(device, x))},
    )
    sent = (x for x in flow.formats if x.entity_id in flow.orientations and not flow.is_sink(x))
    flipped = {x: code for x in sent if (code := _flipped_code(device, flow, x))}
    # Nobody can set a read-only pad again, and its node already has the true order.
    true = {
        x: flow.formats[x].but(code=flipped.pop(x)) for x in [*flipped] if x.entity_id in driven
    }
    flow = replace(flow, formats={**flow.formats, **true}, flipped_codes=flipped)
    return replace(flow, nodes={x.id: _with_offers(device, flow, x) for x in entities})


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


def own_controls(device: MediaDevice, entity: Entity) -> Mapping[str, Info]:
    """Return an entity's controls as they were first listed.

    A video node without IO_MC shows its sensor's, and those of the i.MX6 come and go with links.
    """

    def find() -> Mapping[str, Info]:
        with device.open(entity) as node:
            inherits = isinstance(node, VideoNode) and not node.capabilities() & V4L2_CAP.IO_MC
            return {} if inherits else Controls(node).infos

    habits = device.habits.of(entity)
    if entity.node and not (habits.needs_links_for.controls or habits.blocks_while_open):
        with suppress(*NO_ANSWER):
            return device.recall(("controls", entity.id), find)
    return {}


def picture_bounds(device: MediaDevice, head: End) -> Rect | None:
    """Return a sensor's whole picture, if the sensor also tells which part of that it sends."""

    def find() -> Rect | None:
        subdev, at = device.subdev(device.graph.entities[head.entity_id]), head[1:]
        if not subdev.find_selection(*at, "crop"):
            return None
        for target in ("crop_bounds", "native_size"):  # The OV5675 answers no TRY.
            if (bounds := subdev.find_selection(*at, target)) and bounds.width and bounds.height:
                return bounds
        with TryState(device) as fresh:  # The MT9V032 has no bounds, and starts with all.
            first = fresh.subdev(subdev.entity).find_selection(*at, "crop")
        sizes = [x for code in subdev.codes(*at)[:1] for x in subdev.sizes(*at, code.code)]
        largest = max(((x.max_width, x.max_height) for x in sizes), default=None)
        return first if first and (first.width, first.height) == largest else None

    with suppress(*NO_ANSWER):
        return device.recall(("bounds", head), find)
    return None


def pattern_of(device: MediaDevice, entity: Entity) -> object:
    """Return a sub-device's test pattern, which is 0 while it is off, or None if it has none."""
    return _values(device, entity, ["test_pattern"]).get("test_pattern")


def _values(device: MediaDevice, entity: Entity, names: Iterable[str]) -> Values:
    listed = own_controls(device, entity)
    if present := [name for name in names if name in listed]:
        with suppress(*NO_ANSWER), device.open(entity) as node:
            controls = Controls(node, listed)
            return controls.get_each(x for x in present if x in controls.settings())[0]
    return {}


def _offer(name: Name) -> PixelFormat:
    letters = fourcc(PIXEL_FORMATS.number(name))
    return PixelFormat(pixelformat=name, fourcc=letters, description="", flags=[], sizes=[])


def _flipped_code(device: MediaDevice, flow: Flow, end: End) -> Name | None:
    """The IMX219 lists its codes in the order of its flips, but its pad waits to be set again."""

    def find() -> list[Name]:
        with suppress(*NO_ANSWER), device.open(flow.entity(end)) as node:
            return [x.code for x in node.codes(*end[1:])] if isinstance(node, Subdev) else []
        return []

    if not is_bayer(shown := flow.formats[end].code):
        return None
    listed = device.recall(("codes", end, flow.flips(end.entity_id)), find)
    orders = [reordered(shown, h, v) for h in (False, True) for v in (False, True)]
    found = next((code for code in orders if code in listed), shown)
    return None if found == shown else found


def _listed_modes(device: MediaDevice, flow: Flow, entity: Entity) -> list[Format]:
    """Return the modes that a sensor's mode control, or a video node's start, chooses from."""
    habits = flow.habits.of(entity).formats
    globs = ["*"] if habits.mode_control else habits.set_at_start or []

    def find(subdev: Subdev) -> list[Format]:
        code = next((x.code for x in subdev.codes(0) if matches(str(x.code), globs)), None)
        sizes, image = subdev.sizes(0, 0, code) if code else [], subdev.get_format(0)
        return [image.but(code=code, width=x.max_width, height=x.max_height) for x in sizes]

    if globs:
        sensors = [
            flow.source_of_node(entity),
            *filter(flow.is_source, flow.graph.upstream([entity])),
        ]
        for sensor in filter(None, sensors):
            with suppress(*NO_ANSWER):
                return device.recall(("modes", sensor.id), partial(find, device.subdev(sensor)))
    return []


def _is_unfed(flow: Flow, entity: Entity) -> bool:
    links = flow.graph.links_into(entity)
    return bool(entity.is_subdev and entity.node and links) and flow.enabled.isdisjoint(links)


def _with_offers(device: MediaDevice, flow: Flow, entity: Entity) -> NodeState:
    node, offered = flow.nodes[entity.id], {}
    for link in flow.enabled_links((entity.id, 0)) if node.queues else ():
        origin = flow.origin(flow.far_end(link, entity))
        image = origin and flow.formats[origin]
        if image and (queue := node.queue_for(image)):
            offered[image.code] = offered_formats(device, entity, queue, image.code)
    return node._replace(offered=offered)
