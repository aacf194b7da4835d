"""The picture that a node really gets, from the sensor's registers and the receiver's rectangles.

A view is a rectangle of the sensor's array, from the top left of its crop bounds, before any flip.
"""

from dataclasses import dataclass, field

from tests.bench import bayer, v4l2
from tests.bench.board import Flips, Rect, Size
from tests.bench.graph import Graph, PadFormat
from tests.bench.rig import Camera, Rig
from tests.support.wire import eventually

ALTERNATE = 7


@dataclass
class Picture:
    """It starts as what the source sends, and is cropped and scaled on its way to the node."""

    format: v4l2.Format
    """The node's."""
    size: Size
    """Without the padding that some nodes add."""
    code: str | None = None
    mode: Size | None = None
    """With `code`, what the source sends."""
    view: Rect | None = None
    fps: float | None = None
    flips: Flips = (False, False)
    """The sensor's."""
    later_flips: Flips = (False, False)
    """The node's, which come after every crop."""
    order: str | None = None
    """Of its colours, while it is raw."""
    zoom: tuple[float, float] = (1, 1)
    """By how much it was scaled after the source, across and down."""
    grain: float = 1
    """The most pixels of the array that one pixel stood for, where it was cropped."""
    faults: list[str] = field(default_factory=list)
    """Where a format does not describe it."""

    def stretch(self) -> float:
        """Return by how much a square of the array is wider than high."""
        lines = self.size[1] * (2 if self.format.field == ALTERNATE else 1)
        return self.size[0] / self.view.width / (lines / self.view.height)

    def crop(self, rect: Rect) -> None:
        (width, height), view = self.size, self.view
        # Drivers clip a rectangle to the picture.
        kept = min(rect.width, width - rect.left), min(rect.height, height - rect.top)
        left = width - rect.left - kept[0] if self.flips[0] else rect.left
        top = height - rect.top - kept[1] if self.flips[1] else rect.top
        x, y = view.width / width, view.height / height
        self.view = Rect(view.left + left * x, view.top + top * y, kept[0] * x, kept[1] * y)
        if kept != self.size:
            self.size, self.grain = kept, max(self.grain, x, y)
        if self.order:
            self.order = bayer.shifted(self.order, rect.left % 2, rect.top % 2)

    def scale(self, width: int, height: int) -> None:
        self.zoom = self.zoom[0] * width / self.size[0], self.zoom[1] * height / self.size[1]
        self.size = width, height

    def label(self, order: str | None, place: str) -> None:
        """Note the order of colours that a pad or a node claims."""
        if order and self.order and order != self.order:
            self.faults.append(f"{place} says {order}, but the colours come as {self.order}")
        self.order = order


def watch(rig: Rig, source: str, sink: str) -> Picture:
    """Stream from a node, and return what it gets from a source. Raises OSError."""
    source, sink = rig.entity(source), rig.entity(sink)
    camera = next((x for x in rig.cameras if x.entity == source), None)
    graph, stored = rig.graph(), rig.video_format(sink)
    pads = _way(graph, source, sink)
    assert pads is not None, f"no enabled links lead from {source} to {sink}"
    picture = Picture(stored, stored[:2])
    if camera and camera.chip.name == "ov5640":  # Started while awake, it forgets its blanking.
        eventually(lambda: "suspended" in (camera.device / "power/runtime_status").read_text())
    with rig.streaming(sink):
        if not pads:  # A webcam has only its node.
            picture.fps = v4l2.get_fps(rig.node(sink))
            return picture
        _send(picture, pads[0], camera)
    if rig.board.node_drives_source:
        return _store_as_sent(picture)
    picture.label(bayer.of_code(pads[0].code), pads[0].entity)
    for sink_pad, source_pad in zip(pads[1::2], pads[2::2], strict=True):
        _pass(picture, sink_pad, source_pad)
    _store(picture, pads[-1], rig.node(sink))
    return picture


def is_set_up(graph: Graph, source: str, sink: str) -> bool:
    """Tell whether links lead from a source to a node, with the same format at both their ends."""
    if (pads := _way(graph, source, sink)) is None:
        return False
    return all(out[3:6] == into[3:6] for out, into in zip(pads[::2], pads[1::2], strict=False))


def _way(graph: Graph, source: str, sink: str) -> list[PadFormat] | None:
    """Return the formats from a source's pad to the pad before a node."""
    formats = {x[:3]: x for x in graph.formats}

    def onwards(entity, exits):
        for link in (x for x in graph.live_links() if x.source == entity):
            if (stream := exits.get(link.source_pad) if exits is not None else 0) is None:
                continue
            out = (entity, link.source_pad, stream)
            if link.sink == sink:
                return [out]
            routes = [x for x in graph.routes if x.entity == link.sink]
            taken = {x.source_pad: x[4] for x in routes if x[1:3] == (link.sink_pad, stream)}
            if rest := onwards(link.sink, taken if routes else None):
                return [out, (link.sink, link.sink_pad, stream), *rest]
        return None

    places = onwards(source, None)
    return places and [formats[x] for x in places if x in formats]


def _send(picture: Picture, pad: PadFormat, camera: Camera | None) -> None:
    picture.code, picture.mode = pad.code, (pad.width, pad.height)
    picture.size, picture.view = picture.mode, Rect(0, 0, *picture.mode)
    if camera:
        assert camera.streaming() is not False, f"STREAMON did not start {camera.entity}"
        if camera.size() not in (None, picture.mode):
            picture.faults.append(f"{pad.entity} says {picture.mode}, but sends {camera.size()}")
        picture.view = camera.window() or picture.view
        picture.grain = max(picture.view[2] / pad.width, picture.view[3] / pad.height)
        picture.flips = camera.flips() or picture.flips
        picture.fps, picture.order = camera.fps(), camera.bayer()


def _pass(picture: Picture, sink: PadFormat, source: PadFormat) -> None:
    """Follow the picture through one sub-device."""
    picture.label(bayer.of_code(sink.code), f"{sink.entity}:{sink.pad}")
    for pad in (sink, source):
        if crop := pad.rect("crop"):
            # The bounds of rkisp1's source crop are its sink crop, offset and all.
            left, top, *_ = (pad is source and pad.rect("crop.bounds")) or (0, 0)
            picture.crop(crop._replace(left=crop.left - left, top=crop.top - top))
        if compose := pad.rect("compose"):
            picture.scale(compose.width, compose.height)
    picture.scale(source.width, source.height)
    picture.label(bayer.of_code(source.code), f"{source.entity}:{source.pad}")


def _store_as_sent(picture: Picture) -> Picture:
    """Such a node's crop and flips are its source's, and its format is the only one that counts."""
    if picture.format[:2] != picture.size:
        picture.faults.append(f"the node has {picture.format[:2]}, but gets {picture.size}")
    picture.label(bayer.of_fourcc(picture.format.fourcc), "the node")
    return picture


def _store(picture: Picture, pad: PadFormat, node: str) -> None:
    """Follow the picture into memory. Only a node that has a crop can scale."""
    if "field:alternate" in pad.rest and picture.format.field != ALTERNATE:
        picture.size = picture.size[0], 2 * picture.size[1]  # Two fields make a frame.
        picture.view = Rect(0, 0, *picture.size)
    elif "field:alternate" in pad.rest:  # A field shows all of the frame, in half its lines.
        picture.view = Rect(0, 0, picture.size[0], 2 * picture.size[1])
    if crop := v4l2.get_selection(node, v4l2.CROP):
        compose = v4l2.get_selection(node, v4l2.COMPOSE)
        picture.crop(crop)
        if compose and compose[2:] != crop[2:]:
            picture.scale(compose.width, compose.height)
    picture.crop(Rect(0, 0, *picture.format[:2]))
    picture.label(bayer.of_fourcc(picture.format.fourcc), "the node")
    picture.later_flips = v4l2.flips(node)
