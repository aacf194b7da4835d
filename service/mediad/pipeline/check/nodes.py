"""The validation of a link to a video node.

Each driver has a rule of its own here. Nearly all compare the size, and ask whether the pixel
format can store the bus code. What else one does is a habit.
"""

from collections.abc import Iterator

from mediad.model.device.topology import Entity
from mediad.model.pipeline.diagnosis import Problem
from mediad.model.settings.formats import COLORIMETRY, Format
from mediad.model.settings.video import VideoFormat, VideoResult
from mediad.pipeline.check.formats import (
    attributes,
    differ,
    other_field,
    spelled,
)
from mediad.pipeline.check.pixel_formats import conventional, may_convert, storable
from mediad.pipeline.check.problems import Severity, described, problem, regraded, unreadable
from mediad.pipeline.check.shape import Size, size_of
from mediad.pipeline.check.storing import (
    arriving_size,
    crop_fits,
    is_compared,
    refused_by_node,
    sent_at_start,
    weaves,
)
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
from mediad.pipeline.state.flow import End, Flow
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
    if flow.habits.of(entity).formats.set_at_start and entity.id not in flow.modes and found:
        remark = "STREAMON may choose another mode, and the sensor lists none for that"
        yield from (regraded(x, "warning", remark) for x in found)
    elif unknown and found:
        silent = quoted(flow.entity(unknown[0]).name)
        remark = f"That holds unless {silent}, which tells no format, changes the picture"
        yield from (regraded(x, "warning", remark) for x in found)
    elif (unknown or not (image and queue)) and not flow.habits.of(entity).blocks_while_open:
        is_plain = all(len(flow.entity(x).pads) == 2 for x in unknown[:1])
        hint = _usual_need(entity, image) if image and is_plain else ""
        yield from unreadable(flow, source, sink, pad if unknown or not image else node, hint)
    else:
        yield from found


def _mismatches(flow: Flow, pad: End, node: End, queue: VideoResult) -> Iterator[Problem]:
    entity, image = flow.entity(node), flow.formats[pad]
    source, sink = (pad, node) if flow.is_sink(node) else (node, pad)
    if not is_compared(image, queue):
        yield from _small_buffer(flow, pad, node, queue)
        return
    at_start = sent_at_start(flow, node, size_of(queue.format))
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
        yield _stale_order(flow, node, stored, true_order)
    elif choices is not None and stored.pixelformat not in choices and not is_meant:
        is_refused |= _minds_code(flow, entity, image.code, stored.pixelformat, converts)
        fields = ["pixelformat", *fields]
        advice += f" in {' or '.join(map(str, choices[:4]))}"
        if not choices:
            advice = f"The node has no pixel format for {image.code}; give the pad another code"
    if not (fields or weaves(flow, entity, image, stored)):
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


def _stale_order(flow: Flow, node: End, stored: VideoFormat, true: Name) -> Problem:
    message = (
        f"{quoted(flow.entity(node).name)} shows {stored.pixelformat}, but the flips of its source "
        f"make it store {true}, so the colours will be wrong. Set its format again"
    )
    at_node = described(flow, node, stored)
    return problem("stale_bayer_order", "warning", message, None, at_node, ["pixelformat"])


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
