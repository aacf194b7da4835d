"""Words for people: why a wish is refused, and what to know of a plan that works."""

from collections.abc import Iterator

from mediad.model.errors import MediadError, Rejected
from mediad.model.pipeline.diagnosis import FASTEST, Resized
from mediad.model.settings.formats import SizeRange
from mediad.pipeline.check.shape import Shape, size_of
from mediad.pipeline.check.storing import filled_size
from mediad.pipeline.plan.choose import choose
from mediad.pipeline.plan.nodes import Node
from mediad.pipeline.plan.request import Candidate, Mode, Offer, Output, Refusal, Request
from mediad.pipeline.plan.survey import Survey
from mediad.pipeline.plan.trial import Trial
from mediad.pipeline.state.flow import End, Flow
from mediad.pipeline.state.rate import USUAL_FPS, Rates
from mediad.text.names import Name
from mediad.text.quoting import joined, keys_and_values, quoted


def rejection(trial: Trial, refusal: Refusal) -> Rejected:
    """Make the error for a refusal, with the formats and the sizes that are on offer there."""
    trial.require_all_tried()
    flow, end = trial.flow, refusal.end
    names, sizes = list[Name](), list[SizeRange]()
    if flow.is_video(flow.entity(end)):
        listed = Node(trial, end).on_offer()
        names, sizes = [x.pixelformat for x in listed], [size for x in listed for size in x.sizes]
    elif trial.is_adjustable(end):
        names = trial.codes(end)
        sizes = [size for code in names for size in trial.sizes(end, code)]
    offers = " at ".join(joined(dict.fromkeys(x), 12) for x in (names, sizes) if x)
    return Rejected(
        f"{flow.name(end)} {refusal.why}" + (f". It offers {offers}" if offers else ""),
        entity=flow.entity(end).name,
        pad=end.pad,
        offered={"formats": names, "sizes": [x.model_dump() for x in dict.fromkeys(sizes)]},
    )


def no_candidate(trial: Trial, survey: Survey, ours: Output, offers: list[Offer]) -> MediadError:
    """Find the part of a wish that rules out every offer."""
    head, node = ours.way[0], ours.way[-1]
    untimed = choose(Request((ours._replace(fps=None),)), [offers])
    if ours.fps and ours.fps != FASTEST and (untimed or not survey.modes):
        if trial.unmeasured:
            return trial.unmeasured
        if survey.is_receiver and (timing := untimed[0].timing):
            return Rejected(f"its signal decides, and has {timing.fps:.4g} frames a second")
        name = trial.flow.entity(node if survey.is_webcam else head).name
        return _no_such_rate(name, ours.fps, [x.mode for x in offers])
    codes = [x.image.code for x in survey.modes if ours.allows(x.image)]
    wanted = keys_and_values(ours.at_node) or "a picture that the way takes"
    refusal = Refusal(head, f"sends nothing that can be turned into {wanted}")
    if not codes:
        refusal = Refusal(head, f"does not take {keys_and_values(ours.at_source) or 'any format'}")
    elif survey.is_webcam:
        refusal = Refusal(node, f"does not take {wanted}")
    elif "pixelformat" not in ours.at_node and not any(x.codes[head] in codes for x in offers):
        refusal = survey.refusals.get(codes[0], refusal)
    if mute := next(filter(trial.refuses_tries, ours.way[1:-1:2]), None):
        seen = (
            f". {trial.flow.name(mute)} has a format, and refuses to try one. If it only shows its "
            "sensor's, give it the habit formats.passes_on"
        )
        refusal = refusal._replace(why=refusal.why + seen)
    return rejection(trial, refusal)


def _no_such_rate(name: str, fps: float, modes: list[Mode]) -> Rejected:
    timed = [(x.frame.size, x.rates) for x in modes if x.rates]
    fastest = dict(sorted(timed, key=lambda x: (-x[0].area, x[1].rates[-1])))

    def allowed(found: Rates) -> str:
        if found.is_range and found.rates[0] < fps:
            return f"up to {found.rates[-1]:.4g}"
        return (" to " if found.is_range else " or ").join(f"{x:.4g}" for x in found.rates)

    offers = "; ".join(f"{size} at {allowed(found)}" for size, found in fastest.items())
    why = f"allows {offers}" if fastest else "has neither a frame interval nor blanking to set"
    rates = [{**size._asdict(), "fps": round(x.rates[-1], 2)} for size, x in fastest.items()]
    message = f"{quoted(name)} cannot send that at {fps:g} frames a second: it {why}"
    return Rejected(message, entity=name, offered={"rates": rates})


def on_picture(flow: Flow, head: End, node: End, shape: Shape) -> Iterator[str]:
    """Say how the picture at a node departs from the source's."""
    image, queue = flow.formats.get(head), flow.queue(flow.entity(node))
    origin = f"the source's {size_of(image)}" if image else "the source's"
    if head.entity_id in flow.generators:
        yield f"{quoted(flow.entity(head).name)} sends a test pattern, in place of its input"
    if shape.is_cropped:
        sides = {"width": shape.view_x, "height": shape.view_y}
        parts = " and ".join(f"{x:.0%} of the {side}" for side, x in sides.items() if x < 0.99)
        yield f"the picture is cropped to {parts} of {origin}"
    if shape.is_enlarged:
        yield f"the picture is enlarged {max(shape.scale_x, shape.scale_y):.2f} times from {origin}"
    filled = queue and filled_size(queue.format, flow.node_rects(node.entity_id))
    if queue and filled != size_of(queue.format):
        yield f"the node pads the picture of {filled} to {size_of(queue.format)}"


def on_slowness(chosen: Candidate, ranked: list[Candidate]) -> Iterator[str]:
    """Say so if the widest view is slow, and another mode would give the same size faster."""
    size, fps = chosen.branches[0].layout.frame.size, chosen.timing.fps if chosen.timing else 0
    same = (x.mode for x in ranked if x.branches[0].layout.frame.size == size)
    fastest = max([0, *(x.rates.rates[-1] for x in same if x.rates and x.frame.size.covers(size))])
    own = chosen.mode.rates.rates[-1] if chosen.mode.rates else fastest
    if own < min(fastest, USUAL_FPS) * 0.99 and not chosen.mode.is_estimate:
        yield (
            f"this view runs at {fps:.4g} frames a second, and at most {own:.4g}; ask for a rate "
            f"of up to {fastest:.4g} to get a narrower view that is faster"
        )


def on_neighbour(change: Resized) -> str:
    old, new = change.fps_before or 0, change.fps_after or 0
    parts = {
        f"changes from {change.before} to {change.after}": str(change.before) != str(change.after),
        "is now enlarged": change.enlarged,
        "is now flipped": change.flipped,
        f"goes from {old:.4g} to {new:.4g} frames a second": old and new,
        f"shows {change.view_after} in place of {change.view_before}": change.view_before,
    }
    what = " and ".join(part for part, is_so in parts.items() if is_so)
    return f"the nodes share their source, so {quoted(change.entity)} {what}"
