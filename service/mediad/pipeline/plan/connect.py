"""Working out how a source's picture gets to a video node. Nothing is changed."""

from contextlib import suppress
from itertools import islice

from mediad.kernel.media import MediaDevice
from mediad.model.device.topology import Entity
from mediad.model.errors import NotFound, Rejected
from mediad.model.pipeline.diagnosis import Plan, Planned
from mediad.pipeline.check.pipelines import node_problems
from mediad.pipeline.check.problems import ends_of, errors
from mediad.pipeline.check.verdicts import require_video_node
from mediad.pipeline.plan.dead_ends import DeadEnd
from mediad.pipeline.plan.draft import Detection, Draft
from mediad.pipeline.plan.negotiation import Goal, Negotiation, heads
from mediad.pipeline.plan.nodes import Nodes
from mediad.pipeline.plan.paths import Path, paths, reachable_nodes
from mediad.pipeline.plan.signals import new_standard, new_timings
from mediad.pipeline.plan.wiring import cut_branches, wire
from mediad.pipeline.state.flow import End, Flow
from mediad.pipeline.state.load import read_flow
from mediad.text.quoting import listed, quoted

MAX_PATHS = 8


def plan(device: MediaDevice, wish: Plan, *, detect: bool = False) -> Planned:
    """Return a config that connects a source to a video node, or say where the way ends.

    With `detect`, a receiver is planned for the signal that it detects, not the one it is set to.
    """
    planner = _Planner(device, wish, detect)
    failures = []
    for path in planner.paths():
        try:
            return planner.along(path)
        except Rejected as failure:
            failures.append(failure)
    raise failures[0]


class _Planner:
    def __init__(self, device: MediaDevice, wish: Plan, detect: bool) -> None:
        self._detect = detect
        graph = device.refresh()
        self._source, self._sink = graph.entity(wish.source), graph.entity(wish.sink)
        self._device, self._flow = device, read_flow(device)
        require_video_node(self._flow, self._sink)
        self._format = wish.format.model_dump() if wish.format else {}
        self._output = wish.output.model_dump() if wish.output else {}
        self._task = f"connect {quoted(self._source.name)} to {quoted(self._sink.name)}"

    def paths(self) -> list[Path]:
        found = list(islice(paths(self._flow, self._source, self._sink), MAX_PATHS))
        if not found:
            raise self._no_way()
        self._require_possible_output(End.at(found[0][-1].sink))
        return found

    def along(self, path: Path) -> Planned:
        """Plan with the idle branches kept where they can be, and failing that, cut off."""
        draft = self._draft(path, keep_branches=True)
        if errors(node_problems(draft.flow, self._sink)):
            draft = self._draft(path, keep_branches=False)
        for left in errors(node_problems(draft.flow, self._sink)):
            end = ends_of(left)[-1]
            entity = self._flow.entity(end).name
            raise Rejected(f"cannot {self._task}: {left.message}", entity=entity, pad=end.pad)
        queue = draft.flow.queue(self._sink)
        return Planned(
            config=draft.config(),
            path=[self._source.name, *(link.sink.entity for link in path)],
            node=self._sink.node,
            output=queue.format if queue else None,
            displaced=[node.name for node in self._displaced(draft.flow)],
        )

    def _draft(self, path: Path, keep_branches: bool) -> Draft:
        draft = Draft(self._flow)
        goal = Goal(path, self._sink.id, self._output)
        with Negotiation(self._device, draft, goal) as negotiation:
            try:
                head = wire(self._device, draft, path)
                cut_branches(draft, path, only_shared=keep_branches)
                negotiation.settle(head, self._format, self._detection(head))
            except DeadEnd as dead_end:
                raise negotiation.explain(dead_end, self._task) from None
            if errors(node_problems(flow := draft.flow, self._sink)):
                # Other sources share the pipeline, so the kernel validates their links too.
                for other in heads(flow, flow.pipeline(head.pad_key)):
                    with suppress(DeadEnd):
                        negotiation.settle(other)
        return draft

    def _detection(self, head: End) -> Detection | None:
        if not self._detect:
            return None
        return new_timings(self._flow, head) or new_standard(self._device, self._flow, head)

    def _require_possible_output(self, node: End) -> None:
        """Spare the search, if the video node itself refuses the wish."""
        nodes = Nodes(self._device, Draft(self._flow))
        if self._output and self._flow.queue(self._sink):
            try:
                nodes.grant(node, self._output)
            except DeadEnd as dead_end:
                raise dead_end.as_error(self._flow, self._task, *nodes.on_offer(node)) from None

    def _displaced(self, after: Flow) -> list[Entity]:
        before = self._flow
        others = (x for x in before.graph.topology.entities if x.id != self._sink.id)
        return [
            node
            for node in others
            for end in before.inputs(node)
            if before.source_of(end) not in (None, after.source_of(end))
        ]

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
