"""Simulated entities, each with a habit of a driver in Linux 6.12 that vimc does not have."""

import errno

from mediad.sim.core.base import failure
from mediad.sim.core.graph import SINK, SOURCE
from mediad.sim.core.images import Format, Interval, Rect
from mediad.sim.core.state import Route
from mediad.sim.core.subdev import Subdev, active_format
from mediad.sim.core.video import Video
from mediad.sim.drivers.testboard.formats import NEEDED_SINK
from mediad.uapi.buffers import V4L2_BUF_TYPE
from mediad.uapi.bus_formats import MEDIA_BUS_FMT as CODE
from mediad.uapi.image import V4L2_SEL_TGT
from mediad.uapi.media import MEDIA_ENT_F
from mediad.uapi.pixel_formats import V4L2_PIX_FMT as PIXEL

RAW, YUV = CODE.SRGGB10_1X10, CODE.UYVY8_1X16
DEFAULT = Format(800, 600, YUV)
_STORED_AS = {RAW: PIXEL.SRGGB10, YUV: PIXEL.UYVY}


class Node(Video):
    """A video node that checks the size and code of the first stream on its link."""

    def __init__(self, name, kind=V4L2_BUF_TYPE.VIDEO_CAPTURE):
        pad = SOURCE if "OUTPUT" in kind.name else SINK
        first = Format(0, 0, 0) if "META" in kind.name else DEFAULT._replace(code=PIXEL.UYVY)
        super().__init__(name, [pad], kind, first)

    def pixel_formats(self, code):
        return [pixel for its, pixel in _STORED_AS.items() if code in (0, its)]

    def validate(self, link):
        if self.buffer_type in (V4L2_BUF_TYPE.META_CAPTURE, V4L2_BUF_TYPE.META_OUTPUT):
            return
        far = link.sink if link.source.entity is self else link.source
        image = active_format(far, min(far.entity.streams(far.entity.active, far.index), default=0))
        if not image or (image.size, _STORED_AS[image.code]) != (
            self.format.size,
            self.format.code,
        ):
            raise failure(errno.EPIPE)


class Relay(Subdev):
    """Takes any format on a sink, and passes it to its sources."""

    def __init__(self, name, pads=(SINK, SOURCE), function=MEDIA_ENT_F.VID_IF_BRIDGE):
        super().__init__(name, function, pads)

    def init_state(self, state):
        state.formats = {(pad.index, 0): DEFAULT for pad in self.pads}

    def set_format(self, at, wish):
        if self.pads[at.pad].is_sink:
            for pad in (at.pad, *self.followers(at)):
                at.state.formats[pad, at.stream] = wish._replace(flags=0)
        return self.get_format(at)

    def followers(self, at):
        return [pad.index for pad in self.pads if not pad.is_sink]


class Camera(Relay):
    """Has one mode. Like ov5640, it refuses to try an interval."""

    def __init__(self, name, width, height, code=YUV):
        super().__init__(name, [SOURCE], MEDIA_ENT_F.CAM_SENSOR)
        self._mode, self._interval = Format(width, height, code), Interval(1, 30)

    def get_format(self, at):
        return self._mode

    def get_interval(self, at):
        if not at.state.active:
            raise failure(errno.EINVAL)
        return self._interval

    def set_interval(self, at, wish):
        self.get_interval(at)
        self._interval = wish
        return wish


class Tc358743(Camera):
    """Answers a try, but does not keep it."""

    def set_format(self, at, wish):
        taken = self._mode._replace(code=wish.code)
        self._mode = taken if at.state.active else self._mode
        return taken


class Cio2(Relay):
    """In TRY state, its source does not follow its sink."""

    def followers(self, at):
        return [1] if at.state.active else []


class VideoMux(Relay):
    """Its source follows the sink whose link is enabled now, in TRY state too."""

    def __init__(self, name):
        super().__init__(name, [SINK, SINK, SOURCE], MEDIA_ENT_F.VID_MUX)

    def followers(self, at):
        return [2] if any(link.enabled for link in self.pads[at.pad].links) else []


class Crossbar(Relay):
    """Routes streams, at first only from its first sink to its first source."""

    has_streams = True

    def __init__(self, name, sinks, sources):
        super().__init__(name, [NEEDED_SINK] * sinks + [SOURCE] * sources)
        self._first = Route(0, 0, sinks, 0)

    def init_state(self, state):
        state.reroute([self._first], DEFAULT)

    def set_routing(self, state, routes):
        state.reroute(routes, DEFAULT)

    def set_format(self, at, wish):
        for route in at.state.routes:
            if route.sink == (at.pad, at.stream):
                at.state.formats[route.sink] = at.state.formats[route.source] = wish
        return self.get_format(at)


class _RkispStage(Relay):
    """A new format only clamps the crops, so they stay small when the picture grows."""

    cropping = (0,)

    def init_state(self, state):
        super().init_state(state)
        state.rects = {(pad, 0, V4L2_SEL_TGT.CROP): Rect.around(DEFAULT) for pad in self.cropping}

    def get_selection(self, at, target):
        if at.pad not in self.cropping or target not in (
            V4L2_SEL_TGT.CROP,
            V4L2_SEL_TGT.CROP_BOUNDS,
        ):
            raise failure(errno.EINVAL)
        if target == V4L2_SEL_TGT.CROP:
            return at.state.rects[at.pad, 0, target]
        outer = at.state.rects[0, 0, V4L2_SEL_TGT.CROP] if at.pad else at.state.formats[0, 0]
        return Rect.around(outer)

    def set_selection(self, at, target, wish, flags):
        self.get_selection(at, target)
        at.state.rects[at.pad, 0, target] = wish
        self.clamp(at)
        return self.get_selection(at, target)

    def clamp(self, at):
        for pad in self.cropping:
            bounds = self.get_selection(at._replace(pad=pad), V4L2_SEL_TGT.CROP_BOUNDS)
            rect = at.state.rects[key := (pad, 0, V4L2_SEL_TGT.CROP)]
            width, height = min(rect.width, bounds.width), min(rect.height, bounds.height)
            at.state.rects[key] = rect._replace(width=width, height=height)


class RkispIsp(_RkispStage):
    """Its pads are the picture's sink, parameters, the picture's source, and statistics."""

    cropping = (0, 2)

    def __init__(self, name):
        super().__init__(
            name, [NEEDED_SINK, SINK, SOURCE, SOURCE], MEDIA_ENT_F.PROC_VIDEO_PIXEL_FORMATTER
        )

    def init_state(self, state):
        super().init_state(state)
        state.formats[1, 0] = state.formats[3, 0] = Format(0, 0, CODE.METADATA_FIXED)

    def set_format(self, at, wish):
        if at.pad == 0:
            at.state.formats[0, 0] = wish
        elif at.pad == 2 and wish.code in (YUV, at.state.formats[0, 0].code):
            at.state.formats[2, 0] = at.state.formats[2, 0]._replace(code=wish.code)
        self.clamp(at)
        return self.get_format(at)

    def clamp(self, at):
        super().clamp(at)
        crop = at.state.rects[2, 0, V4L2_SEL_TGT.CROP]
        at.state.formats[2, 0] = Format(crop.width, crop.height, at.state.formats[2, 0].code)


class RkispResizer(_RkispStage):
    """Its source keeps its size until it is given another."""

    def set_format(self, at, wish):
        formats = at.state.formats
        formats[at.pad, 0] = wish._replace(flags=0)
        formats[1, 0] = formats[1, 0]._replace(code=formats[0, 0].code)
        self.clamp(at)
        return self.get_format(at)
