"""From a candidate to a draft that the drivers have agreed to, or to a refusal."""

from collections.abc import Iterator, Sequence
from math import ceil

from mediad.pipeline.check.pipelines import node_problems
from mediad.pipeline.check.problems import errors
from mediad.pipeline.plan.carrier import Carrier
from mediad.pipeline.plan.choose import choose, fails_alike
from mediad.pipeline.plan.draft import Draft
from mediad.pipeline.plan.request import Candidate, Offer, Output, Refusal, Request
from mediad.pipeline.plan.survey import Survey
from mediad.pipeline.plan.trial import Trial
from mediad.pipeline.state.rate import VBLANK, interval_of
from mediad.pipeline.state.units import EXPOSURE_MARGIN

MAX_CANDIDATES = 32


def outcomes(
    trial: Trial,
    survey: Survey,
    wired: Draft,
    request: Request,
    offers: Sequence[Sequence[Offer]],
    left: list[Candidate],
) -> Iterator[tuple[Candidate, Draft | Refusal]]:
    """Verify the candidates that are `left` in turn, up to the first that the drivers agree to."""
    ours = request.outputs[0]
    for _ in range(MAX_CANDIDATES):
        if not left:
            return
        best, draft = left[0], wired.copy()
        if not (refusal := verify(trial, survey, draft, ours, best)):
            yield best, draft
            return
        yield best, refusal
        left = [x for x in left if not fails_alike(best, refusal, x)]
        is_last = not left or (ours.is_largest and left[0].mode.frame.size != best.mode.frame.size)
        if refusal.is_about_size and is_last and not (ours.aim.width or ours.aim.height):
            # With no size named, the one that the driver has rounded to will do.
            size = best.branches[0].layout.frame.size._asdict() | refusal.instead
            rounded = ours._replace(aim=ours.aim._replace(**size))
            left[:0] = choose(request._replace(outputs=(rounded, *request.outputs[1:])), offers)
            ours = rounded


def verify(
    trial: Trial, survey: Survey, draft: Draft, ours: Output, candidate: Candidate | None
) -> Refusal | None:
    """Add formats and a rate to a draft. With no candidate, the source keeps its format."""
    flow, head = trial.flow, ours.way[0]
    image = candidate.mode.image if candidate and not survey.is_webcam else flow.formats.get(head)
    if candidate and image and trial.is_adjustable(head):
        if survey.sensor and not survey.sensor.confirms(candidate.mode):
            return Refusal(head, f"does not take {image}")
        for end in (*trial.generator_sinks(head), head):
            draft.set_pad(end, image, {"crop": crop} if (crop := candidate.mode.crop) else {})
        if choice := trial.mode_choice(head, image):
            draft.set_controls(head.entity_id, choice)
    carrier = Carrier(trial, ours, candidate.branches if candidate else ())
    if refusal := carrier.carry(draft, head, image):
        return refusal
    # Embedded data follows the mode, and the kernel validates other sources' links too.
    own = [(head.entity_id, pad.index) for pad in flow.entity(head).pads]
    others = [x for x in draft.flow.heads(own + draft.flow.pipeline(head.pad_key)) if x != head]
    is_broken = others and errors(node_problems(draft.flow, flow.entity(ours.way[-1])))
    for other in (x for x in others if is_broken or x.entity_id == head.entity_id):
        carrier.mend(draft, other)
    if candidate and not candidate.mode.is_estimate:
        _set_rate(trial, survey, draft, ours, candidate)
    return None


def _set_rate(trial: Trial, survey: Survey, draft: Draft, ours: Output, chosen: Candidate) -> None:
    head, timing = ours.way[0], chosen.timing
    if timing and timing.interval:
        draft.set_interval(ours.way[-1] if survey.is_webcam else head, timing.interval)
    if not (timing and timing.controls and survey.sensor):
        return
    draft.set_controls(head.entity_id, timing.controls)
    node = trial.flow.entity(ours.way[-1])
    draft.require(node, trial.flow.habits.of(node).requires.for_controls)
    if limiter := survey.sensor.clock.limiter:
        draft.set_interval(limiter, interval_of(ceil(timing.fps - 0.01)))
    if {"exposure", VBLANK} <= {*(controls := survey.sensor.clock.controls).settings()}:
        # Most drivers keep exposure within the frame. Where its limit ignores the frame, we do.
        controls.refresh(["exposure"])
        limits = controls.infos["exposure"]
        exposure, vblank = (int(str(x)) for x in controls.get(["exposure", VBLANK]).values())
        longest = chosen.mode.image.height + timing.controls[VBLANK] - EXPOSURE_MARGIN
        if limits.maximum > trial.start.formats[head].height + vblank and exposure > longest:
            value = max(longest // limits.step * limits.step, limits.minimum)
            draft.set_controls(head.entity_id, {"exposure": value})
