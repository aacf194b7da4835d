"""Filling in the source and the video node that a wish leaves to us. Everything blocks."""

from collections.abc import Collection, Iterable, Sequence
from functools import partial

from mediad.devices.bridges import behind_bridges, crossing_to
from mediad.devices.device import ManagedDevice
from mediad.model.addressing import AUTO
from mediad.model.daemon.profiles import Intent
from mediad.model.device.topology import Entity
from mediad.model.errors import Ambiguous, NotFound
from mediad.model.pipeline.diagnosis import Wish
from mediad.model.settings.video import VideoFormatChange
from mediad.pipeline.apply.permission import Permission
from mediad.pipeline.camera.sinks import (
    Ranking,
    best_sink,
    blocked_nodes,
    picture_paths,
    ranked_sinks,
)
from mediad.pipeline.state.flow import Flow
from mediad.pipeline.state.load import read_flow
from mediad.profiles.planning import plan_beside
from mediad.text.cameras import means, name_among
from mediad.text.quoting import listed, quoted


def start_of(managed: ManagedDevice, source: str | int) -> Entity:
    """Return where a source's picture starts in a device: at the source, or at a bridge."""
    graph = managed.media.refresh()
    return crossing.bridge if (crossing := crossing_to(managed, source)) else graph.entity(source)


def free_sink(
    managed: ManagedDevice,
    wish: Wish,
    others: Sequence[Wish],
    permission: Permission,
    among: Collection[Entity] | None = None,
) -> tuple[Entity, list[Entity]]:
    """Return the best video node for a wish, and the camera's other nodes."""
    flow, start = read_flow(managed.media), start_of(managed, wish.source)
    blocked = [] if permission.withheld else blocked_nodes(managed.media, flow, start)
    theirs = (x for x in others if start not in flow.graph.matching(x.source))
    claimed = [] if crossing_to(managed, wish.source) else _nodes_of(flow, theirs)
    ranked = ranked_sinks(flow, start, [*blocked, *claimed])
    ranked = {node: x for node, x in ranked.items() if among is None or node in among}
    node = _best(managed, flow, wish, others, permission, ranked)
    return node, [x for x in picture_paths(flow, start) if x != node]


def remark_on_choice(node: Entity, rest: list[Entity]) -> list[str]:
    others = listed((x.name for x in rest), 4)
    return [f"the node is {quoted(node.name)}; the camera also reaches {others}"] if rest else []


def with_source(managed: ManagedDevice, wish: Intent) -> Intent:
    """A profile with no source is for the only camera that its device has, or is fed by."""
    graph = managed.media.graph
    if wish.source != AUTO:  # A webcam's name may also be that of its video node.
        named = [x for x in graph.topology.entities if means(str(wish.source), x.camera)]
        is_hidden = len(named) == 1 and graph.matching(wish.source) != named
        return wish.model_copy(update={"source": graph.selector(*named)}) if is_hidden else wish
    devices = (x.media for x in (managed, *(behind for _, behind in behind_bridges(managed))))
    ids = [
        x.camera
        for y in devices
        for x in y.graph.topology.entities
        if x.camera and not y.habits.of(x).bridge
    ]
    if not ids:
        raise NotFound("the device has no camera yet")
    if len(ids) > 1:
        names = [name_among(x, ids) for x in sorted(ids)]
        why = f"the device has {len(ids)} cameras; give one of {listed(names, 16)} as the source"
        raise Ambiguous(why, candidates=names)
    return wish.model_copy(update={"source": ids[0]})


def with_sink(
    managed: ManagedDevice, wish: Intent, others: Sequence[Wish], permission: Permission
) -> Intent:
    """A profile avoids other profiles' nodes. One in use may be its own, from before a restart."""
    if wish.sink != AUTO:
        return wish
    flow, start = read_flow(managed.media), start_of(managed, wish.source)
    ranked = ranked_sinks(flow, start, _nodes_of(flow, others))
    node = _best(managed, flow, wish, others, permission, ranked)
    return wish.model_copy(update={"sink": flow.graph.selector(node)})


def _nodes_of(flow: Flow, wishes: Iterable[Wish]) -> list[Entity]:
    return [node for wish in wishes for node in flow.graph.matching(wish.sink)]


def _best(
    managed: ManagedDevice,
    flow: Flow,
    wish: Wish,
    others: Sequence[Wish],
    permission: Permission,
    ranked: Ranking,
) -> Entity:
    if crossing := crossing_to(managed, wish.source):  # The bridge shows only the present mode.
        pixelformat = wish.output.model_dump(include={"pixelformat"}) if wish.output else {}
        wish = Wish(source=crossing.bridge.id, output=VideoFormatChange(**pixelformat))
    plan_for = partial(
        plan_beside, managed.media, others=others, permission=permission, detect=True
    )
    return best_sink(flow, wish, ranked, plan_for)
