"""Asking video nodes, by TRY_FMT and ENUM_FMT. Some nodes crop, scale or pad too."""

from contextlib import suppress
from functools import partial

from mediad.model.errors import Rejected, Unsupported
from mediad.model.settings.formats import COLORIMETRY, Format
from mediad.model.settings.video import PixelFormat, VideoFormatChange, VideoResult
from mediad.pipeline.check import nodes as rules
from mediad.pipeline.check.pixel_formats import conventional, may_convert, storable
from mediad.pipeline.check.shape import Box, Size, size_of
from mediad.pipeline.check.views import rounding
from mediad.pipeline.plan.draft import Draft
from mediad.pipeline.plan.geometry import ANY_SIZE, Stage, Tool
from mediad.pipeline.plan.request import Branch, Output, Refusal
from mediad.pipeline.plan.stages import HUGE
from mediad.pipeline.plan.trial import Trial
from mediad.pipeline.settings.base import Fields
from mediad.pipeline.state.codes import family, is_metadata
from mediad.pipeline.state.flow import End, Rects
from mediad.pipeline.state.load import offered_formats
from mediad.text.names import Name
from mediad.text.quoting import keys_and_values

ESSENTIALS = ("pixelformat", "width", "height")
_NOBODYS_FORMAT = 0x3F3F3F3F


def on_offer(trial: Trial, node: End) -> list[PixelFormat]:
    def find() -> list[PixelFormat]:
        with suppress(Rejected, Unsupported):
            return trial.device.video(trial.flow.entity(node)).formats().formats
        return []

    return trial.recall(("on offer", node, str(trial.flow.states[node.entity_id].input)), find)


def pixel_formats(
    trial: Trial, node: End, image: Format, wish: Fields, preferred: Name | None = None
) -> list[Name] | None:
    """Return those in which a node can store a format, or None. A dump's node may know none."""
    code, wished = image.code, wish.get("pixelformat")
    if not (queue := trial.flow.nodes[node.entity_id].queue_for(image)):
        usual = conventional(code)
        fits = wished and (not usual or wished in usual or may_convert(code, wished, None))
        return [] if wished is None else [wished] if fits else None
    if not (wished or preferred):  # Drivers answer an unknown pixel format with their default.
        find = partial(_try, trial, node, queue, {"pixelformat": _NOBODYS_FORMAT})
        preferred = trial.recall(("default", node), find).format.pixelformat
    offered = offered_formats(trial.device, trial.flow.entity(node), queue, code)
    choices = None if code == "FIXED" else storable(code, offered)
    if preferred == _NOBODYS_FORMAT and not (offered and choices):  # A dump's node only echoes.
        preferred = queue.format.pixelformat
    if choices and not wished:
        return sorted(choices, key=lambda x: x != preferred)
    only: Name = wished or preferred or _NOBODYS_FORMAT
    fits = choices is None or only in choices or may_convert(code, only, offered)
    return [only] if fits else None


def stage(trial: Trial, output: Output, pixelformat: Name | None) -> Stage:
    flow, node = trial.flow, output.way[-1]
    entity, has = flow.entity(node), flow.node_rects(node.entity_id)
    if not (pixelformat and (queue := flow.queue(entity))):
        return Stage()
    find = partial(_try, trial, node, queue, {"pixelformat": pixelformat, **HUGE._asdict()})
    most = size_of(trial.recall(("largest", node, pixelformat), find).format)
    targets = ["crop"] * ("crop" in has) + ["compose"] * rules.scales(flow, entity, has)
    field = output.at_node.get("field", rules.stored_field(flow, node, "alternate"))
    return Stage(
        tools=() if rounding(flow, entity, pixelformat) else tuple(Tool(node, x) for x in targets),
        most_out=most if most.area and most != size_of(queue.format) else ANY_SIZE,
        enlarges=True,
        weaves=str(field).startswith("interlaced"),
    )


def grant(trial: Trial, node: End, wish: Fields, align: int | None) -> VideoResult | Refusal:
    """Return what a node makes of a wish, unless it alters the size or the pixel format."""
    got = _try(trial, node, trial.flow.queue(trial.flow.entity(node)), wish)
    unmet = rules.unmet(trial.flow, node, got.format, {k: wish[k] for k in ESSENTIALS if k in wish})
    refusal = Refusal(node, f"does not take {keys_and_values(unmet)}")
    return refusal if unmet else _aligned(trial, node, got, align)


def store(
    trial: Trial, draft: Draft, node: End, image: Format | None, order: Branch | Output | None
) -> Refusal | None:
    """Add how a node stores `image` to a draft. With no `order`, the node keeps what it can."""
    flow, entity = trial.flow, trial.flow.entity(node)
    queue, has = flow.nodes[entity.id].queue_for(image), flow.node_rects(node.entity_id)
    branch, output = (order, order.output) if isinstance(order, Branch) else (None, order)
    wish, align = (output.at_node, output.align) if output else ({}, None)
    keys = {*ESSENTIALS, *wish, *["bytesperline"] * bool(align)}
    is_compared = bool(image and (not queue or rules.is_compared(image, queue)))
    if image and queue and is_metadata(queue) and family(image.code) and (output or is_compared):
        return Refusal(node, "is for metadata, and cannot store a picture")
    if branch and not image:  # A webcam's node chooses the mode.
        wish = wish | branch.layout.frame.size._asdict() | {"pixelformat": branch.offer.pixelformat}
    if not (image and is_compared):
        got = grant(trial, node, wish, align) if queue and (wish or align) else None
        return _adopt(draft, node, got, keys, {}) if got else None
    preferred, kept = branch.offer.pixelformat if branch else None, None
    keys |= {"field", *COLORIMETRY}
    if queue:
        offered = offered_formats(trial.device, entity, queue, image.code)
        draft.update_node(entity.id, offered={image.code: offered})
    if queue and not branch:
        pad = flow.far_end(flow.enabled_links(node.pad_key)[0], entity)
        wrong = {key for x in rules.node_link_problems(draft.flow, pad, node) for key in x.fields}
        is_same = size_of(flow.formats.get(pad, image)) == size_of(image) and not output
        if is_same and not wrong:
            return _adopt(draft, node, queue, keys, has)
        if is_same and wrong.isdisjoint(Size._fields):
            kept = rules.filled_size(queue.format, has), has
        preferred = queue.format.pixelformat
    choices = pixel_formats(trial, node, image, wish, preferred)
    refusal = None if choices == [] else Refusal(node, f"cannot store {image}")
    sent = image.but(field=wish.get("field", rules.stored_field(flow, node, image.field)))
    arriving = rules.arriving_size(flow, entity, image, sent)
    for pixelformat in choices or ():
        step, boxes = rounding(flow, entity, pixelformat), branch.layout.settings if branch else {}
        crop = boxes.get(Tool(node, "crop"), Box(0, 0, *arriving.rounded_up(step or 1)))
        size = size_of(boxes.get(Tool(node, "compose"), crop))
        rects: Rects = {x: (crop if x == "crop" else Box(0, 0, *size)).rect for x in has}
        size, rects = kept if kept and not step else (size, rects)
        if unmet := {k: wish[k] for k, x in size._asdict().items() if wish.get(k, x) != x}:
            refusal = Refusal(node, f"can store {image} as {pixelformat} only at {size}", unmet)
            continue
        asked = sent.model_dump(exclude={"code"}) | wish | size._asdict()
        found = _try(trial, node, queue, asked | {"pixelformat": pixelformat})
        refused = [*rules.unmet(flow, node, found.format, size._asdict())]
        refused = refused or rules.refused_by_node(flow, entity, image, found.format, rects)
        instead = {key: getattr(found.format, key) for key in refused}
        if not instead and found.format.pixelformat == pixelformat:
            return _adopt(draft, node, _aligned(trial, node, found, align), keys, rects)
        refusal = Refusal(node, f"cannot store {image} as {pixelformat}", instead)
    return refusal


def _adopt(
    draft: Draft, node: End, got: VideoResult | Refusal, keys: set[str], rects: Rects
) -> Refusal | None:
    if isinstance(got, Refusal):
        return got
    fields = got.format.model_dump(include=keys) | rules.filled_size(got.format, rects)._asdict()
    draft.set_node(node.entity_id, got, fields)
    # A node that pads or rounds takes its rectangles from the size that it is asked for.
    rounds = rounding(draft.flow, draft.flow.entity(node), got.format.pixelformat)
    draft.set_rects(End(node.entity_id, 0), rects, settable=not (rounds or rules.pads_lines(rects)))
    return None


def _aligned(trial: Trial, node: End, got: VideoResult, align: int | None) -> VideoResult | Refusal:
    """Return a format whose lines start at multiples of `align` bytes."""
    if align and (line := got.format.bytesperline) % align:
        fields = got.format.model_dump(exclude={"planes", "sizeimage"})
        got = _try(trial, node, got, fields | {"bytesperline": -(-line // align) * align})
        if got.format.bytesperline % align:
            return Refusal(node, f"cannot align its lines of {line} bytes to {align}")
    return got


def _try(trial: Trial, end: End, queue: VideoResult | None, fields: Fields) -> VideoResult:
    node, change = trial.device.video(trial.flow.entity(end)), VideoFormatChange(**fields)
    known = queue or node.get_format(None, change)

    def ask() -> VideoResult:
        with suppress(Rejected):
            return node.set_format(known.type, change, trial=True)
        return known

    is_useless = trial.flow.habits.of(node.entity).formats.follows_pad
    if is_useless or not (got := trial.attempt(node.entity, ask)):  # TRY_FMT is optional.
        return known.model_copy(update={"format": known.format.but(**fields)})
    # With no colorspace, the kernel would drop the rest of the colorimetry.
    blank = dict.fromkeys(COLORIMETRY, "default") if got.format.colorspace == "default" else {}
    return got.model_copy(update={"format": got.format.but(**blank)})
