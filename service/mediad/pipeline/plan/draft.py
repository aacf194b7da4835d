"""A config in the making."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, Literal, NamedTuple

from mediad.model.device.topology import Link
from mediad.model.settings.config import Config
from mediad.model.settings.formats import Format
from mediad.model.settings.intervals import Fraction
from mediad.model.settings.routing import Route
from mediad.model.settings.video import VideoResult
from mediad.pipeline.settings.base import Fields
from mediad.pipeline.state.codes import UNNAMED
from mediad.pipeline.state.flow import End, Flow, Rects, route_ends


class PadChoice(NamedTuple):
    """A stream's format and rectangles."""

    end: End
    format: Format
    rects: Rects


class NodeChoice(NamedTuple):
    """What a video node will have, the fields of its format to set for that, and its rectangles."""

    end: End
    queue: VideoResult
    fields: Fields
    rects: Rects
    sets_rects: bool
    """Otherwise the node takes them from the size that it is asked for."""


class RateChoice(NamedTuple):
    """The interval and the controls with which a source sends `fps` frames a second."""

    end: End
    fps: float
    interval: Fraction | None = None
    controls: Fields = {}
    interval_at: End | None = None
    """Where the interval is set, if not at `end`."""


class Detection(NamedTuple):
    """A receiver is set to what it detects, which gives its stream another size and rate."""

    end: End
    what: Literal["timings", "standard"]
    size: dict[str, int]
    fps: float


class Cut(NamedTuple):
    """A link to disable."""

    link: Link


Choice = PadChoice | NodeChoice | RateChoice | Detection | Cut


class Draft:
    """Collects settings, the last for each thing, and keeps `flow` as they would leave it."""

    def __init__(self, flow: Flow) -> None:
        self.flow = flow
        self.rerouted: set[int] = set()
        self.fps: float | None = None
        self._settings: dict[tuple[str, object], Fields] = {}

    def __bool__(self) -> bool:
        return bool(self._settings)

    def config(self) -> Config:
        sections = defaultdict(list)
        for (section, _), setting in self._settings.items():
            sections[section].append(setting)
        return Config.model_validate(sections)

    def copy(self) -> "Draft":
        twin = Draft(self.flow)
        twin.absorb(self)
        return twin

    def absorb(self, other: "Draft") -> None:
        self._settings |= other._settings
        self.rerouted |= other.rerouted
        self.flow, self.fps = other.flow, other.fps

    def switch(self, link: Link, enabled: bool) -> None:
        links = self.flow.enabled
        self.flow = replace(self.flow, enabled=links | {link} if enabled else links - {link})
        if not link.immutable:
            source, sink = (self._at(End.at(name)) for name in (link.source, link.sink))
            self._settings["links", link] = {"source": source, "sink": sink, "enabled": enabled}

    def route(self, entity_id: int, routes: list[Route]) -> None:
        """Set a routing table, and put back what that resets on the routes that stay."""
        old = self.flow.routes[entity_id]
        self.flow = replace(self.flow, routes={**self.flow.routes, entity_id: routes})
        self._settings["routing", entity_id] = self._on(entity_id) | {"routes": routes}
        if set(old) != set(routes):
            self.rerouted.add(entity_id)
        staying = (route for route in routes if route.active and route in old)
        for end in (end for route in staying for end in route_ends(entity_id, route)):
            if end in self.flow.formats:
                self._set_pad(PadChoice(end, self.flow.formats[end], self.flow.rects.get(end, {})))
            state = self.flow.states[entity_id].stream(end.pad, end.stream)
            if state and state.interval:
                self._settings["intervals", end] = self._at(end) | {"interval": state.interval}

    def generate(self, entity_id: int, pattern: object) -> None:
        """Have an entity send a test pattern in place of its input, or with 0 no longer."""
        ids = self.flow.generators
        self.flow = replace(
            self.flow, generators=ids | {entity_id} if pattern else ids - {entity_id}
        )
        self._set_controls(entity_id, {"test_pattern": pattern})

    def update_node(self, entity_id: int, **fields: Any) -> None:
        nodes = self.flow.nodes
        node = nodes[entity_id]._replace(**fields)
        self.flow = replace(self.flow, nodes={**nodes, entity_id: node})

    def sets_timings(self, entity_id: int) -> bool:
        return ("timings", entity_id) in self._settings

    def changes_among(self, choices: list[Choice]) -> list[Choice]:
        """Leave out entities that stay as they are. On the rest, one setting resets another."""
        changing = {x.end.entity_id for x in choices if not (isinstance(x, Cut) or self._has(x))}
        return [x for x in choices if isinstance(x, Cut) or x.end.entity_id in changing]

    def adopt(self, choices: Iterable[Choice]) -> None:
        for choice in choices:
            match choice:
                case Cut():
                    self.switch(choice.link, False)
                case PadChoice():
                    self._set_pad(choice)
                case NodeChoice():
                    self._set_node(choice)
                case RateChoice():
                    self._set_rate(choice)
                case Detection():
                    self._detect(choice)

    def _has(self, choice: Choice) -> bool:
        flow = self.flow
        if isinstance(choice, NodeChoice):
            has_queue = choice.queue in flow.nodes[choice.end.entity_id].queues
            return has_queue and choice.rects == flow.rects.get(End(choice.end.entity_id, 0), {})
        if not isinstance(choice, PadChoice) or choice.end.entity_id in self.rerouted:
            return False
        has_rects = choice.rects.items() <= flow.rects.get(choice.end, {}).items()
        return has_rects and flow.formats.get(choice.end) == choice.format

    def _detect(self, choice: Detection) -> None:
        entity_id = choice.end.entity_id
        section = "timings" if choice.what == "timings" else "standards"
        self._settings[section, entity_id] = self._on(entity_id) | {choice.what: "detected"}

    def _set_pad(self, choice: PadChoice) -> None:
        end, image = choice.end, choice.format
        self.flow = replace(self.flow, formats={**self.flow.formats, end: image})
        fields = image.model_dump(exclude={"code"} if image.code == UNNAMED else None)
        self._settings["formats", end] = self._at(end) | {"format": fields}
        if self.flow.is_sink(end):  # Rectangles that cannot be set follow the format.
            self.flow = replace(self.flow, rects={**self.flow.rects, end: {}})
        self._set_rects(end, choice.rects)

    def _set_node(self, choice: NodeChoice) -> None:
        entity_id, queue = choice.end.entity_id, choice.queue
        old = self.flow.nodes[entity_id].queues
        self.update_node(
            entity_id, queues=[queue if x.type == queue.type else x for x in old] or [queue]
        )
        which = {"type": queue.type} if len(old) > 1 else {}
        self._settings["video", entity_id] = self._on(entity_id) | which | {"format": choice.fields}
        self._set_rects(End(entity_id, 0), choice.rects, settable=choice.sets_rects)

    def _set_rects(self, end: End, rects: Rects, *, settable: bool = True) -> None:
        if rects:
            self.flow = replace(self.flow, rects={**self.flow.rects, end: rects})
        for target, rect in rects.items() if settable else ():
            setting = self._at(end) | {"target": target, "rect": dict(rect)}
            self._settings["selections", (end, target)] = setting

    def _set_rate(self, choice: RateChoice) -> None:
        end, self.fps = choice.end, choice.fps
        if choice.interval:
            at = choice.interval_at or end
            self._settings["intervals", at] = self._at(at) | {"interval": choice.interval}
        if choice.controls:
            self._set_controls(end.entity_id, choice.controls)

    def _set_controls(self, entity_id: int, values: Fields) -> None:
        earlier = self._settings.get(("controls", entity_id), {}).get("controls", {})
        self._settings["controls", entity_id] = self._on(entity_id) | {"controls": earlier | values}

    def _on(self, entity_id: int) -> Fields:
        graph = self.flow.graph
        return {"entity": graph.selector(graph.entities[entity_id])}

    def _at(self, end: End) -> Fields:
        stream = {"stream": end.stream} if end.stream else {}
        return self._on(end.entity_id) | {"pad": end.pad} | stream
