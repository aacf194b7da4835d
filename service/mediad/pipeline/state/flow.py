"""Where data flows in a device's state, and which pads the kernel starts together.

Two relations matter. A *stream* goes from source to sink along enabled links, and through each
entity by its routes. A *pipeline* is a set of pads: all that can be reached from a video node's,
across enabled links in either direction, and through each entity between pads that depend on each
other. STREAMON validates the whole pipeline, so it takes in branches that nobody captures from.
"""

import copy
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple, Self

from mediad.model.addressing import PadName
from mediad.model.device.graph import Graph
from mediad.model.device.state import DeviceState
from mediad.model.device.topology import Entity, Link
from mediad.model.settings.formats import Format
from mediad.model.settings.routing import Route
from mediad.model.settings.video import VideoResult
from mediad.pipeline.state.quirks import quirks_of

PadKey = tuple[int, int]
"""An entity's id and a pad's index."""

# These, and receivers of any function, may have sink pads for connectors or for their own insides.
_PICTURE_MAKERS = ("cam_sensor", "atv_decoder", "dv_decoder", "tuner")


class End(NamedTuple):
    """One stream of a pad."""

    entity_id: int
    pad: int
    stream: int = 0

    @classmethod
    def at(cls, name: PadName, stream: int = 0) -> Self:
        return cls(name.entity_id, name.pad, stream)

    @property
    def pad_key(self) -> PadKey:
        return self.entity_id, self.pad


class Flow:
    """An index over a `DeviceState`. A planner edits it, to see the state that it would bring.

    `hidden_routes` stand in for routing tables that the kernel does not show.
    """

    def __init__(
        self, state: DeviceState, hidden_routes: Mapping[int, list[Route]] | None = None
    ) -> None:
        self.quirks = quirks_of(state.device.driver)
        self.graph = Graph(state.topology)
        self.states = {entity.entity_id: entity for entity in state.entities}
        self.hidden_routes = hidden_routes or {}
        self.enabled = {link for link in state.topology.links if link.enabled}
        self.routes = {x.entity_id: x.routes for x in state.entities if x.routes is not None}
        self.queues = {x.entity_id: x.video for x in state.entities}
        self.formats: dict[End, Format] = {
            End(entity.entity_id, stream.pad, stream.stream): stream.format
            for entity in state.entities
            for stream in entity.streams
            if stream.format
        }
        self._links: dict[PadKey, list[Link]] = defaultdict(list)
        for link in state.topology.links:
            for name in (link.source, link.sink):
                self._links[name.entity_id, name.pad].append(link)

    def copy(self) -> Self:
        twin = copy.copy(self)
        twin.enabled, twin.routes = set(self.enabled), dict(self.routes)
        twin.formats, twin.queues = dict(self.formats), dict(self.queues)
        return twin

    def entity(self, at: End | PadName) -> Entity:
        return self.graph.entities[at.entity_id]

    def name(self, end: End) -> str:
        stream = f"/{end.stream}" if end.stream else ""
        return f"{self.entity(end).pad_name(end.pad)}{stream}"

    def is_sink(self, end: End) -> bool:
        return self.entity(end).pads[end.pad].is_sink

    def is_video(self, entity: Entity) -> bool:
        return entity.is_video or (entity.function == "io_v4l" and not self.is_subdev(entity))

    def is_subdev(self, entity: Entity) -> bool:
        return self.states[entity.id].subdev

    def is_metadata_node(self, entity: Entity) -> bool:
        queue = self.queue(entity)
        return queue is not None and is_metadata(queue)

    def is_switch(self, entity: Entity) -> bool:
        """Whether an entity is a multiplexer whose links choose its input."""
        has_one_source = sum(pad.is_source for pad in entity.pads) == 1
        return entity.function == "vid_mux" and has_one_source and entity.id not in self.routes

    def links(self, pad: PadKey) -> list[Link]:
        return self._links.get(pad, [])

    def enabled_links(self, pad: PadKey) -> list[Link]:
        return [link for link in self.links(pad) if link in self.enabled]

    def queue(self, entity: Entity) -> VideoResult | None:
        """Return a video node's queue for images, or else its first."""
        queues = self.queues[entity.id]
        return min(queues, key=is_metadata, default=None)

    def streams(self, pad: PadKey) -> list[int]:
        """Return the streams that a pad has."""
        entity_id, index = pad
        routes = self._active_routes(entity_id)
        if routes is None:
            return [self._only_stream(pad)]
        sunk = {route.sink_stream for route in routes if route.sink_pad == index}
        return sorted(sunk | {route.source_stream for route in routes if route.source_pad == index})

    def through(self, end: End) -> list[End]:
        """Return what a stream is joined to on the other side of its entity."""
        routes = self._active_routes(end.entity_id)
        if routes is None:
            return self._opposite(end)
        pairs = [route_ends(end.entity_id, route) for route in routes]
        return [far for pair in pairs for near, far in (pair, pair[::-1]) if near == end]

    def pipeline_of(self, node: Entity) -> list[PadKey]:
        """Return the pads that start with a video node. One with no pad has none."""
        return self.pipeline((node.id, 0)) if node.pads else []

    def pipeline(self, start: PadKey, *, widest: bool = False) -> list[PadKey]:
        """Return the pads that start with `start`. `widest` puts no trust in hidden routes."""
        pads, seen = [start], {start}
        for pad in pads:
            ends = [End.at(name) for x in self.enabled_links(pad) for name in (x.source, x.sink)]
            if widest and pad[0] in self.hidden_routes:
                ends += [end for end in self._opposite(End(*pad)) if end in self.formats]
            for stream in self.streams(pad):
                ends += self.through(End(*pad, stream))
            for end in ends:
                if end.pad_key not in seen:
                    seen.add(end.pad_key)
                    pads.append(end.pad_key)
        return pads

    def feeders(self, end: End) -> list[End]:
        """Return the streams one step upstream."""
        if not self.is_sink(end):
            return [] if self.is_source(self.entity(end)) else self.through(end)
        sent = (End.at(link.source, end.stream) for link in self.enabled_links(end.pad_key))
        return [source for source in sent if end.stream in self.streams(source.pad_key)]

    def upstream(self, end: End) -> list[End]:
        """Return `end` and every stream that leads to it, nearest first."""
        ends, seen = [end], {end}
        for current in ends:
            new = [feeder for feeder in self.feeders(current) if feeder not in seen]
            seen.update(new)
            ends += new
        return ends

    def source_of(self, end: End) -> Entity | None:
        """Return the sensor, receiver or output node whose picture arrives at `end`."""
        senders = (self.entity(x) for x in self.upstream(end) if not self.is_sink(x))
        return next(filter(self.is_source, senders), None)

    def is_source(self, entity: Entity) -> bool:
        """Whether pictures begin here."""
        if queue := self.queue(entity):
            return not is_metadata(queue)
        state = self.states[entity.id]
        if entity.function in _PICTURE_MAKERS or state.receiver or state.standard:
            return not self.graph.links_into(entity)
        return not any(pad.is_sink for pad in entity.pads)

    def inputs(self, entity: Entity) -> list[End]:
        """Return the sink pad of a capture node, unless the node has no graph behind it."""
        sinks = [(entity.id, pad.index) for pad in entity.pads if pad.is_sink]
        ends = [End(*pad, self._only_stream(pad)) for pad in sinks if self.links(pad)]
        return ends if self.is_video(entity) else []

    def _only_stream(self, pad: PadKey) -> int:
        """Return the stream of a pad with no routes."""
        entity = self.graph.entities[pad[0]]
        if not (self.quirks.nodes_take_any_stream and self.is_video(entity)):
            return 0
        senders = (End.at(link.source).pad_key for link in self.enabled_links(pad))
        return min((n for x in senders if x != pad for n in self.streams(x)), default=0)

    def _active_routes(self, entity_id: int) -> list[Route] | None:
        routes = self.routes.get(entity_id, self.hidden_routes.get(entity_id))
        return None if routes is None else [route for route in routes if route.active]

    def _opposite(self, end: End) -> list[End]:
        pads, is_sink = self.entity(end).pads, self.is_sink(end)
        return [End(end.entity_id, pad.index) for pad in pads if pad.is_sink != is_sink]


def route_ends(entity_id: int, route: Route) -> tuple[End, End]:
    """Return a route's sink and source."""
    return (
        End(entity_id, route.sink_pad, route.sink_stream),
        End(entity_id, route.source_pad, route.source_stream),
    )


def is_metadata(queue: VideoResult) -> bool:
    return str(queue.type).startswith("meta")
