"""A config in the making."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from mediad.model.device.topology import Entity, Link
from mediad.model.settings.config import Config
from mediad.model.settings.formats import Format
from mediad.model.settings.intervals import Fraction
from mediad.model.settings.routing import Route
from mediad.model.settings.video import VideoResult
from mediad.pipeline.settings.base import Fields
from mediad.pipeline.state.codes import UNNAMED
from mediad.pipeline.state.flow import End, Flow, Rects, route_ends

_PICTURE = ("formats", "selections", "video")


class Draft:
    """Collects settings, the last for each thing, and keeps `flow` as they would leave it."""

    def __init__(self, flow: Flow) -> None:
        self.start = self.flow = flow
        self.remarks: list[str] = []
        self.rerouted: set[int] = set()
        self.ends: set[End] = set()  # The streams and video nodes that have been given a format.
        self._settings: dict[tuple[str, int, object], Fields] = {}

    def __bool__(self) -> bool:
        return bool(self._settings)

    def config(self) -> Config:
        sections = defaultdict(list)
        for (section, _, _), setting in self._settings.items():
            sections[section].append(setting)
        return Config.model_validate(sections)

    def fork(self) -> "Draft":
        """Return an empty draft that starts where this one ends."""
        twin = Draft(self.flow)
        twin.rerouted |= self.rerouted
        return twin

    def copy(self) -> "Draft":
        twin = self.fork()
        twin._settings |= self._settings
        return twin

    def absorb(self, other: "Draft", *, only_changes: bool = False) -> None:
        """`only_changes` leaves out whole entities, as on the rest one setting resets another."""
        changing = {x.entity_id for x in other.ends if only_changes and other.alters(self.flow, x)}
        for key, setting in other._settings.items():
            if not (only_changes and key[0] in _PICTURE) or key[1] in changing:
                self._settings[key] = setting
        self.flow = other.flow
        self.rerouted |= other.rerouted
        self.ends |= other.ends

    def alters(self, old: Flow, end: End) -> bool:
        """Whether a stream or a video node would be other than in `old`."""
        new = self.flow
        return (
            end.entity_id in self.rerouted
            or new.formats.get(end) != old.formats.get(end)
            or new.nodes[end.entity_id].queues != old.nodes[end.entity_id].queues
            or not new.rects.get(end, {}).items() <= old.rects.get(end, {}).items()
        )

    def switch(self, link: Link, enabled: bool) -> None:
        if not link.immutable:
            links = self.flow.enabled
            self.flow = replace(self.flow, enabled=links | {link} if enabled else links - {link})
            source, sink = (self._at(End.at(name)) for name in (link.source, link.sink))
            self._settings["links", 0, link] = {"source": source, "sink": sink, "enabled": enabled}

    def route(self, entity_id: int, routes: list[Route]) -> None:
        """Set a routing table, and put back what that resets on the routes that stay."""
        old = self.flow.routes[entity_id]
        self.flow = replace(self.flow, routes={**self.flow.routes, entity_id: routes})
        self.set("routing", entity_id, routes=routes)
        if set(old) != set(routes):
            self.rerouted.add(entity_id)
        staying = (route for route in routes if route.active and route in old)
        for end in (end for route in staying for end in route_ends(entity_id, route)):
            if end in self.flow.formats:
                self.set_pad(end, self.flow.formats[end], self.flow.rects.get(end, {}))
            state = self.flow.states[entity_id].stream(end.pad, end.stream)
            if state and state.interval:
                self.set_interval(end, state.interval)

    def generate(self, entity_id: int, pattern: object) -> None:
        """Have an entity send a test pattern in place of its input, or with 0 no longer."""
        ids = self.flow.generators - {entity_id}
        self.flow = replace(self.flow, generators=ids | {entity_id} if pattern else ids)
        self.set_controls(entity_id, {"test_pattern": pattern})

    def orient(self, entity_id: int, values: Fields) -> None:
        self.flow = replace(self.flow, orientations={**self.flow.orientations, entity_id: values})
        self.set_controls(entity_id, values)

    def set(self, section: str, entity_id: int, **fields: Any) -> None:
        self._settings[section, entity_id, None] = self._on(entity_id) | fields

    def set_controls(self, entity_id: int, values: Fields) -> None:
        earlier = self._settings.get(("controls", entity_id, None), {}).get("controls", {})
        self.set("controls", entity_id, controls=earlier | values)
        if own := self.flow.switches.get(entity_id):
            self.flow = replace(
                self.flow, switches={**self.flow.switches, entity_id: {**own, **values}}
            )

    def require(self, node: Entity, wanted: Mapping[str, int] | None) -> None:
        """Set those of some controls that a video node has."""
        has = self.flow.switches.get(node.id, {})
        if values := {name: x for name, x in (wanted or {}).items() if name in has}:
            self.set_controls(node.id, values)

    def set_interval(self, end: End, interval: Fraction) -> None:
        self._settings["intervals", end.entity_id, end] = self._at(end) | {"interval": interval}

    def set_pad(self, end: End, image: Format, rects: Rects) -> None:
        self.flow = replace(self.flow, formats={**self.flow.formats, end: image})
        fields = image.model_dump(exclude={"code"} if image.code == UNNAMED else None)
        if is_settable := end.entity_id not in self.flow.driven:  # Else its video node sets it.
            self._settings["formats", end.entity_id, end] = self._at(end) | {"format": fields}
        self.set_rects(end, rects, settable=is_settable)

    def set_node(self, entity_id: int, queue: VideoResult, fields: Fields) -> None:
        """`queue` is what the node makes of the `fields` of a format."""
        old = self.flow.nodes[entity_id].queues
        queues = [queue if x.type == queue.type else x for x in old] or [queue]
        self.update_node(entity_id, queues=queues)
        self.set("video", entity_id, format=fields, **{"type": queue.type} if len(old) > 1 else {})

    def update_node(self, entity_id: int, **fields: Any) -> None:
        node = self.flow.nodes[entity_id]._replace(**fields)
        self.flow = replace(self.flow, nodes={**self.flow.nodes, entity_id: node})

    def set_rects(self, end: End, rects: Rects, *, settable: bool = True) -> None:
        """A stream has only these now: rectangles that cannot be set follow the format."""
        self.flow = replace(self.flow, rects={**self.flow.rects, end: rects})
        self.ends.add(end)
        for target, rect in rects.items() if settable else ():
            setting = self._at(end) | {"target": target, "rect": dict(rect)}
            self._settings["selections", end.entity_id, (end, target)] = setting

    def _on(self, entity_id: int) -> Fields:
        graph = self.flow.graph
        return {"entity": graph.selector(graph.entities[entity_id])}

    def _at(self, end: End) -> Fields:
        stream = {"stream": end.stream} if end.stream else {}
        return self._on(end.entity_id) | {"pad": end.pad} | stream
