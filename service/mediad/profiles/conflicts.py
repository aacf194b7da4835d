"""Whether profiles can share a device: by the `Values` that they want, then by what is `unmet`."""

from collections.abc import Iterator, Mapping
from contextlib import suppress

from mediad.kernel.media import MediaDevice
from mediad.model.daemon.profiles import Intent, Profile
from mediad.model.device.graph import Graph
from mediad.model.device.topology import Entity
from mediad.model.errors import MediadError
from mediad.model.pipeline.diagnosis import FASTEST, Planned, Wish
from mediad.model.settings.config import Config
from mediad.model.settings.selections import Rect
from mediad.pipeline.apply.configs import diff
from mediad.pipeline.check.scene import Scene
from mediad.pipeline.check.shape import Box
from mediad.pipeline.check.views import way_to
from mediad.pipeline.plan.fixes import check
from mediad.pipeline.settings.ordering import ordered_steps
from mediad.pipeline.state.clock import present_rate
from mediad.pipeline.state.flow import Flow
from mediad.pipeline.state.load import read_flow
from mediad.pipeline.state.rate import is_near
from mediad.pipeline.state.sensors import picture_bounds
from mediad.profiles.planning import control_settings, flips_of, is_oriented
from mediad.text.quoting import quoted

Values = dict[tuple[int, str, str], object]
"""By the entity's id, what is set there, and its field."""

_VIEW_TOLERANCE = 0.02  # Of the view's size, as another mode rounds its crops differently.


class Shadowed(Exception):
    """A profile conflicts with one that goes before it."""

    def __init__(self, winner: str, target: str) -> None:
        super().__init__(f"{quoted(winner)} goes first, and wants another {target}")
        self.winner = winner


def require_agreement(ours: Values, ahead: Mapping[str, Values]) -> None:
    """Raise if one of the profiles that go first, given by name, wants another value."""
    for name, theirs in ahead.items():
        for key, value in ours.items():
            if not _agree(key[2], value, theirs.get(key, value)):
                raise Shadowed(name, key[1])


def _agree(field: str, one: object, other: object) -> bool:
    if field == "fps" and isinstance(one, int | float) and isinstance(other, int | float):
        return is_near(one, other)
    return one == other


def values_of(device: MediaDevice, config: Config) -> Values:
    return {
        (step.entity.id, step.target, field): sorted(map(str, x)) if field == "routes" else x
        for step in ordered_steps(device, config)
        for field, x in step.asked.items()
    }


def wish_values(graph: Graph, wish: Wish) -> Values:
    """Return what is known of a wish before it is planned. All nodes share their source's rate."""
    source = graph.entity(wish.source)
    has_rate = wish.fps not in (None, FASTEST)
    rate: Values = {(source.id, _rate_of(source), "fps"): wish.fps} if has_rate else {}
    return feeding([graph.entity(wish.sink)], source) | rate


def asked_part(device: MediaDevice, intent: Intent, planned: Planned) -> Config:
    """Return the settings of a plan that were asked for. Another profile may change the rest."""
    graph = device.graph
    return Config(
        formats=[
            setting.model_copy(update={"format": intent.format})
            for setting in planned.config.formats
            if intent.format and graph.resolve(setting) == graph.entity(intent.source)
        ],
        video=[
            setting.model_copy(update={"format": intent.output})
            for setting in planned.config.video
            if intent.output and graph.resolve(setting) == graph.entity(intent.sink)
        ],
        controls=control_settings(flips_of(device, planned)) if is_oriented(intent) else [],
    )


def unmet(device: MediaDevice, profile: Profile, planned: Planned | None) -> set[str]:
    """Name what a profile asked for, and the device does not have now."""
    targets: set[str] = set()
    config = (profile.config or Config()).model_copy(update={"timings": [], "standards": []})
    with suppress(MediadError):  # One broken camera must not keep the others from being set up.
        targets.update(difference.target for difference in diff(device, config))
        if profile.plan and planned:
            targets.update(_unmet_by_plan(device, profile.plan, planned))
    return targets


def _unmet_by_plan(device: MediaDevice, intent: Intent, planned: Planned) -> Iterator[str]:
    yield from (x.target for x in diff(device, asked_part(device, intent, planned)))
    flow = read_flow(device)
    source, sink = flow.graph.entity(intent.source), flow.graph.entity(intent.sink)
    if flow.source_of_node(sink) != source:
        yield _source_for(sink)
    if not check(device, sink, fixes=False).ok:
        yield f"pipeline to {quoted(sink.name)}"
    if intent.fps and planned.fps:
        fps = present_rate(device, source, flow.states[source.id]) or 0
        if not any(is_near(fps, x) for x in (planned.fps, intent.fps) if x != FASTEST):
            yield _rate_of(source)
    if intent.region and planned.view and not _shows(device, flow, sink, planned.view):
        yield f"view of {quoted(sink.name)}"


def _shows(device: MediaDevice, flow: Flow, sink: Entity, view: Rect) -> bool:
    head = way_to(flow, flow.inputs(sink)[0])[0]
    frame = Scene.of(flow, head, picture_bounds(device, head)).shown_at(sink)
    return bool(frame and frame.view.distance(Box(**dict(view))) <= view.width * _VIEW_TOLERANCE)


def _rate_of(source: Entity) -> str:
    return f"rate of {quoted(source.name)}"


def _source_for(sink: Entity) -> str:
    return f"source for {quoted(sink.name)}"


def feeding(sinks: list[Entity], source: Entity | None) -> Values:
    """Say that these video nodes get their picture from `source`, or lose it."""
    return {(x.id, _source_for(x), ""): source and source.id for x in sinks}
