"""Steps that decide where data flows: links and routes."""

from mediad.model.device.topology import Entity
from mediad.model.errors import Rejected
from mediad.model.settings.links import LinkSetting
from mediad.model.settings.routing import Route, RoutingSetting
from mediad.pipeline.settings.base import Fields, Phase, Step
from mediad.text.quoting import quoted


class LinkStep(Step[LinkSetting, bool]):
    """Enables or disables a link."""

    can_try = False
    needs_writable_node = False

    def resolve(self) -> None:
        setting = self.setting
        self.entity = self.device.resolve(setting.source)
        self._sink = self.device.resolve(setting.sink)
        self.link = self.device.graph.link(setting.source, setting.sink)
        self.phase = Phase.LINK if setting.enabled else Phase.UNLINK
        self.target = f"link {self.link}"
        self.asked = {"enabled": setting.enabled}
        if self.link.immutable and self.link.enabled != setting.enabled:
            raise Rejected(
                f"the {self.target} is immutable, so it stays as it is; switch another on its path",
                entity=self.entity.name,
                pad=self.link.source.pad,
            )

    def read(self) -> bool:
        return self.device.is_enabled(self.link)

    def write(self, current: bool) -> bool:
        self.device.setup_link(self.link, self.setting.enabled)
        return self.setting.enabled

    def fields(self, value: bool) -> Fields:
        return {"enabled": value}

    @property
    def entities(self) -> list[Entity]:
        return [self.entity, self._sink]


class RoutingStep(Step[RoutingSetting, list[Route]]):
    """Replaces a routing table."""

    def resolve(self) -> None:
        self.entity = self.device.resolve(self.setting)
        self.phase = Phase.ROUTING
        self.target = f"routes of {quoted(self.entity.name)}"
        self.asked = self.fields(self.setting.routes)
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
