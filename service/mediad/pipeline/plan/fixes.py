"""Configs that mend pipelines: the fixes of a check, and what a new signal makes necessary.

Setting the one pad at fault would mostly move the fault a link downstream. So a fix covers its
whole pipeline, and a problem is given it only if the rules then find neither it nor a new one.
"""

from collections.abc import Callable, Container
from functools import partial

from mediad.kernel.media import MediaDevice
from mediad.model.device.topology import Entity, Link
from mediad.model.errors import Gone, MediadError
from mediad.model.pipeline.diagnosis import Findings, Problem
from mediad.model.settings.config import Config
from mediad.pipeline.apply.permission import UNRECORDED, Permission
from mediad.pipeline.check.links import link_problems, rivals
from mediad.pipeline.check.pipelines import pipeline_problems
from mediad.pipeline.check.problems import ends_of, errors
from mediad.pipeline.check.starting import STARTING, waited_for
from mediad.pipeline.check.verdicts import Verdict, judge
from mediad.pipeline.plan.carrier import Carrier
from mediad.pipeline.plan.draft import Draft
from mediad.pipeline.plan.remarks import rejection
from mediad.pipeline.plan.trial import Trial
from mediad.pipeline.plan.wiring import unlink_waited_for
from mediad.pipeline.state.detection import new_timings
from mediad.pipeline.state.flow import End, Flow, PadKey
from mediad.pipeline.state.load import read_flow
from mediad.text.quoting import quoted

_SEVERITIES = ("error", "warning", "unknown")
_MENDED_WARNINGS = ("timings_mismatch", "stale_bayer_order")
_LOOSE_ENDS = ("unconnected_pad", "no_path")


def check(
    device: MediaDevice,
    sink: Entity | None = None,
    *,
    permission: Permission = UNRECORDED,
    fixes: bool = True,
) -> Findings:
    """Check the pipeline of the video node `sink`, or all. Only `fixes` need tries."""
    flow = read_flow(device, named=sink)
    fix, problems, trial_of = Draft(flow), [], partial(Trial, device, permission=permission)
    for pads, found in judge(flow, sink):
        problems += _with_fix(trial_of, fix, Verdict(pads, found), sink) if fixes else found
    problems.sort(key=lambda found: _SEVERITIES.index(found.severity))
    return Findings(ok=not errors(problems), problems=problems, fix=fix.config() if fix else None)


def carry(device: MediaDevice, source: Entity) -> Config:
    """Return what takes a source's present format down the enabled links, to the video nodes."""
    draft = Draft(flow := read_flow(device))
    pads = [(source.id, pad.index) for pad in source.pads if pad.is_source]
    with Trial(device, draft, UNRECORDED) as trial:
        for head in (End(*pad, stream) for pad in pads for stream in flow.streams(pad)):
            if refusal := Carrier(trial).carry(draft, head, flow.formats.get(head)):
                raise rejection(trial, refusal).within(f"cannot follow {quoted(source.name)}")
    return draft.config()


def _with_fix(
    trial_of: Callable[[Draft], Trial], fixes: Draft, verdict: Verdict, sink: Entity | None
) -> list[Problem]:
    """Add one pipeline's fix to `fixes`, and to those of its problems that it ends."""
    pads, problems = verdict
    due = [x for x in problems if x.severity == "error" or x.kind in _MENDED_WARNINGS]
    if not (due and pads):
        return problems
    draft, known = Draft(fixes.flow), _errors(fixes.flow, pads)
    fresh, seen = due, set(known)
    try:
        # A link that was switched may bring more pads, and their faults.
        while fresh and pads:
            in_the_way = [x for x in errors(fresh) if _is_in_the_way(draft.flow, x, pads[0])]
            _rewire(draft, fresh, in_the_way)
            if sink and draft.flow.source_of_node(sink) and waited_for(draft.flow, sink):
                unlink_waited_for(draft, sink)  # As on a Pi 5, after libcamera.
                pads = draft.flow.pipeline_of(sink)
            elif in_the_way:  # What was cut off needs no mending.
                fed = [x for x in pads if draft.flow.source_of_node(draft.flow.entity(End(*x)))]
                pads = _reach(draft.flow, fed)
            found = _errors(draft.flow, pads)
            fresh = [x for key, x in found.items() if key not in seen]
            seen.update(found)
        _reformat(trial_of(draft), draft, pads)
    except Gone:
        raise
    except MediadError:
        return problems  # A driver that cannot be asked must not cost us the diagnosis.
    left = _errors(draft.flow, pads).keys()
    mended = [x for x in due if _is_mended(x, draft, left)]
    if not (draft and mended and left <= known.keys()):
        return problems
    fixes.absorb(draft)
    # What a node that cannot be asked would need depends on the fix.
    new = {_identity(x): x for x in _problems(draft.flow, pads) if x.kind == "unknown_format"}
    new |= {_identity(x): x.model_copy(update={"fix": draft.config()}) for x in mended}
    return [new.get(_identity(x), x) for x in problems]


def _is_in_the_way(flow: Flow, found: Problem, start: PadKey) -> bool:
    """Whether a problem ends only with its link, such as another node's for a missing stream."""
    if found.kind != "missing_stream":
        return found.kind in STARTING
    end = ends_of(found)[-1]
    stream = flow.habits.of(flow.entity(end)).stream
    return isinstance(stream, int) and stream > 0 and end.pad_key != start


def _rewire(draft: Draft, problems: list[Problem], in_the_way: list[Problem]) -> None:
    for found in errors(problems):
        if found in in_the_way:
            ends = [end._replace(stream=0) for end in ends_of(found)]
            for link in draft.flow.enabled_links(ends[-1].pad_key):
                if [End.at(link.source), End.at(link.sink)] == ends:
                    draft.switch(link, False)
        elif found.kind == "wrong_control":
            node = draft.flow.entity(ends_of(found)[-1])
            draft.require(node, draft.flow.habits.of(node).requires.controls)
        else:
            mend = _link_up if found.kind in _LOOSE_ENDS else _keep_one_link
            mend(draft, ends_of(found)[-1])


def _reformat(trial: Trial, draft: Draft, pads: list[PadKey]) -> None:
    with trial:
        carrier = Carrier(trial)
        for head in draft.flow.heads(_reach(draft.flow, pads)):
            detected = new_timings(draft.flow, head)
            if not carrier.mend(draft, head, detected.size if detected else {}) and detected:
                draft.set("timings", head.entity_id, timings="detected")


def _link_up(draft: Draft, end: End) -> None:
    """Enable a sink's link, if only one has a camera's picture to give and it displaces none."""
    flow = draft.flow
    links = flow.links(end.pad_key) if flow.is_sink(end) else []
    sources = {x: flow.source_of(End.at(x.source)) for x in links if not x.immutable}
    live = [link for link, source in sources.items() if source and not flow.is_video(source)]
    if len(live) == 1 and not rivals(flow, live[0]):
        draft.switch(live[0], True)


def _keep_one_link(draft: Draft, end: End) -> None:
    flow = draft.flow

    def merit(link: Link) -> tuple[bool, ...]:
        is_valid = not errors(link_problems(flow, link))
        return link.immutable, flow.source_of(End.at(link.source)) is not None, is_valid

    for link in sorted(flow.enabled_links(end.pad_key), key=merit, reverse=True)[1:]:
        draft.switch(link, False)


def _is_mended(found: Problem, draft: Draft, left: Container[object]) -> bool:
    end, graph = ends_of(found)[-1], draft.flow.graph
    if found.kind == "timings_mismatch":
        return any(graph.resolve(x).id == end.entity_id for x in draft.config().timings)
    if found.kind == "no_path":
        return draft.flow.source_of(end) is not None
    return _identity(found) not in left


def _errors(flow: Flow, pads: list[PadKey]) -> dict[object, Problem]:
    return {_identity(x): x for x in errors(_problems(flow, pads))}


def _problems(flow: Flow, pads: list[PadKey]) -> list[Problem]:
    return pipeline_problems(flow, _reach(flow, pads))


def _reach(flow: Flow, pads: list[PadKey]) -> list[PadKey]:
    """Return `pads` and all that newly enabled links have joined to them."""
    reached: dict[PadKey, None] = {}
    for pad in pads:
        if pad not in reached:
            reached |= dict.fromkeys(flow.pipeline(pad))
    return list(reached)


def _identity(found: Problem) -> object:
    return found.kind, found.severity, *ends_of(found)
