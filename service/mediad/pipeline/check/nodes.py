"""The validation of a link to a video node.

Each driver has a rule of its own here. Nearly all compare the size, and ask whether the pixel
format can store the bus code. What else one does is a habit.
"""

from collections.abc import Iterator, Mapping
from typing import Any

from mediad.model.device.topology import Entity
from mediad.model.pipeline.diagnosis import Problem
from mediad.model.settings.formats import COLORIMETRY, Format, Image
from mediad.model.settings.selections import Rect
from mediad.model.settings.video import VideoFormat, VideoResult
from mediad.pipeline.check.formats import (
    attributes,
    differ,
    differing,
    other_colorimetry,
    other_field,
    spelled,
)
from mediad.pipeline.check.pixel_formats import conventional, may_convert, storable
from mediad.pipeline.check.problems import Severity, described, problem, regraded, unreadable
from mediad.pipeline.check.shape import Size, size_of
from mediad.pipeline.check.views import rounding
from mediad.pipeline.state.codes import (
    embedded_bytes,
    family,
    is_bayer,
    is_color,
    is_metadata,
    is_metadata_format,
    with_order_of,
)
from mediad.pipeline.state.flow import End, Flow, Rects
from mediad.text.names import Name
from mediad.text.quoting import quoted
from mediad.text.vocabularies import PIXEL_FORMATS, fourcc


def node_link_problems(flow: Flow, pad: End, node: End) -> Iterator[Problem]:
    """Compare a video node with its pad. If that has no format, the nearest upstream stands in."""
    entity, origin = flow.entity(node), flow.origin(pad)
    source, sink = (pad, node) if flow.is_sink(node) else (node, pad)
    image = origin and flow.formats[origin]
    queue = flow.nodes[entity.id].queue_for(image)
    between = flow.upstream(pad)[: flow.upstream(pad).index(origin)] if origin else [pad]
    unknown = [x for x in between if not flow.habits.of(flow.entity(x)).formats.passes_on]
    is_readable = all(flow.entity(x).node for x in unknown)
    found = [*_mismatches(flow, origin, node, queue)] if origin and queue and is_readable else []
    if unknown and found:
        silent = quoted(flow.entity(unknown[0]).name)
        remark = f"That holds unless {silent}, which tells no format, changes the picture"
        yield from (regraded(x, "warning", remark) for x in found)
    elif (unknown or not (image and queue)) and not flow.habits.of(entity).blocks_while_open:
        is_plain = all(len(flow.entity(x).pads) == 2 for x in unknown[:1])
        hint = _usual_need(entity, image) if image and is_plain else ""
        yield from unreadable(flow, source, sink, pad if unknown or not image else node, hint)
    else:
        yield from found


def sent_at_start(flow: Flow, node: End, size: Size) -> Format | None:
    """Return the mode to which starting a node at some size sets its sensor, as on NXP's ISI."""

    def distance(mode: Format) -> int:
        return abs(mode.width - size.width) + abs(mode.height - size.height)

    return min(flow.modes.get(node.entity_id, ()), key=distance, default=None)


def _mismatches(flow: Flow, pad: End, node: End, queue: VideoResult) -> Iterator[Problem]:
    entity, image = flow.entity(node), flow.formats[pad]
    source, sink = (pad, node) if flow.is_sink(node) else (node, pad)
    if not is_compared(image, queue):
        yield from _small_buffer(flow, pad, node, queue)
        return
    at_start = sent_at_start(flow, node, size_of(queue.format))
    if flow.habits.of(entity).formats.set_at_start and not at_start:
        return  # A dump does not tell the sensor's modes.
    image = at_start or image
    stored, rects = queue.format, flow.node_rects(entity.id)
    fields = refused_by_node(flow, entity, image, stored, rects)
    is_refused, arriving = bool(fields), arriving_size(flow, entity, image, stored)
    step = rounding(flow, entity, stored.pixelformat)
    advice = f"Set the node to {arriving.rounded_up(step or 1)}"
    if not (fields or step or crop_fits(arriving, rects)):
        fields = list(Size._fields)
    offered = flow.nodes[entity.id].offered.get(image.code)
    choices = None if image.code == "FIXED" else storable(image.code, offered)
    converts = may_convert(image.code, stored.pixelformat, offered)
    is_meant = converts and flow.habits.of(entity).formats.converts
    true_order = with_order_of(stored.pixelformat, image.code)
    if is_metadata(queue) and not is_metadata_format(image):
        fields, is_refused = ["pixelformat"], True
        advice = "That node is for metadata; link the picture to another"
    elif entity.id in flow.driven.values() and not fields and true_order != stored.pixelformat:
        message = (
            f"{quoted(entity.name)} shows {stored.pixelformat}, but the flips of its source make "
            f"it store {true_order}, so the colours will be wrong. Set its format again"
        )
        yield problem(
            "stale_bayer_order",
            "warning",
            message,
            None,
            described(flow, node, stored),
            ["pixelformat"],
        )
    elif choices is not None and stored.pixelformat not in choices and not is_meant:
        is_refused |= _minds_code(flow, entity, image.code, stored.pixelformat, converts)
        fields = ["pixelformat", *fields]
        advice += f" in {' or '.join(map(str, choices[:4]))}"
        if not choices:
            advice = f"The node has no pixel format for {image.code}; give the pad another code"
    if not (fields or _weaves(flow, entity, image, stored)):
        fields = other_field(image, stored)
    if refused := [key for key in fields if key in ("field", *COLORIMETRY)]:
        advice += f", with {attributes(image, refused)}"
    if fields:
        verb = "would be started in" if at_start else "sends" if source == pad else "expects"
        message = (
            f"{flow.name(pad)} {verb} {spelled(image, fields)}, "
            f"but the video node {quoted(entity.name)} is set to {spelled(stored, fields)}: "
            f"{differ(fields)}. {advice}{'' if is_refused else ', unless that is as you want it'}"
        )
        ends = (described(flow, x, stored if x == node else None) for x in (source, sink))
        severity: Severity = "error" if is_refused else "warning"
        yield problem("video_mismatch", severity, message, next(ends), next(ends), fields)


def _small_buffer(flow: Flow, pad: End, node: End, queue: VideoResult) -> Iterator[Problem]:
    needed, has = embedded_bytes(flow.formats[pad]), queue.format.sizeimage
    if is_metadata(queue) and flow.is_sink(node) and has < needed:
        message = (
            f"{flow.name(pad)} sends {needed} bytes of embedded data, but the buffers of "
            f"{quoted(flow.entity(node).name)} hold {has}. Set its sizeimage to {needed}"
        )
        is_refused = flow.habits.of(flow.entity(node)).validates.buffer_size
        ends = described(flow, pad), described(flow, node, queue.format)
        yield problem(
            "video_mismatch", "error" if is_refused else "warning", message, *ends, ["sizeimage"]
        )


def is_compared(pad: Format, queue: VideoResult) -> bool:
    """Of metadata, drivers have a rule in common only for the kind that comes in lines."""
    if is_metadata(queue):
        return bool(queue.format.width) and pad.code not in ("FIXED", "METADATA_FIXED")
    return not str(pad.code).startswith("META")


def refused_by_node(
    flow: Flow, entity: Entity, pad: Image, node: VideoFormat, rects: Rects
) -> list[str]:
    """Name the fields, other than the pixel format, for which a video node refuses its link."""
    arriving = arriving_size(flow, entity, pad, node)
    fields = []
    if step := rounding(flow, entity, node.pixelformat):
        needed = arriving.rounded_up(step)._asdict()
        parts: list[Image | Rect] = [node, *rects.values()]
        fields = [key for key, x in needed.items() if any(getattr(y, key) != x for y in parts)]
    elif not _resizes(flow, entity, arriving, size_of(node), rects):
        sizes = zip(("width", "height"), arriving, filled_size(node, rects), strict=True)
        fields = [key for key, sent, stored in sizes if sent != stored]
    validates = flow.habits.of(entity).validates
    fields += differing(pad, node, *validates.fields)
    if validates.fields_if_set:
        others = other_field(pad, node) + other_colorimetry(pad, node)
        fields += [key for key in others if key in validates.fields_if_set]
    return fields


def arriving_size(flow: Flow, entity: Entity, pad: Image, node: Image) -> Size:
    """Return the size of the frames that a node makes of its pad's, before any scaling."""
    return Size(pad.width, pad.height * (2 if _weaves(flow, entity, pad, node) else 1))


def filled_size(node: Image, rects: Rects) -> Size:
    """Return the part of a buffer that the picture fills. Some nodes pad their lines."""
    return size_of(rects["compose"] if pads_lines(rects) else node)


def crop_fits(arriving: Size, rects: Rects) -> bool:
    """Whether a node's crop is a part of what arrives. Some are empty until a format is set."""
    crop = size_of(rects["crop"]) if "crop" in rects else None
    return crop is None or (crop.area > 0 and arriving.covers(crop))


def pads_lines(rects: Rects) -> bool:
    return rects.keys() == {"compose"}


def scales(flow: Flow, entity: Entity, rects: Rects) -> bool:
    """Whether a video node has a scaler of its own."""
    return rects.keys() == {"crop", "compose"} or flow.habits.of(entity).scaler.in_node


def _resizes(flow: Flow, entity: Entity, arriving: Size, stored: Size, rects: Rects) -> bool:
    """Whether a node's own crop and scaler account for its size."""
    habits = flow.habits.of(entity)
    if habits.validates.within_frame or habits.formats.set_at_start:  # It can only shrink.
        return arriving.covers(stored)
    if habits.validates.size_unless_scaling:  # Scaling, it compares no size.
        return any(size_of(rect) != stored for rect in rects.values())
    if not crop_fits(arriving, rects):
        return False
    crop = size_of(rects["crop"]) if "crop" in rects else arriving
    if scales(flow, entity, rects) and crop != (
        size_of(rects["compose"]) if "compose" in rects else stored
    ):
        return True
    return "crop" in rects and (crop == stored or "compose" in rects)


def _weaves(flow: Flow, entity: Entity, pad: Image, node: Image) -> bool:
    makes_frames = pad.field == "alternate" and str(node.field).startswith("interlaced")
    return makes_frames and flow.habits.of(entity).formats.weaves_fields


def _minds_code(flow: Flow, entity: Entity, code: Name, pixelformat: Name, converts: bool) -> bool:
    compared = flow.habits.of(entity).validates.code
    if compared == "yuv":
        return (family(code) == "yuv") != (family(pixelformat) == "yuv")
    if compared == "color":
        changes_kind = is_bayer(pixelformat) or is_color(code) != is_color(pixelformat)
        return changes_kind and not is_bayer(code)
    return compared == "exact" and not converts


def _usual_need(node: Entity, image: Format) -> str:
    """Say what to set a node to, where we cannot ask it, as on a dump."""
    if is_metadata_format(image):
        return ""
    need = f". {node.node or 'The node'} usually needs {size_of(image)}"
    known = conventional(image.code)
    if usual := [x for x in known if x in (known[0], f"{known[0]}P")]:
        names = (f"{x} (fourcc {fourcc(PIXEL_FORMATS.number(x)).strip()})" for x in usual)
        need += f", in {' or '.join(names)}"
    if is_bayer(image.code):
        need += ". That is raw Bayer: a program that wants YUV or RGB needs an ISP, or libcamera"
    return need


def stored_field(flow: Flow, node: End, sent: Name) -> Name:
    weaves = sent == "alternate" and flow.habits.of(flow.entity(node)).formats.weaves_fields
    return "interlaced" if weaves else sent


def unmet(flow: Flow, node: End, got: Image, wanted: Mapping[str, Any]) -> dict[str, Any]:
    """Return the wanted fields that a node has altered. One that pads its lines may widen them."""
    is_wider = pads_lines(flow.node_rects(node.entity_id)) and got.width >= wanted.get("width", 0)
    altered = {key: x for key, x in wanted.items() if getattr(got, key) != x}
    return {key: x for key, x in altered.items() if not (key == "width" and is_wider)}
