"""The rows that decide where data flows: links and routes."""

from collections.abc import Callable

from mediad.kernel.node import EntityNode
from mediad.kernel.subdev import Subdev
from mediad.model.addressing import OnEntity, OnPad
from mediad.model.device.graph import Graph
from mediad.model.device.topology import Entity, Link
from mediad.model.errors import Rejected
from mediad.model.settings.links import LinkSetting
from mediad.model.settings.routing import Route, RoutingSetting
from mediad.pipeline.settings.base import SIGNAL, Fields, Phase, Present, Step, Turn
from mediad.text import read
from mediad.text.quoting import quoted

NameOf = Callable[[Entity], str | int]


def link_setting(
    graph: Graph, link: Link, enabled: bool, name_of: NameOf | None = None
) -> LinkSetting:
    source, sink = (
        OnPad(entity=(name_of or graph.selector)(graph.entities[end.entity_id]), pad=end.pad)
        for end in (link.source, link.sink)
    )
    return LinkSetting(source=source, sink=sink, enabled=enabled)


class LinkStep(Step[LinkSetting, bool]):
    """Enables or disables a link."""

    section, noun = "links", "link"
    resets = SIGNAL | {"links", "routing", "inputs"}
    can_try = needs_writable_node = False

    @classmethod
    def address(cls, setting: LinkSetting) -> OnEntity:
        return setting.source

    @classmethod
    def turn(cls, setting: LinkSetting, entity: Entity | None) -> Turn:
        return Phase.LINK if setting.enabled else Phase.UNLINK, ()

    def resolve(self) -> Fields:
        setting = self.setting
        self.entities.append(self.device.resolve(setting.sink))
        self.link = self.device.graph.link(setting.source, setting.sink)
        self.target = f"link {self.link}"
        if self.link.immutable and self.link.enabled != setting.enabled:
            raise Rejected(
                f"the {self.target} is immutable, so it stays as it is; switch another on its path",
                entity=self.entity.name,
                pad=self.link.source.pad,
            )
        return self.fields(setting.enabled)

    def read(self) -> bool:
        return self.device.is_enabled(self.link)

    def write(self, current: bool) -> bool:
        self.device.setup_link(self.link, self.setting.enabled)
        return self.setting.enabled

    def fields(self, value: bool) -> Fields:
        return {"enabled": value}


class RoutingStep(Step[RoutingSetting, list[Route]]):
    """Replaces a routing table."""

    section, noun, phase = "routing", "routes", Phase.ROUTING
    resets = SIGNAL | {"routing"}
    from_options = {"set-routing": lambda text: {"routes": read.routes(text)}}

    @classmethod
    def present(cls, node: EntityNode) -> Present:
        if isinstance(node, Subdev) and (routes := node.find_routes()) is not None:
            yield {"routes": routes}

    def resolve(self) -> Fields:
        seen = set()
        for route in self.setting.routes:
            # Before Linux had internal pads, a sensor's streams started at its source pad.
            is_generated = route.sink_pad == route.source_pad
            if not (self.device.graph.pad(self.entity, route.sink_pad).is_sink or is_generated):
                raise self._refusal(route, route.sink_pad, "starts at a source pad; turn it round")
            if not self.device.graph.pad(self.entity, route.source_pad).is_source:
                raise self._refusal(route, route.source_pad, "ends at a sink pad; turn it round")
            if str(route) in seen:
                raise self._refusal(route, route.sink_pad, "is given twice; remove one")
            seen.add(str(route))
        return self.fields(self.setting.routes)

    def read(self) -> list[Route]:
        return self.subdev.get_routes()

    def write(self, current: list[Route]) -> list[Route]:
        return self.subdev.set_routes(self.setting.routes)

    def fields(self, value: list[Route]) -> Fields:
        return {"routes": [route.model_dump() for route in value]}

    def differing(self, value: list[Route]) -> list[str]:
        return [] if set(value) == set(self.setting.routes) else ["routes"]

    def _refusal(self, route: Route, pad: int, why: str) -> Rejected:
        name = self.entity.name
        return Rejected(f"{quoted(name)}: the route {route} {why}", entity=name, pad=pad)
