"""From a config, whose settings are in any order, to steps in the order that drivers need."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any

from mediad.kernel.media import MediaDevice
from mediad.kernel.try_state import TryState
from mediad.model.addressing import Setting
from mediad.model.device.graph import Graph
from mediad.model.device.topology import Link
from mediad.model.errors import InvalidParams, MediadError
from mediad.model.settings.config import Config
from mediad.pipeline.settings.base import Step
from mediad.pipeline.settings.controls import ControlStep
from mediad.pipeline.settings.graph import LinkStep, RoutingStep
from mediad.pipeline.settings.pads import FormatStep, IntervalStep, SelectionStep
from mediad.pipeline.settings.signals import EdidStep, StandardStep, TimingsStep
from mediad.pipeline.settings.video import VideoStep

AnyStep = Step[Any, Any]

_STEP_OF_SECTION: dict[str, type[AnyStep]] = {
    "links": LinkStep,
    "routing": RoutingStep,
    "edid": EdidStep,
    "timings": TimingsStep,
    "standards": StandardStep,
    "formats": FormatStep,
    "selections": SelectionStep,
    "intervals": IntervalStep,
    "controls": ControlStep,
    "video": VideoStep,
}


def ordered_steps(
    device: MediaDevice, config: Config, trial: TryState | None = None
) -> list[AnyStep]:
    """Resolve and validate a whole config against the cached graph. Nothing is written."""
    steps = [
        s for path, setting in config.settings() for s in steps_of(device, path, setting, trial)
    ]
    _refuse_contradictions(steps)
    return in_order(steps, device.graph)


def steps_of(
    device: MediaDevice, path: str, setting: Setting, trial: TryState | None
) -> list[AnyStep]:
    """Resolve the setting at `path` of a config."""
    try:
        step = _STEP_OF_SECTION[path.partition("[")[0]](device, setting, trial)
    except MediadError as error:
        raise at_step(error, path) from None
    step.path = path
    return [*step.by_phase()] if isinstance(step, ControlStep) else [step]


def at_step(error: MediadError, path: str) -> MediadError:
    """Say which setting of a config an error is about."""
    if path and "step" not in error.data:
        error.message = f"{path}: {error.message}"
    return error.concerning(step=path or None)


def in_order(steps: list[AnyStep], graph: Graph) -> list[AnyStep]:
    """Sort by phase, then from upstream to downstream, then by the way through each entity."""
    if len({step.entity.id for step in steps}) <= 1:  # Spares sorting a large graph.
        return sorted(steps, key=lambda step: (step.phase, step.position))
    switched = {
        (step.link.source, step.link.sink): step.setting.enabled
        for step in steps
        if isinstance(step, LinkStep)
    }
    links = [x for x in graph.topology.links if switched.get((x.source, x.sink), x.enabled)]
    rank = {id_: i for i, id_ in enumerate(upstream_first(graph.entities, links))}
    return sorted(steps, key=lambda step: (step.phase, rank[step.entity.id], step.position))


def upstream_first(entity_ids: Iterable[int], links: Iterable[Link]) -> list[int]:
    """Sort entities so that each follows those that feed it. Loops are cut at the lowest id."""
    feeds = defaultdict(list)
    waiting_for: Counter[int] = Counter()
    for link in links:
        feeds[link.source.entity_id].append(link.sink.entity_id)
        waiting_for[link.sink.entity_id] += 1
    queue = sorted((bool(waiting_for[id_]), id_) for id_ in entity_ids)
    done: dict[int, None] = {}
    while queue:
        _, id_ = heapq.heappop(queue)
        if id_ not in done:
            done[id_] = None
            for fed in feeds[id_]:
                waiting_for[fed] -= 1
                if not waiting_for[fed]:
                    heapq.heappush(queue, (False, fed))
    return list(done)


def _refuse_contradictions(steps: list[AnyStep]) -> None:
    """Since order means nothing in a config, it cannot decide between two values."""
    first: dict[tuple[int, str, str], AnyStep] = {}
    for step in steps:
        for field, value in step.asked.items():
            other = first.setdefault((step.entity.id, step.target, field), step)
            if other.asked[field] != value:
                why = f"contradicts {other.path} about {field} in the {step.target}"
                raise InvalidParams.at({f"config.{step.path}": why})
