"""Where data flows in a device's state, and which pads the kernel starts together.

Two relations matter. A *stream* goes from source to sink along enabled links, and through each
entity by its routes. A *pipeline* is a set of pads: all that can be reached from a video node's,
across enabled links in either direction, and through each entity between pads that depend on each
other. STREAMON validates the whole pipeline, so it takes in branches that nobody captures from.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial, wraps
from typing import Any, NamedTuple, Self, TypeVar

from mediad.drivers.habits import Habits
from mediad.model.addressing import PadName
from mediad.model.device.graph import Graph
from mediad.model.device.state import DeviceState, EntityState, StreamState
from mediad.model.device.topology import Entity, Link
from mediad.model.settings.formats import Format
from mediad.model.settings.routing import Route
from mediad.model.settings.selections import Rect
from mediad.model.settings.video import PixelFormatList, VideoResult
from mediad.pipeline.state.codes import is_blank, is_metadata, is_metadata_format
from mediad.text.names import Name

PadKey = tuple[int, int]
"""An entity's id and a pad's index."""

Rects = Mapping[Name, Rect]
"""A crop and a compose rectangle, or as many of them as there are."""

Flips = tuple[bool, bool]
"""Horizontal and vertical."""

FLIPS, ROTATE = ("horizontal_flip", "vertical_flip"), "rotate"

_K = TypeVar("_K")
_V = TypeVar("_V")

TARGETS: tuple[Name, ...] = ("crop", "compose")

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


class NodeState(NamedTuple):
    """A video node's queues, and what it offers."""

    queues: Sequence[VideoResult] = ()
    offered: Mapping[Name, PixelFormatList | None] = {}
    """Its pixel formats by bus code: at least for the code that it is linked to."""

    def queue_for(self, image: Format | None) -> VideoResult | None:
        """Return the queue for a pad's kind of data, or else the first."""
        wants_metadata = image is not None and is_metadata_format(image)
        return min(self.queues, key=lambda x: is_metadata(x) != wants_metadata, default=None)


def _remembered(query: Callable[["Flow", _K], _V]) -> Callable[["Flow", _K], _V]:
    """Answer a question about a flow once. Callers share the answer, so they must not alter it."""

    @wraps(query)
    def ask(flow: "Flow", key: _K) -> _V:
        answers = flow.answers[query]
        if key not in answers:
            answers[key] = query(flow, key)
        answer: _V = answers[key]
        return answer

    return ask


@dataclass(frozen=True)
class Flow:
    """An index over a `DeviceState`. A planner makes altered copies, to see what it would bring."""

    graph: Graph
    habits: Habits
    states: Mapping[int, EntityState]
    enabled: frozenset[Link]
    routes: Mapping[int, list[Route]]
    formats: Mapping[End, Format]
    rects: Mapping[End, Rects]
    """Of pads and of video nodes alike."""
    nodes: Mapping[int, NodeState]
    hidden_routes: Mapping[int, list[Route]] = field(default_factory=dict)
    """They stand in for routing tables that the kernel does not show."""
    generators: frozenset[int] = frozenset()
    """The entities that have no input, and send a test pattern in its place."""
    controls: Mapping[int, Collection[str]] = field(default_factory=dict)
    """The names of sub-devices' controls."""
    orientations: Mapping[int, Mapping[str, Any]] = field(default_factory=dict)
    """The values of the flips and of `rotate`, for each entity that has any."""
    flipped_codes: Mapping[End, Name] = field(default_factory=dict)
    """What sensors really send, where a pad shows the Bayer order from before a flip."""
    driven: Mapping[int, int] = field(default_factory=dict)
    """The read-only sources that are set through a video node, with that node."""
    switches: Mapping[int, Mapping[str, Any]] = field(default_factory=dict)
    """The values of the controls that an entity's habits name."""
    modes: Mapping[int, Sequence[Format]] = field(default_factory=dict)
    """The modes that a sensor's mode control, or a video node's start, chooses from."""
    holders: Mapping[int, Sequence[str]] = field(default_factory=dict)
    """The programs that keep the camera from starting, by the node that they hold open."""
    answers: defaultdict[object, dict[Any, Any]] = field(
        default_factory=partial(defaultdict, dict), init=False, repr=False
    )

    @classmethod
    def of(cls, state: DeviceState, habits: Habits) -> Self:
        graph, entities = Graph(state.topology), {x.entity_id: x for x in state.entities}
        streams = {
            End(id_, stream.pad, stream.stream): stream
            for id_, entity in entities.items()
            for stream in entity.streams
            if not habits.of(graph.entities[id_]).formats.passes_on
        }
        nodes: dict[End, EntityState | StreamState] = {
            End(id_, 0): x for id_, x in entities.items() if x.video
        }
        return cls(
            graph=graph,
            habits=habits,
            states=entities,
            enabled=frozenset(link for link in state.topology.links if link.enabled),
            routes={id_: x.routes for id_, x in entities.items() if x.routes is not None},
            formats={end: stream.format for end, stream in streams.items() if stream.format},
            rects={
                end: {x.target: x.rect for x in holder.selections if x.target in TARGETS}
                for end, holder in {**nodes, **streams}.items()
            },
            nodes={id_: NodeState(entity.video) for id_, entity in entities.items()},
        )

    def entity(self, at: End | PadName) -> Entity:
        return self.graph.entities[at.entity_id]

    def name(self, end: End) -> str:
        stream = f"/{end.stream}" if end.stream else ""
        return f"{self.entity(end).pad_name(end.pad)}{stream}"

    # What an entity is.

    def is_video(self, entity: Entity) -> bool:
        return entity.is_video or (entity.function == "io_v4l" and not self.is_subdev(entity))

    def is_subdev(self, entity: Entity) -> bool:
        return self.states[entity.id].subdev

    def is_metadata_node(self, entity: Entity) -> bool:
        """Whether a video node takes or gives no pictures. On a dump, its neighbours tell."""
        if queue := self.queue(entity):
            return is_metadata(queue)
        far = [self.far_end(link, entity) for link in self.links((entity.id, 0))]
        return self.is_video(entity) and bool(far) and all(map(self.carries_metadata, far))

    def is_switch(self, entity: Entity) -> bool:
        """Whether an entity is a multiplexer whose links choose its input."""
        has_one_source = sum(pad.is_source for pad in entity.pads) == 1
        return entity.function == "vid_mux" and has_one_source and entity.id not in self.routes

    def is_source(self, entity: Entity) -> bool:
        """Whether pictures begin here: at a camera, a test pattern or an output node."""
        state = self.states[entity.id]
        if self.is_video(entity):
            return any(pad.is_source for pad in entity.pads) and not self.is_metadata_node(entity)
        if entity.function in _PICTURE_MAKERS or state.receiver or state.standard:
            return not self.graph.links_into(entity)
        return entity.id in self.generators or not any(pad.is_sink for pad in entity.pads)

    def queue(self, entity: Entity) -> VideoResult | None:
        """Return a video node's queue for images, or else its first."""
        return self.nodes[entity.id].queue_for(None)

    def node_rects(self, entity_id: int) -> Rects:
        return self.rects.get(End(entity_id, 0), {})

    def flips(self, entity_id: int) -> Flips:
        own = self.orientations.get(entity_id, {})
        half_turn = own.get(ROTATE) == 180
        return bool(own.get(FLIPS[0])) != half_turn, bool(own.get(FLIPS[1])) != half_turn

    def turns(self, entity_id: int) -> bool:
        """Whether an entity swaps width and height."""
        return self.orientations.get(entity_id, {}).get(ROTATE) in (90, 270)

    # Pads and links.

    def is_sink(self, end: End) -> bool:
        return self.entity(end).pads[end.pad].is_sink

    @_remembered
    def carries_metadata(self, end: End) -> bool:
        if image := self.formats.get(end):
            return self._is_for_metadata(end) if is_blank(image) else is_metadata_format(image)
        # A sink with no format, beside one that has, takes parameters.
        entity = self.entity(end)
        sinks = (End(entity.id, pad.index) for pad in entity.pads if pad.is_sink)
        is_unrouted_sink = self.is_sink(end) and entity.id not in self.routes
        return is_unrouted_sink and any(sink in self.formats for sink in sinks)

    @_remembered
    def links(self, pad: PadKey) -> list[Link]:
        entity, index = self.graph.entities[pad[0]], pad[1]
        return self.graph.links_into(entity, index) + self.graph.links_out_of(entity, index)

    @_remembered
    def enabled_links(self, pad: PadKey) -> list[Link]:
        return [link for link in self.links(pad) if link in self.enabled]

    def far_end(self, link: Link, node: Entity) -> End:
        """Return the stream at the other end of a video node's link."""
        far = link.source if link.sink.entity_id == node.id else link.sink
        return End.at(far, self._only_stream((node.id, 0)))

    def inputs(self, entity: Entity) -> list[End]:
        """Return the sink pad of a capture node, unless the node has no graph behind it."""
        sinks = [(entity.id, pad.index) for pad in entity.pads if pad.is_sink]
        ends = [End(*pad, self._only_stream(pad)) for pad in sinks if self.links(pad)]
        return ends if self.is_video(entity) else []

    # Streams.

    @_remembered
    def streams(self, pad: PadKey) -> list[int]:
        """Return the streams that a pad has."""
        entity_id, index = pad
        routes = self._active_routes(entity_id)
        if routes is None:
            return [self._only_stream(pad)]
        sunk = {route.sink_stream for route in routes if route.sink_pad == index}
        return sorted(sunk | {route.source_stream for route in routes if route.source_pad == index})

    @_remembered
    def through(self, end: End) -> list[End]:
        """Return the streams on the other side of an entity that have the same data."""
        joined = self._joined(end)
        if end.entity_id in self.routes or len(self.entity(end).pads) <= 2:
            return joined
        if self.is_sink(end):
            return [source for source in joined if self._feeds(end, source)]
        return [sink for sink in joined if self._feeds(sink, end)]

    @_remembered
    def feeders(self, end: End) -> list[End]:
        """Return the streams one step upstream."""
        if not self.is_sink(end):
            return [] if self.is_source(self.entity(end)) else self.through(end)
        sent = (End.at(link.source, end.stream) for link in self.enabled_links(end.pad_key))
        return [source for source in sent if end.stream in self.streams(source.pad_key)]

    @_remembered
    def upstream(self, end: End) -> list[End]:
        """Return `end` and every stream that leads to it, nearest first."""
        ends, seen = [end], {end}
        for current in ends:
            new = [feeder for feeder in self.feeders(current) if feeder not in seen]
            seen.update(new)
            ends += new
        return ends

    def origin(self, end: End) -> End | None:
        """Return the nearest stream that has a format: this one, or else one upstream."""
        ends = [end] if self.is_sink(end) else self.upstream(end)
        return next((x for x in ends if x in self.formats), None)

    @_remembered
    def source_of(self, end: End) -> Entity | None:
        """Return the sensor, receiver or output node whose data arrives at `end`."""
        senders = (self.entity(x) for x in self.upstream(end) if not self.is_sink(x))
        return next(filter(self.is_source, senders), None)

    def source_of_node(self, node: Entity) -> Entity | None:
        return next(filter(None, map(self.source_of, self.inputs(node))), None)

    def heads(self, pads: Iterable[PadKey]) -> list[End]:
        """Return the streams among `pads` that have no enabled link upstream, pictures first."""
        ends = (End(*pad, stream) for pad in pads for stream in self.streams(pad))
        sending = (end for end in ends if not self.is_sink(end) and self.enabled_links(end.pad_key))
        found = (end for end in sending if not self.is_metadata_node(self.entity(end)))
        first = {x: None for x in found if not any(map(self.feeders, self.feeders(x)))}
        return sorted(first, key=self.carries_metadata)

    # Pipelines.

    def pipeline_of(self, node: Entity) -> list[PadKey]:
        """Return the pads that start with a video node. One with no pad has none."""
        return self.pipeline((node.id, 0)) if node.pads else []

    def pipeline(self, start: PadKey, *, widest: bool = False) -> list[PadKey]:
        """Return the pads that start with `start`. `widest` puts no trust in hidden routes."""
        pads, seen = [start], {start}
        for pad in pads:
            ends = [End.at(name) for x in self.enabled_links(pad) for name in (x.source, x.sink)]
            if pad[0] in self.hidden_routes and (widest or self._predates_routes(pad[0])):
                ends += [end for end in self._opposite(End(*pad)) if end in self.formats]
            for stream in self.streams(pad):
                ends += self._joined(End(*pad, stream))
            for end in ends:
                if end.pad_key not in seen:
                    seen.add(end.pad_key)
                    pads.append(end.pad_key)
        return pads

    def _predates_routes(self, entity_id: int) -> bool:
        """Whether embedded data has a sink of its own. All pads of such an entity start as one."""
        sinks = (x.index for x in self.graph.entities[entity_id].pads if x.is_sink)
        return any(self._takes_embedded_data(End(entity_id, pad)) for pad in sinks)

    def _feeds(self, sink: End, source: End) -> bool:
        """Embedded data has a way of its own, statistics come of the picture, parameters end."""
        if self.carries_metadata(sink):
            return self.carries_metadata(source) and self._takes_embedded_data(sink)
        is_embedded = self.carries_metadata(source) and any(
            map(self._takes_embedded_data, self._joined(source))
        )
        return not is_embedded

    def _is_for_metadata(self, end: End) -> bool:
        """Whether a blank pad lies beside the picture's, and leads to no node for pictures."""
        entity = self.entity(end)
        beside = (x.index for x in entity.pads if x.is_sink == self.is_sink(end))
        images = filter(None, (self.formats.get(End(entity.id, pad)) for pad in beside))
        far = (x.source if self.is_sink(end) else x.sink for x in self.links(end.pad_key))
        return not all(map(is_blank, images)) and all(
            is_metadata(queue) if (queue := self.queue(x)) else self.is_video(x)
            for x in map(self.entity, far)
        )

    def _takes_embedded_data(self, sink: End) -> bool:
        senders = (self.entity(link.source) for link in self.links(sink.pad_key))
        has_format = sink in self.formats
        return has_format and self.carries_metadata(sink) and not any(map(self.is_video, senders))

    def _joined(self, end: End) -> list[End]:
        routes = self._active_routes(end.entity_id)
        if routes is None:
            return self._opposite(end)
        pairs = [route_ends(end.entity_id, route) for route in routes]
        return [far for pair in pairs for near, far in (pair, pair[::-1]) if near == end]

    def _only_stream(self, pad: PadKey) -> int:
        """Return the stream of a pad with no routes. A video node takes what is routed to it."""
        entity = self.graph.entities[pad[0]]
        if not self.is_video(entity):
            return 0
        if isinstance(stream := self.habits.of(entity).stream, int):
            return stream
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


def route_between(sink: End, source: End) -> Route:
    return Route(
        sink_pad=sink.pad,
        sink_stream=sink.stream,
        source_pad=source.pad,
        source_stream=source.stream,
    )
