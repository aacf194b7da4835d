"""A config in the making."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, Literal, NamedTuple

from mediad.model.device.topology import Link
from mediad.model.settings.config import Config
from mediad.model.settings.formats import Format
from mediad.model.settings.routing import Route
from mediad.model.settings.selections import Rect
from mediad.model.settings.video import VideoResult
from mediad.pipeline.state.flow import End, Flow, route_ends
from mediad.text.names import Name


class PadChoice(NamedTuple):
    """A stream's format and rectangles."""

    end: End
    format: Format
    rects: dict[Name, Rect]


class NodeChoice(NamedTuple):
    """A video node's format, and which of its fields are to be set."""

    end: End
    queue: VideoResult
    fields: set[str]


class Detection(NamedTuple):
    """A receiver is set to what it detects, which gives its stream another size."""

    end: End
    what: Literal["timings", "standard"]
    size: dict[str, int]


class Cut(NamedTuple):
    """A link to disable."""

    link: Link


Choice = PadChoice | NodeChoice | Detection | Cut
SETTABLE_TARGETS: tuple[Name, ...] = ("crop", "compose")


class Draft:
    """Collects settings, the last for each thing, and keeps `flow` as they would leave it."""

    def __init__(self, flow: Flow) -> None:
        self.flow = flow
        self.rerouted: set[int] = set()
        self._settings: dict[tuple[str, object], dict[str, Any]] = {}

    def __bool__(self) -> bool:
        return bool(self._settings)

    def config(self) -> Config:
        sections = defaultdict(list)
        for (section, _), setting in self._settings.items():
            sections[section].append(setting)
        return Config.model_validate(sections)

    def absorb(self, other: "Draft") -> None:
        self._settings |= other._settings
        self.flow = other.flow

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
            if choice := self.present(end):
                self._set_pad(choice)
            state = self.flow.states[entity_id].stream(end.pad, end.stream)
            if state and state.interval:
                self._settings["intervals", end] = self._at(end) | {"interval": state.interval}

    def update_node(self, entity_id: int, **fields: Any) -> None:
        nodes = self.flow.nodes
        node = nodes[entity_id]._replace(**fields)
        self.flow = replace(self.flow, nodes={**nodes, entity_id: node})

    def sets_timings(self, entity_id: int) -> bool:
        return ("timings", entity_id) in self._settings

    def present(self, end: End) -> PadChoice | None:
        """Return what a stream has now."""
        state = self.flow.states[end.entity_id].stream(end.pad, end.stream)
        if not (state and end in self.flow.formats):
            return None
        rects = {x.target: x.rect for x in state.selections if x.target in SETTABLE_TARGETS}
        return PadChoice(end, self.flow.formats[end], rects)

    def changes_among(self, choices: list[Choice]) -> list[Choice]:
        """Leave out entities that stay as they are. On the rest, one setting resets another."""
        changing = {x.end.entity_id for x in choices if not (isinstance(x, Cut) or self._has(x))}
        return [x for x in choices if isinstance(x, Cut) or x.end.entity_id in changing]

    def adopt(self, choices: Iterable[Choice]) -> None:
        for choice in choices:
            if isinstance(choice, Cut):
                self.switch(choice.link, False)
            elif isinstance(choice, PadChoice):
                self._set_pad(choice)
            elif isinstance(choice, Detection):
                self._detect(choice)
            else:
                self._set_node(choice)

    def _has(self, choice: PadChoice | NodeChoice | Detection) -> bool:
        if isinstance(choice, Detection):
            return False
        if isinstance(choice, NodeChoice):
            return choice.queue in self.flow.nodes[choice.end.entity_id].queues
        present = self.present(choice.end)
        return bool(
            present
            and present.format == choice.format
            and choice.rects.items() <= present.rects.items()
        )

    def _detect(self, choice: Detection) -> None:
        entity_id = choice.end.entity_id
        section = "timings" if choice.what == "timings" else "standards"
        self._settings[section, entity_id] = self._on(entity_id) | {choice.what: "detected"}

    def _set_pad(self, choice: PadChoice) -> None:
        end = choice.end
        self.flow = replace(self.flow, formats={**self.flow.formats, end: choice.format})
        self._settings["formats", end] = self._at(end) | {"format": dict(choice.format)}
        for target, rect in choice.rects.items():
            setting = self._at(end) | {"target": target, "rect": dict(rect)}
            self._settings["selections", (end, target)] = setting

    def _set_node(self, choice: NodeChoice) -> None:
        entity_id, queue = choice.end.entity_id, choice.queue
        queues = [queue if x.type == queue.type else x for x in self.flow.nodes[entity_id].queues]
        self.update_node(entity_id, queues=queues)
        setting = {"format": queue.format.model_dump(include=choice.fields)}
        which = {"type": queue.type} if len(queues) > 1 else {}
        self._settings["video", entity_id] = self._on(entity_id) | which | setting

    def _on(self, entity_id: int) -> dict[str, Any]:
        graph = self.flow.graph
        return {"entity": graph.selector(graph.entities[entity_id])}

    def _at(self, end: End) -> dict[str, Any]:
        stream = {"stream": end.stream} if end.stream else {}
        return self._on(end.entity_id) | {"pad": end.pad} | stream
