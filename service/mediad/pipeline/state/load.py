"""Asking a device all that the rules need to know."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TypeVar

from mediad.kernel.controls import Controls, Info, Values
from mediad.kernel.media import MediaDevice
from mediad.kernel.video import VideoNode
from mediad.model.device.topology import Entity
from mediad.model.errors import NO_ANSWER
from mediad.pipeline.state.driving import driving_node, switches_of
from mediad.pipeline.state.flow import FLIPS, ROTATE, TARGETS, Flow
from mediad.pipeline.state.hidden_routes import hidden_routes
from mediad.pipeline.state.offers import with_offers
from mediad.pipeline.state.reading import read_state
from mediad.pipeline.state.sensors import flipped_code, listed_modes
from mediad.pipeline.state.use import idle_holders
from mediad.uapi.videodev import V4L2_CAP

_T = TypeVar("_T")


def read_flow(device: MediaDevice, *, as_before: bool = False, named: Entity | None = None) -> Flow:
    """`as_before` and `named` are those of `read_state`."""
    habits = map(device.habits.of, device.graph.topology.entities)
    bounds = ["crop_bounds"] if any(x.validates.within_frame for x in habits) else []
    state = read_state(device, [*TARGETS, *bounds], as_before=as_before, named=named)
    routes = {x.entity_id: found for x in state.entities if (found := hidden_routes(device, x))}
    flow = replace(Flow.of(state, device.habits), hidden_routes=routes)
    entities = state.topology.entities

    def each(find: Callable[[Entity], _T]) -> dict[int, _T]:
        return {x.id: found for x in entities if (found := find(x))}

    read_only = (x for x in entities if flow.states[x.id].read_only)
    driven = {x.id: node.id for x in read_only if (node := driving_node(device, x))}
    flow = replace(
        flow,
        driven=driven,
        # The crop that a driving node shows is its source's.
        rects={end: x for end, x in flow.rects.items() if end.entity_id not in driven.values()},
        generators=frozenset(each(lambda x: _is_unfed(flow, x) and pattern_of(device, x))),
        controls={x.id: own_controls(device, x) for x in entities if x.is_subdev},
        orientations=each(lambda x: _values(device, x, [*FLIPS, ROTATE])),
        switches=each(partial(switches_of, device)),
        modes=each(partial(listed_modes, device, flow)),
        holders=each(partial(idle_holders, device)),
    )
    flow = _with_flips(device, flow)
    return replace(flow, nodes={x.id: with_offers(device, flow, x) for x in entities})


def _with_flips(device: MediaDevice, flow: Flow) -> Flow:
    """Note the pads whose Bayer order is outdated. Nobody can renew a read-only one, so we do."""
    sent = (x for x in flow.formats if x.entity_id in flow.orientations and not flow.is_sink(x))
    formats, outdated = dict(flow.formats), {}
    for end in sent:
        if (code := flipped_code(device, flow, end)) and end.entity_id in flow.driven:
            formats[end] = formats[end].but(code=code)
        elif code:
            outdated[end] = code
    return replace(flow, formats=formats, flipped_codes=outdated)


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


def _is_unfed(flow: Flow, entity: Entity) -> bool:
    links = flow.graph.links_into(entity)
    return bool(entity.is_subdev and entity.node and links) and flow.enabled.isdisjoint(links)
