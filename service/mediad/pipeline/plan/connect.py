"""Working out how a source's picture gets to a video node."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from itertools import islice

from mediad.kernel.media import MediaDevice
from mediad.model.errors import NotFound, Rejected
from mediad.model.pipeline.diagnosis import Planned, Wish
from mediad.pipeline.apply.permission import UNRECORDED, Permission
from mediad.pipeline.check.pipelines import node_problems
from mediad.pipeline.check.problems import ends_of, errors
from mediad.pipeline.check.shape import shape_at
from mediad.pipeline.check.starting import STARTING, needed_node
from mediad.pipeline.check.verdicts import require_video_node
from mediad.pipeline.plan import remarks
from mediad.pipeline.plan.dead_ends import DeadEnd
from mediad.pipeline.plan.draft import Detection, Draft, RateChoice
from mediad.pipeline.plan.goal import Goal
from mediad.pipeline.plan.negotiation import Negotiation, heads
from mediad.pipeline.plan.neighbours import Neighbours
from mediad.pipeline.plan.nodes import Nodes
from mediad.pipeline.plan.paths import Path, paths, reachable_nodes
from mediad.pipeline.plan.rate import Rate, no_such_rate
from mediad.pipeline.plan.signals import new_standard, new_timings, signal_rate
from mediad.pipeline.plan.webcam import choose_mode
from mediad.pipeline.plan.wiring import cut_branches, unlink_waited_for, while_linked, wire
from mediad.pipeline.state.flow import End
from mediad.pipeline.state.load import read_flow
from mediad.pipeline.state.rate import present_rate, rounded
from mediad.text.quoting import listed, quoted

MAX_PATHS = 8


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
    """
    planner = _Planner(device, wish, detect, permission)
    failures = []
    for path in planner.paths():
        try:
            return planner.along(path)
        except Rejected as failure:
            failures.append(failure)
    raise failures[0]


class _Planner:
    def __init__(self, device: MediaDevice, wish: Wish, detect: bool, moment: Permission) -> None:
        graph = device.refresh()
        self._source, self._sink = graph.entity(wish.source), graph.entity(wish.sink)
        self._device, self._wish, self._detect, self._moment = device, wish, detect, moment
        self._flow = read_flow(device)
        require_video_node(self._flow, self._sink)
        self._neighbours = Neighbours(self._flow, self._source, self._sink)
        self._output = wish.output.model_dump() if wish.output else {}
        self._node_rate: RateChoice | None = None
        self._task = f"connect {quoted(self._source.name)} to {quoted(self._sink.name)}"

    def paths(self) -> list[Path]:
        flow = self._flow
        if flow.is_metadata_node(self._source):
            raise self._refusal(f"{quoted(self._source.name)} gives parameters, and no pictures")
        found = list(islice(paths(flow, self._source, self._sink), MAX_PATHS))
        if not found:
            raise self._no_way()
        node, nodes = End.at(found[0][-1].sink), Nodes(self._device, Draft(flow))
        if (self._output or self._wish.fps) and self._is_webcam(found[0]):
            self._output, self._node_rate = choose_mode(
                self._device, flow, node, self._output, self._wish.fps, self._task
            )
        if self._output and flow.queue(self._sink):
            try:
                nodes.grant(node, self._output)  # Spares the search, if the node itself refuses.
            except DeadEnd as dead_end:
                raise dead_end.as_error(flow, self._task, *nodes.on_offer(node)) from None
        return found

    def along(self, path: Path) -> Planned:
        """Plan with the idle branches kept where they can be, and failing that, cut off."""
        self._require_no_fed_node(path)
        for keep_branches in (True, False):
            wired = Draft(self._flow)
            try:
                head = wire(self._device, wired, path)
            except DeadEnd as dead_end:
                raise dead_end.as_error(self._flow, self._task, [], []) from None
            unlinked = unlink_waited_for(wired, path)
            cut_branches(wired, path, only_shared=keep_branches)
            detection = self._detection(head)
            negotiate = partial(self._negotiate, wired, path, head, detection)
            draft = while_linked(self._device, self._moment, self._flow, path, negotiate)
            if not (left := errors(problems := node_problems(draft.flow, self._sink))):
                warnings = [x.message for x in problems if x.kind in (*STARTING, "no_signal")]
                notes = [remarks.on_unlinked(unlinked)] * bool(unlinked) + warnings
                return self._result(draft, path, head, detection, notes)
        end = ends_of(left[0])[-1]
        raise self._refusal(left[0].message, entity=self._flow.entity(end).name, pad=end.pad)

    def _negotiate(self, wired: Draft, path: Path, head: End, detection: Detection | None) -> Draft:
        """Find formats that leave the source's other nodes theirs, or else any."""
        wish, rate = self._wish, None
        if self._node_rate:
            wired.adopt([self._node_rate])
        elif wish.fps:
            signal = detection.fps if detection else signal_rate(self._flow, head)
            rate = Rate(self._device, self._flow, head, wish.fps, signal, self._moment)
        goal = Goal(head, path, self._sink.id, self._output, wish.fit == "stretch", wish.align)
        goal = goal._replace(set_rate=rate.in_mode if rate else None)
        kept, kept_links = self._neighbours.to_keep(wired.flow)
        if kept:
            with suppress(Rejected):
                return self._reach(
                    wired.copy(), goal._replace(kept=kept, kept_links=kept_links), detection
                )
        try:
            return self._reach(wired, goal, detection)
        except Rejected as failure:
            raise (rate and rate.refusal(self._task)) or failure from None

    def _reach(self, draft: Draft, goal: Goal, detection: Detection | None) -> Draft:
        at_source = self._wish.format.model_dump() if self._wish.format else {}
        with Negotiation(self._device, draft, goal) as negotiation:
            try:
                negotiation.settle(goal.head, at_source, detection)
            except DeadEnd as dead_end:
                raise negotiation.explain(dead_end, self._task) from None
            # Embedded data follows the mode, and the kernel validates other sources' links too.
            flow = draft.flow
            own = [(self._source.id, pad.index) for pad in self._source.pads]
            pads = dict.fromkeys(own + flow.pipeline(goal.head.pad_key))
            others = [x for x in heads(flow, pads) if x != goal.head]
            is_broken = others and errors(node_problems(flow, self._sink))
            for other in others:
                if is_broken or other.entity_id == self._source.id:
                    with suppress(DeadEnd):
                        negotiation.settle(other)
        return draft

    def _result(
        self, draft: Draft, path: Path, head: End, detection: Detection | None, notes: list[str]
    ) -> Planned:
        flow, node = draft.flow, draft.flow.inputs(self._sink)[0]
        if self._wish.fps and not draft.fps:
            raise no_such_rate(self._task, self._wish.fps, self._source.name, {}, is_stepless=False)
        shape, resized = shape_at(flow, node), self._neighbours.resized(flow)
        unwanted = [remarks.on_neighbour(change) for change in resized]
        if shape.is_distorted and self._wish.fit != "stretch":
            unwanted.append(remarks.on_distortion(shape))
        if unwanted and self._wish.strict:
            changes = [change.model_dump() for change in resized]
            raise self._refusal(f"{unwanted[0]}. Drop strict to allow that", resized=changes)
        queue = flow.nodes[self._sink.id].queue_for(flow.formats.get(flow.feeders(node)[0]))
        return Planned(
            config=draft.config(),
            path=[self._source.name, *(link.sink.entity for link in path)],
            node=self._sink.node,
            output=queue.format if queue else None,
            fps=rounded(draft.fps or self._unchanged_rate(draft, head, detection) or 0),
            displaced=self._neighbours.displaced(flow),
            resized=resized,
            remarks=[
                *remarks.on_picture(flow, head, node, shape),
                *unwanted,
                *notes,
            ],
        )

    def _is_webcam(self, path: Path) -> bool:
        """Whether no pad on the way has a format, so that all is up to the video node."""
        return not any(End.at(link.source) in self._flow.formats for link in path)

    def _detection(self, head: End) -> Detection | None:
        if not self._detect:
            return None
        return new_timings(self._flow, head) or new_standard(self._device, self._flow, head)

    def _unchanged_rate(self, draft: Draft, head: End, detection: Detection | None) -> float | None:
        """A sensor in a new mode takes a rate that only setting that mode would tell."""
        if signal := detection.fps if detection else signal_rate(self._flow, head):
            return signal
        is_unchanged = draft.flow.formats.get(head) == self._flow.formats.get(head)
        state = self._flow.states[head.entity_id]
        return present_rate(self._device, self._source, state) if is_unchanged else None

    def _require_no_fed_node(self, path: Path) -> None:
        flow = self._flow
        for entity in (flow.entity(link.sink) for link in path):
            if needed := needed_node(flow, entity):
                others = [x.name for x in reachable_nodes(flow, self._source, avoiding=entity)]
                raise self._refusal(
                    f"{quoted(entity.name)} runs only while a program feeds {quoted(needed.name)} "
                    f"with its settings, as libcamera does. Use libcamera"
                    + (f", or connect to {quoted(others[0])}" if others else ""),
                    entity=entity.name,
                    near=others,
                )

    def _refusal(self, why: str, **data: object) -> Rejected:
        return Rejected(f"cannot {self._task}: {why}", **{"entity": self._source.name} | data)

    def _no_way(self) -> NotFound:
        names = [node.name for node in reachable_nodes(self._flow, self._source)]
        others = f"it can reach {listed(names)}" if names else "it can reach no video node"
        if self._flow.hidden_routes:
            others += ", as routes cannot be changed while the kernel's streams API is off"
        return NotFound(
            f"cannot {self._task}: no links lead there; {others}",
            entity=self._source.name,
            near=names,
        )
