"""Which cameras of a device can run at once, and on which nodes. It goes by the graph alone."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from mediad.model.device.topology import Entity
from mediad.pipeline.camera.sinks import picture_paths, ranked_sinks
from mediad.pipeline.check.links import rivals
from mediad.pipeline.plan.paths import Path
from mediad.pipeline.state.flow import Flow

_MOST_TRIED = 2000


class _Use(NamedTuple):
    node: Entity
    path: Path
    needs: frozenset[object]
    """The path's links, and the pads on it that carry only one picture."""
    excludes: frozenset[object]


def usable_sinks(
    flow: Flow, cameras: Sequence[Entity], kept: Sequence[tuple[Entity, Entity]]
) -> list[Entity]:
    """Return the first camera's nodes that leave room for the most of the others.

    `kept` has the cameras that are connected already, each with its node.
    """
    linked = (x for camera, node in kept for x in _uses(flow, camera) if x.node == node)
    # A camera's cheapest way to its node is the one in use.
    fixed = [*{x.node: x for x in reversed([*linked])}.values()]
    first, *others = (_uses(flow, x) for x in cameras)
    room = {
        x: max(islice(_counts(others, [*fixed, x]), _MOST_TRIED)) for x in first if _fits(x, fixed)
    }
    return [*{x.node: None for x, count in room.items() if count == max(room.values())}]


def _counts(waiting: list[list[_Use]], taken: list[_Use]) -> Iterator[int]:
    """Yield how many of the `waiting` cameras run, for each way to serve them."""
    if not waiting:
        yield 0
        return
    for use in (x for x in waiting[0] if _fits(x, taken)):
        for count in _counts(waiting[1:], [*taken, use]):
            yield count + 1
            if count + 1 == len(waiting):
                return
    yield from _counts(waiting[1:], taken)


def _fits(use: _Use, taken: list[_Use]) -> bool:
    return all(use.needs.isdisjoint(x.excludes) and x.needs.isdisjoint(use.excludes) for x in taken)


def _uses(flow: Flow, camera: Entity) -> list[_Use]:
    ways = picture_paths(flow, camera)
    return [
        _use(flow, node, path) for node in ranked_sinks(flow, camera) for path in ways[node][:2]
    ]


def _use(flow: Flow, node: Entity, path: Path) -> _Use:
    """A pad takes several pictures only where routes part them again."""
    all_enabled = replace(flow, enabled=frozenset(flow.graph.topology.links))
    own = {pad for x in path if x.sink.entity_id not in flow.routes for pad in (x.source, x.sink)}
    shut_out = {rival for link in path for rival in rivals(all_enabled, link)}
    return _Use(node, path, frozenset({*path, *own}), frozenset(own | shut_out))
