"""The validation of one enabled link.

Between sub-devices this is `v4l2_subdev_link_validate`. At a video node each driver has a rule of
its own; nearly all compare the size, and ask whether the pixel format can store the bus code.
"""

from collections.abc import Iterator

from mediad.model.device.topology import Entity, Link
from mediad.model.pipeline.diagnosis import Problem
from mediad.model.settings.formats import COLORIMETRY, Format, Image
from mediad.model.settings.video import VideoResult
from mediad.pipeline.check.pixel_formats import is_yuv, may_convert, storable
from mediad.pipeline.check.problems import Severity, described, problem
from mediad.pipeline.state.flow import End, Flow, NodeState, is_metadata
from mediad.text.quoting import quoted

LINKED = {"code", "width", "height", "field"}
"""What the kernel compares across a link."""


def link_problems(flow: Flow, link: Link) -> Iterator[Problem]:
    """Validate each stream that the sink expects."""
    sent = flow.streams(End.at(link.source).pad_key)
    for stream in flow.streams(End.at(link.sink).pad_key):
        source, sink = End.at(link.source, stream), End.at(link.sink, stream)
        if stream not in sent:
            yield _missing_stream(flow, source, sink, sent)
        elif flow.is_video(flow.entity(sink)):
            yield from _at_video_node(flow, source, sink)
        elif flow.is_video(flow.entity(source)):
            yield from _at_video_node(flow, sink, source)
        else:
            yield from _between_subdevs(flow, source, sink)


def mismatched(sent: Format, expected: Format) -> list[str]:
    """Name the fields for which the kernel refuses a link between sub-devices."""
    return _differing(sent, expected, "code", "width", "height") + _other_field(sent, expected)


def refused_by_node(flow: Flow, entity: Entity, pad: Image, node: Image) -> list[str]:
    """Name the fields, other than the pixel format, for which a video node refuses its link."""
    fields = _differing(pad, node, "width", "height")
    if habit := flow.habits.find("node_compares_if_set", entity):
        others = _other_field(pad, node) + _other_colorimetry(pad, node)
        fields += [key for key in others if key in habit.fields]
    return fields


def has_no_picture(pad: Format, queue: VideoResult) -> bool:
    """Whether a link to a video node carries metadata, of which no rule is common to drivers."""
    return is_metadata(queue) or str(pad.code).startswith("META")


def _between_subdevs(flow: Flow, source: End, sink: End) -> Iterator[Problem]:
    sent, expected = flow.formats.get(source), flow.formats.get(sink)
    if not (sent and expected):
        yield from _unreadable(flow, source, sink, sink if sent else source)
        return
    ends = described(flow, source), described(flow, sink)
    if fields := mismatched(sent, expected):
        message = (
            f"{flow.name(source)} sends {_spelled(sent, fields)}, but {flow.name(sink)} expects "
            f"{_spelled(expected, fields)}: {_differ(fields)}. Set the same format on both pads"
        )
        yield problem("format_mismatch", "error", message, *ends, fields)
    elif fields := _other_colorimetry(sent, expected):
        message = (
            f"{flow.name(source)} sends {_attributes(sent, fields)}, but {flow.name(sink)} expects "
            f"{_attributes(expected, fields)}. It streams, but the colours may be off"
        )
        yield problem("colorimetry_mismatch", "warning", message, *ends, fields)


def _at_video_node(flow: Flow, pad: End, node: End) -> Iterator[Problem]:
    entity = flow.entity(node)
    image, queue = flow.formats.get(pad), flow.queue(entity)
    captures = flow.is_sink(node)
    source, sink = (pad, node) if captures else (node, pad)
    if not (image and queue):
        yield from _unreadable(flow, source, sink, node if image else pad)
        return
    if has_no_picture(image, queue):
        return
    stored = queue.format
    fields = refused_by_node(flow, entity, image, stored)
    resizes = bool({"width", "height"} & {*fields}) and _resizes(
        flow.nodes[entity.id], stored, image
    )
    is_refused = any(not resizes or key not in ("width", "height") for key in fields)
    advice = f"Set the node to {image.width}x{image.height}"
    offered = flow.nodes[entity.id].offered.get(image.code)
    choices = None if image.code == "FIXED" else storable(image.code, offered)
    if choices is not None and stored.pixelformat not in choices:
        if flow.habits.find("node_compares_only_yuv", entity):
            is_refused |= is_yuv(image.code) != is_yuv(stored.pixelformat)
        else:
            is_refused |= not may_convert(image.code, stored.pixelformat, offered)
        fields = ["pixelformat", *fields]
        advice += f" in {' or '.join(map(str, choices[:4]))}"
        if not choices:
            advice = f"The node has no pixel format for {image.code}; give the pad another code"
    fields = fields or _other_field(image, stored)
    if refused := [key for key in fields if key in ("field", *COLORIMETRY)]:
        advice += f", with {_attributes(image, refused)}"
    if fields:
        severity: Severity = "error" if is_refused else "warning"
        advice += "" if is_refused else ", unless that is as you want it"
        message = (
            f"{flow.name(pad)} {'sends' if captures else 'expects'} {_spelled(image, fields)}, "
            f"but the video node {quoted(entity.name)} is set to {_spelled(stored, fields)}: "
            f"{_differ(fields)}. {advice}"
        )
        ends = (described(flow, x, stored if x == node else None) for x in (source, sink))
        yield problem("video_mismatch", severity, message, next(ends), next(ends), fields)


def _resizes(node: NodeState, stored: Image, image: Format) -> bool:
    """Whether a node's own rectangles account for a size other than its pad's."""
    crop, compose = node.rects.get("crop"), node.rects.get("compose")
    if crop and compose:  # It scales.
        return True
    if crop:
        return (crop.width, crop.height) == (stored.width, stored.height)
    # It pads its lines.
    return compose is not None and (compose.width, compose.height) == (image.width, image.height)


def _missing_stream(flow: Flow, source: End, sink: End, sent: list[int]) -> Problem:
    has = f"sends only stream {', '.join(map(str, sent))}" if sent else "has no active route"
    sender, receiver = (flow.name(end._replace(stream=0)) for end in (source, sink))
    cures = [f"add a route to it in {quoted(flow.entity(source).name)}"] * (
        source.entity_id in flow.routes
    ) + [f"remove its route in {quoted(flow.entity(sink).name)}"] * (sink.entity_id in flow.routes)
    advice = " or ".join(cures) or "use another link"
    message = f"{receiver} expects stream {sink.stream}, but {sender} {has}; {advice}"
    ends = described(flow, source), described(flow, sink)
    return problem("missing_stream", "error", message, *ends, ["stream"])


def _unreadable(flow: Flow, source: End, sink: End, lacking: End) -> Iterator[Problem]:
    entity = flow.entity(lacking)
    if entity.node or flow.is_video(entity):  # Sub-devices with no node are reported together.
        why = next(iter(flow.states[entity.id].errors), "none is reported")
        message = (
            f"{flow.name(source)} -> {flow.name(sink)} could not be checked, for lack of the "
            f"format of {flow.name(lacking)}: {why}"
        )
        yield problem(
            "unknown_format", "unknown", message, described(flow, source), described(flow, sink)
        )


def _differing(one: Image, other: Image, *keys: str) -> list[str]:
    return [key for key in keys if getattr(one, key) != getattr(other, key)]


def _other_field(sent: Image, expected: Image) -> list[str]:
    return [] if expected.field == "none" else _differing(sent, expected, "field")


def _other_colorimetry(one: Image, other: Image) -> list[str]:
    """A default goes with anything, and a default colorspace leaves the rest open too."""
    stated = [k for k in COLORIMETRY if "default" not in (getattr(one, k), getattr(other, k))]
    return _differing(one, other, *stated) if "colorspace" in stated else []


def _attributes(image: Image, fields: list[str]) -> str:
    return " ".join(f"{key}:{getattr(image, key)}" for key in fields)


def _spelled(image: Image, fields: list[str]) -> str:
    """Spell a format, with those of `fields` that its short form leaves out."""
    more = [key for key in fields if key in ("field", *COLORIMETRY)]
    return f"{image} {_attributes(image, more)}".rstrip()


def _differ(fields: list[str]) -> str:
    *others, last = fields
    return f"{', '.join(others)} and {last} differ" if others else f"{last} differs"
