"""One profile on one device: the jobs that apply it and follow its source. Everything blocks.

A source sends nothing until it has read the EDID, the timings are detected from what it sends, and
a plan starts from the timings. So a profile is applied in stages, within one transaction. Only "no
signal" keeps the first stage: to undo the EDID would be to unplug the source that we wait for.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import nullcontext, suppress
from typing import NamedTuple

from mediad.devices.bridges import Crossing, crossing_to
from mediad.devices.device import ManagedDevice
from mediad.model.addressing import OnEntity
from mediad.model.daemon.profiles import Intent, Profile
from mediad.model.device.graph import Graph
from mediad.model.device.topology import Entity
from mediad.model.errors import NoSignal, NotFound
from mediad.model.pipeline.diagnosis import Planned, Wish
from mediad.model.pipeline.transactions import Applied
from mediad.model.settings.config import Config
from mediad.model.settings.edid import EdidSetting
from mediad.pipeline.apply.configs import diff
from mediad.pipeline.apply.permission import Permission
from mediad.pipeline.plan.fixes import carry
from mediad.pipeline.state.clock import present_rate
from mediad.pipeline.state.detection import fed_nodes
from mediad.pipeline.state.reading import read_entity
from mediad.profiles.bridging import Bridged, from_bridge, source_values, split_controls
from mediad.profiles.choosing import with_sink, with_source
from mediad.profiles.conflicts import (
    Shadowed,
    Values,
    asked_part,
    feeding,
    require_agreement,
    unmet,
    values_of,
    wish_values,
)
from mediad.profiles.planning import (
    control_settings,
    controls_of,
    flips_of,
    layout_controls,
    plan_beside,
    without_controls,
)
from mediad.profiles.sources import Modes, Sources, has_changed, only
from mediad.profiles.stages import BusyNodes, Stages
from mediad.text.quoting import quoted


class Incomplete(NotFound):
    """An entity that the profile names is not there yet, or has no node yet."""


class Others(NamedTuple):
    """The other profiles of a device."""

    ahead: Mapping[str, "Applier"]
    behind: Mapping[str, "Applier"]
    wishes: Sequence[Wish]
    """Of those that are in force or due, in order of rank."""


class Applier:
    """Its attributes say what the last job found, and may be read between jobs."""

    def __init__(
        self, device: ManagedDevice, profile: Profile, edids: Iterable[EdidSetting]
    ) -> None:
        self.values: Values = {}
        self.displaced: Values = {}
        """What its plan took from others, who are free to take it back another way."""
        self.undid: dict[str, str] = {}
        """The profiles that it has spoilt all the same, and what each has lost."""
        self.planned: Planned | None = None
        self.held: list[Entity] = []
        """The entities that it wants held open."""
        self.edid_was_undone = False
        """Then the source changes that come next are of our own making."""
        self._device, self._journal = device.media, device.journal
        self.wish = profile.plan
        """Its plan, with the source and the video node that were chosen for it."""
        self._managed, self._asked = device, profile.plan
        self._crossing: Crossing | None = None
        self._profile = profile
        """With a source behind a bridge, its plan is only the part of `wish` from there on."""
        self._config = profile.config or Config()
        self._upstream = Config()
        """The controls that it has for entities behind the bridge."""
        self._edids = Config(edid=[*self._config.edid, *edids])
        self._edids_are_loaded = False
        self._touched: list[Entity] = []
        self._sources: Sources | None = None
        self._seen: Modes | None = None
        self._followed: Modes | None = None
        self._busy_nodes = BusyNodes(device.media)

    @property
    def receivers(self) -> list[Entity]:
        """The entities whose signal it depends on."""
        return self._sources.receivers if self._sources else []

    @property
    def is_applied(self) -> bool:
        """It has been, and has not given way since."""
        return bool(self.values) and self._followed is not None

    @property
    def has_lost_an_entity(self) -> bool:
        """A driver that is bound again makes new ones, in their default state."""
        if self._crossing and not self._crossing.is_present:
            return True
        now = self._device.graph.entities
        return any(x.id not in now or now[x.id].node != x.node for x in self._touched)

    def apply(self, others: Others, within: Stages | None = None) -> Applied:
        """Apply the whole profile, unless it conflicts with one of those that go ahead.

        `within` is a transaction of the caller's, which then does the undoing.
        """
        self.edid_was_undone = False
        self._choose(others.wishes)
        named, sources = self._require_entities()
        edid_values = values_of(self._device, self._edids)
        values = values_of(self._device, self._config) | edid_values
        intent, ahead = self._profile.plan, others.ahead
        values |= wish_values(self._device.graph, intent) if intent else {}
        if self._crossing and self.wish:
            values |= source_values(self._crossing, self.wish)
        theirs = {name: other.values for name, other in ahead.items()}
        require_agreement(values, theirs)
        applied = {name: x for name, x in {**ahead, **others.behind}.items() if x.is_applied}
        before = {name: x.unmet() for name, x in applied.items()}
        no_signal, own = None, self._stages(named)
        with nullcontext(within) if within else own as stages:
            if not self._edids_are_loaded:
                self.edid_was_undone = stages.apply(self._edids, "config")
            try:
                self._seen = sources.detect()
            except NoSignal as error:
                no_signal = error
            else:
                values |= self._configure(stages, sources.settings, theirs, others.wishes)
                # Drivers derive one setting from another, so only the outcome tells for sure.
                lost = {name: x.unmet() - before[name] for name, x in applied.items()}
                self.undid = {name: min(targets) for name, targets in lost.items() if targets}
                if winner := min(self.undid.keys() & ahead.keys(), default=None):
                    raise Shadowed(winner, self.undid[winner])
                for entity in self.held:
                    self._device.hold(entity, "profiles", True)
        self.edid_was_undone, self._edids_are_loaded = False, True
        self.values = edid_values if no_signal else values
        self._followed = None if no_signal else self._seen
        if no_signal:
            raise no_signal
        return stages.summary()

    def follow(self, wishes: Sequence[Wish]) -> Applied:
        """Adapt to the present signal, and leave alone whatever else clients have changed."""
        named, sources = self._require_entities()
        self._seen = sources.detect()
        if is_new := has_changed(self._followed, self._seen):
            self._busy_nodes.note(fed_nodes(self._device, sources.receivers))
        with self._stages(named) as stages:
            if stages.apply(sources.detected, "config") or is_new:
                self._resize(stages, wishes)
        self._followed = self._seen
        return stages.summary()

    def sees_a_change(self) -> bool:
        """Whether the signal is another than when we last looked. This only reads."""
        old, new = self._seen, None
        with suppress(NoSignal):
            new = self._sources.detect() if self._sources else None
        if is_other := has_changed(old, new):
            self._seen = new
        return is_other

    def unmet(self) -> set[str]:
        return unmet(self._device, self._profile, self.planned)

    def _resize(self, stages: Stages, wishes: Sequence[Wish]) -> None:
        intent, planned = self._profile.plan, self.planned
        # A link that the plan disabled may since have been enabled for another profile.
        links = Config(links=[x for x in planned.config.links if x.enabled] if planned else [])
        if intent and planned and not diff(self._device, links):
            self._apply_plan(intent, self._plan(intent, stages, wishes), stages)
            stages.apply(only(self._config, "formats", "selections", "video"), "config")
        else:
            self._propagate(stages)

    def _configure(
        self, stages: Stages, signal: Config, ahead: Mapping[str, Values], wishes: Sequence[Wish]
    ) -> Values:
        """Apply all but the EDIDs, and return the values that the plan wants."""
        device, graph, intent = self._device, self._device.graph, self._profile.plan
        if intent is None:
            stages.apply(self._config.model_copy(update={"edid": []}), "config")
            if self._profile.follow:
                self._propagate(stages)
            return {}
        flips = layout_controls(device, self._config)
        stages.apply(signal.model_copy(update={"controls": flips}), "config")
        planned = self._plan(intent, stages, wishes)
        values = values_of(device, asked_part(device, intent, planned))
        self.displaced = feeding(
            [x for name in planned.displaced for x in graph.matching(name)], None
        )
        require_agreement(self.displaced | values, ahead)
        self._apply_plan(intent, planned, stages)
        rest = self._config.model_copy(update={"edid": [], "timings": [], "standards": []})
        stages.apply(rest, "config")
        source = graph.entity(intent.source)
        if planned.fps and any(id_ == source.id for id_, _ in controls_of(device, self._config)):
            fps = present_rate(device, source, read_entity(device, source, ()))  # By its blanking.
            self.planned = planned.model_copy(update={"fps": fps or planned.fps})
        return values

    def _plan(self, intent: Intent, stages: Stages, wishes: Sequence[Wish]) -> Planned:
        device = self._device
        if self._crossing and self.wish:
            bridged = Bridged(self._crossing, self.wish, wishes)
            self.planned = bridged.set_up(stages, self._upstream)
            return self.planned
        planned = plan_beside(device, intent, wishes, stages.permission())
        flips = flips_of(device, planned)
        given = controls_of(device, self._config) if flips else {}
        if (final := {key: given.get(key, value) for key, value in flips.items()}) != flips:
            # The config's flips have the last word, and a sensor's Bayer order follows them.
            stages.apply(Config(controls=control_settings(final)), "config")
            unturned = intent.model_copy(update={"rotate": None, "mirror": None})
            planned = plan_beside(device, unturned, wishes, stages.permission())
        self.planned = planned
        return planned

    def _apply_plan(self, intent: Intent, planned: Planned, stages: Stages) -> None:
        """Leave out the controls that the config gives, or each apply would write them twice."""
        given = controls_of(self._device, self._config)
        config = without_controls(self._device, planned.config, given)
        stages.apply(config, "plan", strict=intent.strict)

    def _propagate(self, stages: Stages) -> None:
        for receiver in self.receivers:
            stages.apply(carry(self._device, receiver), "follow")

    def _choose(self, others: Sequence[Wish]) -> None:
        """Choose anew at each try, as what stood in the way of a node may have gone."""
        if self._asked:
            self._device.refresh()
            try:
                wish = with_source(self._managed, self._asked)
                self.wish = with_sink(self._managed, wish, others, Permission(self._journal))
            except NotFound as error:
                raise Incomplete(error.message, **error.data) from None

    def _require_entities(self) -> tuple[list[Entity], Sources]:
        """Return the entities that the profile names, and its sources, once all can be used."""
        graph = self._device.refresh()
        if wish := self.wish:
            self._crossing = crossing = crossing_to(self._managed, wish.source)
            if crossing and not crossing.source.node:
                raise _without_node(crossing.source)
            intent = from_bridge(crossing, wish) if crossing else wish
            if crossing:
                self._config, moved = split_controls(crossing, self._config)
                self._upstream = Config(controls=[*self._upstream.controls, *moved])
            self._profile = self._profile.model_copy(
                update={"plan": intent, "config": self._config}
            )
        profile = self._profile
        linked = [end.entity for link in self._config.links for end in (link.source, link.sink)]
        named = [_present(graph, selector, None) for selector in linked]
        for selector, entity_id in self._nodes_named():
            named.append(entity := _present(graph, selector, entity_id))
            if not entity.node:
                raise _without_node(entity)
        self.held = [graph.entity(selector) for selector in profile.hold]
        self._sources = Sources(self._device, profile)
        return named, self._sources

    def _nodes_named(self) -> Iterator[tuple[str | int, int | None]]:
        intent = self._profile.plan
        for selector in [*self._profile.hold, *([intent.source, intent.sink] if intent else [])]:
            yield selector, None
        for _, setting in (*self._config.settings(), *self._edids.settings()):
            if isinstance(setting, OnEntity):
                yield setting.entity, setting.entity_id

    def _stages(self, named: list[Entity]) -> Stages:
        graph, intent = self._device.graph, self._profile.plan
        sources = [graph.entity(intent.source)] if intent else []
        sources += self.receivers if self._profile.follow else []
        self._touched = [*named, *graph.downstream(sources)]
        return Stages(self._device, self._touched, self._journal, self._busy_nodes)


def _without_node(entity: Entity) -> Incomplete:
    return Incomplete(f"{quoted(entity.name)} has no node yet", entity=entity.name)


def _present(graph: Graph, selector: str | int, entity_id: int | None) -> Entity:
    try:
        return graph.entity(selector, entity_id)
    except NotFound as error:
        raise Incomplete(error.message, **error.data) from None
