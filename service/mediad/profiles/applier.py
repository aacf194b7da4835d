"""One profile on one device: the jobs that apply it and follow its source. Everything blocks.

A source sends nothing until it has read the EDID, the timings are detected from what it sends, and
a plan starts from the timings. So a profile is applied in stages, within one transaction. Only "no
signal" keeps the first stage: to undo the EDID would be to unplug the source that we wait for.
"""

from collections.abc import Iterable, Iterator, Mapping

from mediad.devices.device import ManagedDevice
from mediad.kernel.media import MediaDevice
from mediad.kernel.receiver import Receiver
from mediad.model.addressing import OnEntity
from mediad.model.daemon.profiles import Intent, Profile, detected_part
from mediad.model.device.graph import Graph
from mediad.model.device.topology import Entity
from mediad.model.errors import NoSignal, NotFound, Unsupported
from mediad.model.pipeline.diagnosis import Plan, Planned
from mediad.model.pipeline.transactions import Applied
from mediad.model.settings.config import Config
from mediad.model.settings.controls import ControlSetting
from mediad.model.settings.edid import EdidSetting
from mediad.model.settings.links import LinkSetting
from mediad.model.settings.signals import StandardSetting, TimingsSetting
from mediad.pipeline.apply.configs import diff
from mediad.pipeline.plan.connect import plan
from mediad.pipeline.plan.follow import carry
from mediad.pipeline.settings.base import Phase
from mediad.pipeline.settings.ordering import ordered_steps
from mediad.profiles.conflicts import Values, asked_part, feeding, require_agreement, values_of
from mediad.profiles.stages import BusyNodes, Stages, downstream
from mediad.text.quoting import quoted


class Incomplete(NotFound):
    """An entity that the profile names is not there yet, or has no node yet."""


class Applier:
    """Its attributes say what the last job found, and may be read between jobs."""

    def __init__(
        self, device: ManagedDevice, profile: Profile, edids: Iterable[EdidSetting]
    ) -> None:
        self.values: Values = {}
        self.displaced: Values = {}
        """What its plan took from others, who are free to take it back another way."""
        self.receivers: list[Entity] = []
        """The entities whose signal it depends on."""
        self.held: list[Entity] = []
        """The entities that it wants held open."""
        self.edid_was_undone = False
        """Then the source changes that come next are of our own making."""
        self._device, self._journal = device.media, device.journal
        self._profile = profile
        self._config = profile.config or Config()
        self._edids = Config(edid=[*self._config.edid, *edids])
        self._edids_are_loaded = False
        self._planned_links: list[LinkSetting] = []
        self._followed_modes: list[object] = []
        self._busy_nodes = BusyNodes(device.media)

    def apply(self, ahead: Mapping[str, Values]) -> Applied:
        """Apply the whole profile, unless it conflicts with one of those that go `ahead`."""
        self.edid_was_undone = False
        named, signal = self._require_entities(), self._signal()
        edid_values = values_of(self._device, self._edids)
        values = values_of(self._device, self._config) | edid_values
        require_agreement(values, ahead)
        with self._stages(named) as stages:
            if not self._edids_are_loaded:
                self.edid_was_undone = stages.apply(self._edids, "config")
            if not (no_signal := self._lack_of(signal)):
                values |= self._configure(stages, signal, ahead)
                self._followed_modes = self._modes(signal)
                for entity in self.held:
                    self._device.hold(entity, "profiles", True)
        self.edid_was_undone, self._edids_are_loaded = False, True
        self.values = edid_values if no_signal else values
        if no_signal:
            raise no_signal
        return stages.summary()

    def follow(self) -> Applied:
        """Adapt to the present signal, and leave alone whatever else clients have changed."""
        named, signal = self._require_entities(), self._signal()
        if no_signal := self._lack_of(signal):
            raise no_signal
        with self._stages(named) as stages:
            stages.apply(detected_part(signal), "config")
            if (modes := self._modes(signal)) != self._followed_modes:
                self._resize(stages)
        self._followed_modes = modes
        return stages.summary()

    def _resize(self, stages: Stages) -> None:
        intent = self._profile.plan
        if intent and not diff(self._device, Config(links=self._planned_links)):
            stages.apply(self._plan(intent).config, "plan")
            stages.apply(_only(self._config, "formats", "selections", "video"), "config")
        else:
            self._propagate(stages)

    def _configure(self, stages: Stages, signal: Config, ahead: Mapping[str, Values]) -> Values:
        """Apply all but the EDIDs, and return the values that the plan wants."""
        device, graph, intent = self._device, self._device.graph, self._profile.plan
        if intent is None:
            stages.apply(self._config.model_copy(update={"edid": []}), "config")
            if self._profile.follow:
                self._propagate(stages)
            return {}
        steps = ordered_steps(device, _only(self._config, "controls"))
        flips = [
            ControlSetting(entity=step.entity.id, controls=step.asked)
            for step in steps
            if step.phase <= Phase.LAYOUT_CONTROLS
        ]
        stages.apply(signal.model_copy(update={"controls": flips}), "config")
        planned = self._plan(intent)
        values = values_of(device, asked_part(device, intent, planned.config))
        values |= feeding([graph.entity(intent.sink)], graph.entity(intent.source))
        self.displaced = feeding(
            [x for name in planned.displaced for x in graph.matching(name)], None
        )
        require_agreement(self.displaced | values, ahead)
        stages.apply(planned.config, "plan")
        rest = self._config.model_copy(update={"edid": [], "timings": [], "standards": []})
        stages.apply(rest, "config")
        return values

    def _plan(self, intent: Intent) -> Planned:
        planned = plan(self._device, Plan(**dict(intent)))
        self._planned_links = planned.config.links
        return planned

    def _propagate(self, stages: Stages) -> None:
        for receiver in self.receivers:
            stages.apply(carry(self._device, receiver), "follow")

    def _require_entities(self) -> list[Entity]:
        """Return the entities that the profile names, once they can all be used."""
        graph, profile = self._device.refresh(), self._profile
        linked = [end.entity for link in self._config.links for end in (link.source, link.sink)]
        named = [_present(graph, selector, None) for selector in linked]
        for selector, entity_id in self._nodes_named():
            named.append(entity := _present(graph, selector, entity_id))
            if not entity.node:
                raise Incomplete(f"{quoted(entity.name)} has no node yet", entity=entity.name)
        self.held = [graph.entity(selector) for selector in profile.hold]
        return named

    def _nodes_named(self) -> Iterator[tuple[str | int, int | None]]:
        intent = self._profile.plan
        for selector in [*self._profile.hold, *([intent.source, intent.sink] if intent else [])]:
            yield selector, None
        for _, setting in (*self._config.settings(), *self._edids.settings()):
            if isinstance(setting, OnEntity):
                yield setting.entity, setting.entity_id

    def _signal(self) -> Config:
        """Return the timings and standards to set. A followed plan detects its source's."""
        signal, intent = _only(self._config, "timings", "standards"), self._profile.plan
        if intent and self._profile.follow and not self._profile.detecting:
            signal = _with_detection(signal, self._device, self._device.graph.entity(intent.source))
        detecting = detected_part(signal)
        settings: tuple[OnEntity, ...] = (*detecting.timings, *detecting.standards)
        self.receivers = [self._device.graph.resolve(setting) for setting in settings]
        return signal

    def _modes(self, signal: Config) -> list[object]:
        """Return what the receivers are set to. An application may have set them before us."""
        return [step.read() for step in ordered_steps(self._device, detected_part(signal))]

    def _lack_of(self, signal: Config) -> NoSignal | None:
        try:
            for step in ordered_steps(self._device, detected_part(signal)):
                step.differing(step.read())
        except NoSignal as error:
            return error
        return None

    def _stages(self, named: list[Entity]) -> Stages:
        graph, intent = self._device.graph, self._profile.plan
        sources = [graph.entity(intent.source)] if intent else []
        sources += self.receivers if self._profile.follow else []
        touched = [*named, *downstream(graph, sources)]
        return Stages(self._device, touched, self._journal, self._busy_nodes)


def _present(graph: Graph, selector: str | int, entity_id: int | None) -> Entity:
    try:
        return graph.entity(selector, entity_id)
    except NotFound as error:
        raise Incomplete(error.message, **error.data) from None


def _only(config: Config, *sections: str) -> Config:
    return Config(**{section: getattr(config, section) for section in sections})


def _with_detection(signal: Config, device: MediaDevice, source: Entity) -> Config:
    receiver = Receiver(device.node(source))
    if receiver.find_timings() is not None:
        timings = TimingsSetting(entity=source.id, timings="detected")
        return signal.model_copy(update={"timings": [*signal.timings, timings]})
    if receiver.find_standard() is not None:
        standard = StandardSetting(entity=source.id, standard="detected")
        return signal.model_copy(update={"standards": [*signal.standards, standard]})
    raise Unsupported(
        f"{quoted(source.name)} has neither timings nor a standard to detect; remove follow",
        entity=source.name,
    )
