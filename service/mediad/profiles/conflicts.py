"""Whether profiles can share a device: by the `Values` that they want, then by what is `unmet`."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

from mediad.kernel.media import MediaDevice
from mediad.model.daemon.profiles import Intent, Profile
from mediad.model.device.graph import Graph
from mediad.model.device.topology import Entity
from mediad.model.errors import MediadError
from mediad.model.pipeline.diagnosis import Planned, Wish
from mediad.model.settings.config import Config
from mediad.model.settings.formats import FormatChange
from mediad.model.settings.selections import Rect
from mediad.pipeline.apply.configs import diff
from mediad.pipeline.apply.permission import DRY_RUN
from mediad.pipeline.plan.fixes import check
from mediad.pipeline.settings.ordering import ordered_steps
from mediad.pipeline.state.flow import Flow
from mediad.pipeline.state.load import read_flow
from mediad.pipeline.state.rate import is_near, present_rate
from mediad.profiles.planning import (
    control_settings,
    flips_of,
    is_oriented,
    plan_beside,
)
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
    rate: Values = {(source.id, _rate_of(source), "fps"): wish.fps} if wish.fps else {}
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


def unmet(
    device: MediaDevice, profile: Profile, planned: Planned | None, others: Sequence[Wish]
) -> set[str]:
    """Name what a profile asked for, and the device does not have now."""
    targets: set[str] = set()
    config = (profile.config or Config()).model_copy(update={"timings": [], "standards": []})
    with suppress(MediadError):  # One broken camera must not keep the others from being set up.
        targets.update(difference.target for difference in diff(device, config))
        if profile.plan and planned:
            targets.update(_unmet_by_plan(device, profile.plan, planned, others))
    return targets


def _unmet_by_plan(
    device: MediaDevice, intent: Intent, planned: Planned, others: Sequence[Wish]
) -> Iterator[str]:
    yield from (x.target for x in diff(device, asked_part(device, intent, planned)))
    flow = read_flow(device)
    source, sink = flow.graph.entity(intent.source), flow.graph.entity(intent.sink)
    if flow.source_of_node(sink) != source:
        yield _source_for(sink)
    if not check(device, sink, fixes=False).ok:
        yield f"pipeline to {quoted(sink.name)}"
    if intent.fps and planned.fps:
        fps = present_rate(device, source, flow.states[source.id]) or 0
        if not (is_near(fps, planned.fps) or is_near(fps, intent.fps)):
            yield _rate_of(source)
    if intent.region and not _shows_region(device, flow, intent, planned, others):
        yield f"view of {quoted(sink.name)}"


def _shows_region(
    device: MediaDevice, flow: Flow, intent: Intent, planned: Planned, others: Sequence[Wish]
) -> bool:
    """Only a plan tells a view. If the rectangles have moved, plan again in the present mode."""
    if _has_geometry(device, planned):
        return True
    source = flow.graph.entity(intent.source)
    sent = flow.upstream(flow.inputs(flow.graph.entity(intent.sink))[0])
    image = next((flow.formats.get(x) for x in sent if x.entity_id == source.id), None)
    mode = image and FormatChange(code=image.code, width=image.width, height=image.height)
    rateless = [wish.model_copy(update={"fps": None}) for wish in others]
    here = {"format": mode, "fps": None, "rotate": None, "mirror": None, "strict": False}
    try:
        again = plan_beside(device, intent.model_copy(update=here), rateless, DRY_RUN)
    except MediadError:
        return False
    return _has_geometry(device, again) and _is_same_view(again.view, planned.view)


def _has_geometry(device: MediaDevice, planned: Planned) -> bool:
    """Whether the sizes and rectangles on a plan's own path are in place."""
    config, graph = planned.config, device.graph
    geometry = Config(
        formats=[x for x in config.formats if graph.resolve(x).name in planned.path],
        selections=[x for x in config.selections if graph.resolve(x).name in planned.path],
    )
    return not any({*x.fields} & {*Rect.model_fields} for x in diff(device, geometry))


def _is_same_view(one: Rect | None, other: Rect | None) -> bool:
    if not (one and other):
        return one == other
    across = max(abs(one.left - other.left), abs(one.width - other.width))
    down = max(abs(one.top - other.top), abs(one.height - other.height))
    return across <= one.width * _VIEW_TOLERANCE and down <= one.height * _VIEW_TOLERANCE


def _rate_of(source: Entity) -> str:
    return f"rate of {quoted(source.name)}"


def _source_for(sink: Entity) -> str:
    return f"source for {quoted(sink.name)}"


def feeding(sinks: list[Entity], source: Entity | None) -> Values:
    """Say that these video nodes get their picture from `source`, or lose it."""
    return {(x.id, _source_for(x), ""): source and source.id for x in sinks}
