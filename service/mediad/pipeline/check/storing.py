"""What a video node makes of the picture that arrives. The check and the planner both ask."""

from collections.abc import Mapping
from typing import Any

from mediad.model.device.topology import Entity
from mediad.model.settings.formats import Format, Image
from mediad.model.settings.selections import Rect
from mediad.model.settings.video import VideoFormat, VideoResult
from mediad.pipeline.check.formats import (
    differing,
    other_colorimetry,
    other_field,
)
from mediad.pipeline.check.shape import Size, size_of
from mediad.pipeline.check.views import rounding
from mediad.pipeline.state.codes import (
    is_metadata,
)
from mediad.pipeline.state.flow import End, Flow, Rects
from mediad.text.names import Name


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


def sent_at_start(flow: Flow, node: End, size: Size) -> Format | None:
    """Return the mode to which starting a node at some size sets its sensor, as on NXP's ISI."""

    def distance(mode: Format) -> int:
        return abs(mode.width - size.width) + abs(mode.height - size.height)

    return min(flow.modes.get(node.entity_id, ()), key=distance, default=None)


def arriving_size(flow: Flow, entity: Entity, pad: Image, node: Image) -> Size:
    """Return the size of the frames that a node makes of its pad's, before any scaling."""
    return Size(pad.width, pad.height * (2 if weaves(flow, entity, pad, node) else 1))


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


def stored_field(flow: Flow, node: End, sent: Name) -> Name:
    weaves = sent == "alternate" and flow.habits.of(flow.entity(node)).formats.weaves_fields
    return "interlaced" if weaves else sent


def unmet(flow: Flow, node: End, got: Image, wanted: Mapping[str, Any]) -> dict[str, Any]:
    """Return the wanted fields that a node has altered. One that pads its lines may widen them."""
    is_wider = pads_lines(flow.node_rects(node.entity_id)) and got.width >= wanted.get("width", 0)
    altered = {key: x for key, x in wanted.items() if getattr(got, key) != x}
    return {key: x for key, x in altered.items() if not (key == "width" and is_wider)}


def weaves(flow: Flow, entity: Entity, pad: Image, node: Image) -> bool:
    makes_frames = pad.field == "alternate" and str(node.field).startswith("interlaced")
    return makes_frames and flow.habits.of(entity).formats.weaves_fields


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
