"""Planning a wish together with other profiles' wishes, and under a config's own controls."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial

from mediad.kernel.controls import Controls
from mediad.kernel.media import MediaDevice
from mediad.model.device.graph import Graph
from mediad.model.errors import MediadError, Rejected
from mediad.model.pipeline.diagnosis import Planned, Wish
from mediad.model.settings.config import Config
from mediad.model.settings.controls import ControlSetting, ControlValue
from mediad.pipeline.apply.permission import Permission
from mediad.pipeline.plan.connect import plan
from mediad.pipeline.settings.base import Phase
from mediad.pipeline.settings.ordering import ordered_steps
from mediad.pipeline.state.flow import FLIPS, ROTATE
from mediad.pipeline.state.rate import is_near
from mediad.pipeline.state.units import Units

ORIENTING = frozenset({*FLIPS, ROTATE})
"""The controls that give a wish its orientation."""

ControlValues = dict[tuple[int, str], ControlValue]
"""By the entity's id and the control's name."""


def plan_beside(
    device: MediaDevice,
    wish: Wish,
    others: Sequence[Wish],
    permission: Permission,
    *,
    detect: bool = False,
) -> Planned:
    """Plan so that the `others` which share the source are served too, or failing that, alone."""
    attempt = partial(plan, device, wish, detect=detect, permission=permission)
    if beside := list(_companions(device.refresh(), wish, others)):
        with suppress(Rejected):  # Then the outcome shows who has to give way.
            return attempt(beside=beside)
    return attempt()


def is_oriented(wish: Wish) -> bool:
    return wish.rotate is not None or wish.mirror is not None


def controls_of(device: MediaDevice, config: Config) -> ControlValues:
    found: ControlValues = {}
    for setting in config.controls:
        entity = device.graph.resolve(setting)
        given = Units(device, entity, Controls(device.node(entity))).canonical(setting.controls)
        found |= {(entity.id, name): value for name, value in given.items()}
    return found


def layout_controls(device: MediaDevice, config: Config) -> list[ControlSetting]:
    """Return the controls of a config that a plan has to start from, such as flips."""
    steps = ordered_steps(device, Config(controls=config.controls))
    early = (step for step in steps if step.phase <= Phase.LAYOUT_CONTROLS)
    return [ControlSetting(entity=step.entity.id, controls=step.asked) for step in early]


def flips_of(device: MediaDevice, planned: Planned) -> ControlValues:
    """Return the flips that a plan sets on its own path. The others are a neighbour's."""
    entities = device.graph.entities
    return {
        (id_, name): value
        for (id_, name), value in controls_of(device, planned.config).items()
        if name in ORIENTING and entities[id_].name in planned.path
    }


def control_settings(values: ControlValues) -> list[ControlSetting]:
    ids = dict.fromkeys(id_ for id_, _ in values)
    return [
        ControlSetting(entity=id_, controls={x: v for (its, x), v in values.items() if its == id_})
        for id_ in ids
    ]


def without_controls(device: MediaDevice, config: Config, unwanted: ControlValues) -> Config:
    kept = []
    for setting in config.controls:
        its = controls_of(device, Config(controls=[setting]))
        if rest := {key[1]: value for key, value in its.items() if key not in unwanted}:
            kept.append(setting.model_copy(update={"controls": rest}))
    return config.model_copy(update={"controls": kept})


def _companions(graph: Graph, wish: Wish, others: Iterable[Wish]) -> Iterator[Wish]:
    """Yield wishes for other nodes of the source. Of two that cannot go together, the first."""
    source, sinks, fps = graph.entity(wish.source), [graph.entity(wish.sink)], wish.fps
    for other in others:
        try:
            its_source, its_sink = graph.entity(other.source), graph.entity(other.sink)
        except MediadError:  # It is for a camera that is not fitted.
            continue
        has_other_rate = fps and other.fps and not is_near(fps, other.fps)
        if its_source == source and its_sink not in sinks and not has_other_rate:
            sinks.append(its_sink)
            fps = fps or other.fps
            yield other
