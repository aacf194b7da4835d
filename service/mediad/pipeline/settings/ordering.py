"""From a config, whose settings are in any order, to the order that drivers need."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterable
from contextlib import suppress
from typing import Any, NamedTuple

from mediad.kernel.media import MediaDevice
from mediad.kernel.try_state import TryState
from mediad.model.device.graph import Graph
from mediad.model.device.topology import Entity, Link
from mediad.model.errors import InvalidParams, MediadError
from mediad.model.settings.config import Config
from mediad.pipeline.settings.base import AnyStep
from mediad.pipeline.settings.table import ROWS


class Item(NamedTuple):
    """A setting of a config, with its entity if that is known."""

    path: str
    row: type[AnyStep]
    setting: Any
    entity: Entity | None

    def steps(self, device: MediaDevice, trial: TryState | None) -> list[AnyStep]:
        with AtStep(self.path):
            return self.row(device, self.setting, trial, self.path).parts()


def in_order(config: Config, graph: Graph | None) -> list[Item]:
    """Sort by phase, then from upstream to downstream, then by the way through each entity."""
    items = []
    for path, setting in config.settings():
        row, entity = ROWS[path.partition("[")[0]], None
        with suppress(MediadError):  # Whoever uses the setting reports that.
            entity = graph.resolve(row.address(setting)) if graph else None
        items.append(Item(path, row, setting, entity))
    are_several = len({item.entity.id for item in items if item.entity}) > 1
    rank = _ranks(config, graph) if graph and are_several else {}  # Spares sorting a large graph.

    def place(item: Item) -> tuple[object, ...]:
        phase, position = item.row.turn(item.setting, item.entity)
        return phase, rank.get(item.entity.id, 0) if item.entity else 0, position

    return sorted(items, key=place)


def ordered_steps(
    device: MediaDevice, config: Config, trial: TryState | None = None, *, only_look: bool = False
) -> list[AnyStep]:
    """Resolve and validate a whole config against the cached graph. Nothing is written."""
    steps = [step for item in in_order(config, device.graph) for step in item.steps(device, trial)]
    _refuse_contradictions(steps)
    for step in steps:
        step.only_looks = only_look
    return sorted(steps, key=lambda step: step.phase)  # Parts may be due at different times.


class AtStep(NamedTuple):
    """Says in its block's error which setting of a config that is about."""

    path: str

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if isinstance(error, MediadError) and "step" not in error.data:
            error.within(self.path).concerning(step=self.path)


def _ranks(config: Config, graph: Graph) -> dict[int, int]:
    """Number the entities along the links that are enabled once `config` is in place."""
    switched = {}
    for setting in config.links:
        with suppress(MediadError):
            switched[id(graph.link(setting.source, setting.sink))] = setting.enabled
    links = [link for link in graph.topology.links if switched.get(id(link), link.enabled)]
    return {id_: rank for rank, id_ in enumerate(upstream_first(graph.entities, links))}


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
