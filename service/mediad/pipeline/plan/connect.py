"""From a wish to a plan: the route pass, and the other four for each route in turn."""

from collections.abc import Callable, Sequence
from itertools import islice
from typing import TypeVar

from mediad.kernel.media import MediaDevice
from mediad.model.device.topology import Entity
from mediad.model.errors import NotFound, Rejected
from mediad.model.pipeline.diagnosis import Planned, Wish
from mediad.pipeline.apply.permission import UNRECORDED, Permission
from mediad.pipeline.check.starting import needed_node
from mediad.pipeline.check.verdicts import require_video_node
from mediad.pipeline.plan.draft import Draft
from mediad.pipeline.plan.paths import Path, paths, reachable_nodes
from mediad.pipeline.plan.picture import FailsTheCheck, Picture
from mediad.pipeline.plan.survey import Survey
from mediad.pipeline.plan.trial import Trial
from mediad.pipeline.plan.wiring import linked, orient, wire
from mediad.pipeline.state.detection import new_standard, new_timings
from mediad.pipeline.state.flow import Flow
from mediad.pipeline.state.load import read_flow
from mediad.text.quoting import listed, quoted

MAX_PATHS = 8
_T = TypeVar("_T")


def plan(
    device: MediaDevice,
    wish: Wish,
    *,
    detect: bool = False,
    permission: Permission = UNRECORDED,
    beside: Sequence[Wish] = (),
) -> Planned:
    """Return a config that connects a source to a video node, or say where the way ends.

    With `detect`, a receiver is planned for the signal that it detects, not the one it is set to.
    The wishes `beside` this one are met too, where they share its source and are linked.
    """
    return on_a_route(
        device,
        wish,
        lambda trial, survey, wired: Picture(trial, survey, wired, wish).plan(beside),
        detect=detect,
        permission=permission,
        is_a_way_round=lambda planned: not (wish.strict and planned.displaced),
    )


def on_a_route(
    device: MediaDevice,
    wish: Wish,
    work: Callable[[Trial, Survey, Draft], _T],
    *,
    detect: bool,
    permission: Permission,
    is_a_way_round: Callable[[_T], bool] = bool,
) -> _T:
    """Wire each of a wish's routes in turn, until `work` is not rejected on one."""
    flow = read_flow(device, as_before=True, named=device.refresh().entity(wish.sink))
    source, sink = flow.graph.entity(wish.source), flow.graph.entity(wish.sink)
    require_video_node(flow, sink)
    task = f"cannot connect {quoted(source.name)} to {quoted(sink.name)}"
    if flow.is_metadata_node(source):
        raise Rejected(f"{task}: that node gives parameters, and no pictures", entity=source.name)

    def along(path: Path, *, keep_branches: bool) -> _T:
        wired = Draft(flow)
        way = wire(device, permission, wired, path, keep_branches=keep_branches)
        orient(wired, way, wish)
        wired.require(sink, flow.habits.of(sink).requires.controls)
        signal = new_timings(flow, way[0]) if detect else None
        if detect and not (signal or permission.withheld):  # Detecting may disturb a decoder.
            signal = new_standard(device, flow, way[0])
        if signal:
            wired.set(signal.section, source.id, **{signal.field: "detected"})
        with linked(device, permission, flow, path) as left, Trial(device, wired, left) as trial:
            return work(trial, Survey(trial, way, signal), wired)

    failures: list[NotFound | Rejected] = []
    for path in islice(paths(flow, source, sink), MAX_PATHS):
        try:
            _require_no_fed_node(flow, source, path)
            try:
                result = along(path, keep_branches=True)
            except FailsTheCheck:
                result = along(path, keep_branches=False)
            if not failures or is_a_way_round(result):
                return result
        except Rejected as failure:
            failures.append(failure)
    raise (failures or [no_way(flow, source)])[0].within(task).concerning(entity=source.name)


def _require_no_fed_node(flow: Flow, source: Entity, path: Path) -> None:
    for entity in (flow.entity(link.sink) for link in path):
        if needed := needed_node(flow, entity):
            others = [x.name for x in reachable_nodes(flow, source, avoiding=entity)]
            raise Rejected(
                f"{quoted(entity.name)} runs only while a program feeds {quoted(needed.name)} "
                f"with its settings, as libcamera does. Use libcamera"
                + (f", or connect to {quoted(others[0])}" if others else ""),
                entity=entity.name,
                near=others,
            )


def no_way(flow: Flow, source: Entity) -> NotFound:
    names = [node.name for node in reachable_nodes(flow, source)]
    others = f"it can reach {listed(names)}" if names else "it can reach no video node"
    if flow.hidden_routes:
        others += ", as routes cannot be changed while the kernel's streams API is off"
    return NotFound(f"no links lead there; {others}", near=names)
