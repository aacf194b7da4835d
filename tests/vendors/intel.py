"""A laptop with Intel's out-of-tree IPU6 driver, a raw sensor and a YUV one."""

import errno

from mediad.sim.core.base import clamp, failure
from mediad.sim.core.controls import Integer, Integer64
from mediad.sim.core.graph import SINK, SOURCE
from mediad.sim.core.images import Format, Plane, Rect, Sizes
from mediad.sim.core.subdev import active_format
from mediad.uapi.buffers import V4L2_BUF_TYPE
from mediad.uapi.bus_formats import MEDIA_BUS_FMT as CODE
from mediad.uapi.controls import V4L2_CTRL_FLAG as FLAG
from mediad.uapi.image import V4L2_COLORSPACE, V4L2_FIELD, V4L2_SEL_TGT
from mediad.uapi.media import MEDIA_ENT_F, MEDIA_LNK_FL, MEDIA_PAD_FL
from mediad.uapi.pixel_formats import V4L2_PIX_FMT as PIXEL
from mediad.uapi.videodev import VIDIOC
from tests.vendors.common import (
    PlainNode,
    PlainVideoFile,
    Sensor,
    VendorBoard,
    VendorSubdev,
    nearest,
    round_up,
    upstream,
)

RAW_SENSOR, YUV_SENSOR = "ov8856 16-0010", "isx031 17-001a"
PORTS = [f"Intel IPU6 CSI-2 {n}" for n in range(4)]
BACK_ENDS = [f"Intel IPU6 CSI2 BE SOC {n}" for n in range(8)]
NODES = [f"Intel IPU6 BE SOC capture {n}" for n in range(8)]

_ORDERS = ("BGGR", "GBRG", "GRBG", "RGGB")
_FORMATS = [
    (CODE.Y10_1X10, PIXEL.Y10, 2),
    (CODE.RGB565_1X16, PIXEL.XRGB32, 4),
    (CODE.RGB888_1X24, PIXEL.Y12I, 3),
    (CODE.RGB888_1X24, PIXEL.XBGR32, 4),
    (CODE.UYVY8_1X16, PIXEL.Z16, 2),
    (CODE.UYVY8_1X16, PIXEL.UYVY, 2),
    (CODE.YUYV8_1X16, PIXEL.YUYV, 2),
    (CODE.VYUY8_1X16, PIXEL.Y8I, 2),
    *(
        (CODE[f"S{order}{bits}_1X{bits}"], PIXEL[f"S{order}{bits}"], 1 + (bits > 8))
        for bits in (12, 10, 8)
        for order in _ORDERS
    ),
    (CODE.Y8_1X8, PIXEL.GREY, 1),
]
"""Each code with a pixel format and its bytes a pixel. Only a code's first format is listed."""
_CODES = list(dict.fromkeys(code for code, _, _ in _FORMATS))
_CODE_OF = {pixel: code for code, pixel, _ in _FORMATS}
_BYTES_PER_PIXEL = {pixel: size for _, pixel, size in _FORMATS}
_NEEDED_SINK = SINK | MEDIA_PAD_FL.MUST_CONNECT
_FIRST, _ZEROS = Format(4096, 3072, _CODES[0]), Format(0, 0, 0, V4L2_FIELD.ANY)
_CROP = (1, 0, V4L2_SEL_TGT.CROP)
_SOURCE_CLASS, _PIXEL_RATE = 0x009E0900, 0x009F0902


class ModeSensor(Sensor):
    """An ordinary sensor, whose blanking sets its rate. Each mode starts at 30 frames a second."""

    _LINE, _FRAME = 3840, 2500

    def __init__(self, name, code, sizes):
        super().__init__(name)
        self._code, self._sizes = code, sizes
        self._vblank = Integer(self, _SOURCE_CLASS + 1, "Vertical Blanking")
        self._hblank = Integer(self, _SOURCE_CLASS + 2, "Horizontal Blanking", flags=FLAG.READ_ONLY)
        rate = self._LINE * self._FRAME * 30
        Integer64(self, _PIXEL_RATE, "Pixel Rate", rate, rate, rate, flags=FLAG.READ_ONLY)
        self._reset_blanking(*sizes[0])

    def init_state(self, state):
        state.formats[0, 0] = Format(*self._sizes[0], self._code)

    def set_format(self, at, wish):
        at.state.formats[0, 0] = image = Format(*nearest(self._sizes, wish), self._code)
        if at.state.active:
            self._reset_blanking(*image.size)
        return image

    def codes(self, at):
        return [self._code]

    def sizes(self, at, code):
        return [Sizes.only(Format(*size, code)) for size in self._sizes if code == self._code]

    def rate(self):
        return 30 * self._FRAME / (self.active.formats[0, 0].height + self._vblank.value)

    def _reset_blanking(self, width, height):
        self._hblank.set_range(self._LINE - width, self._LINE - width)
        self._vblank.default = self._vblank.info.default_value = self._FRAME - height
        self._vblank.set_range(self._FRAME - height, 0x7FFF - height)
        self._vblank.set(self._vblank.default)


class Port(VendorSubdev):
    """Carries its sink's format to its source. Its TRY state starts as zeros."""

    def __init__(self, name, sink=_NEEDED_SINK):
        super().__init__(name, MEDIA_ENT_F.VID_IF_BRIDGE, [sink, SOURCE])

    def init_state(self, state):
        state.formats = dict.fromkeys([(0, 0), (1, 0)], _FIRST if state.active else _ZEROS)

    def codes(self, at):
        return _CODES

    def set_format(self, at, wish):
        if at.pad == 0:
            is_alternate = wish.field == V4L2_FIELD.ALTERNATE
            at.state.formats[0, 0] = Format(
                *_clamped(wish),
                wish.code if wish.code in _CODES else _CODES[0],
                wish.field if is_alternate else V4L2_FIELD.NONE,
            )
            self.follow_sink(at.state)
        return self.get_format(at)

    def follow_sink(self, state):
        state.formats[1, 0] = state.formats[0, 0]


class BackEnd(Port):
    """Its source pad has a crop, which is not held to the picture, and has no bounds."""

    def __init__(self, name):
        super().__init__(name, SINK)

    def init_state(self, state):
        super().init_state(state)
        state.rects[_CROP] = Rect.around(state.formats[0, 0])

    def follow_sink(self, state):
        super().follow_sink(state)
        state.rects[_CROP] = Rect.around(state.formats[0, 0])

    def get_selection(self, at, target):
        if (at.pad, at.stream, target) != _CROP:
            raise failure(errno.EINVAL)
        return at.state.rects[_CROP]

    def set_selection(self, at, target, wish, flags):
        self.get_selection(at, target)
        sink = at.state.formats[0, 0]
        name = CODE(sink.code).name if sink.code else ""
        code, crop = sink.code, Rect(wish.left, wish.top, *_clamped(wish))
        if name[1:5] not in _ORDERS:
            crop = crop._replace(left=crop.left & ~1, top=crop.top & ~1)
        elif crop.top % 2:
            code = CODE[f"S{name[3:5]}{name[1:3]}{name[5:]}"]
        at.state.rects[_CROP] = crop
        at.state.formats[1, 0] = Format(crop.width, crop.height, code, sink.field)
        return crop


class _CaptureFile(PlainVideoFile):
    def __init__(self, board, video):
        if board.needs_power_cycle:
            raise failure(errno.EIO)
        board.firmware_starts += not any(node.files for node in board.captures)
        super().__init__(board, video)


class Capture(PlainNode):
    """Compares itself with its pad at STREAMON, and waits for its pipeline's other nodes."""

    driver = "intel-ipu6-isys"
    file_class = _CaptureFile
    lacks = (VIDIOC.G_PARM, VIDIOC.S_PARM)

    def __init__(self, name, board):
        first = Format(1920, 1080, PIXEL.Y10, colorspace=V4L2_COLORSPACE.RAW)
        super().__init__(name, [_NEEDED_SINK], V4L2_BUF_TYPE.VIDEO_CAPTURE_MPLANE, first)
        self._board = board

    def pixel_formats(self, code):
        return [next(pixel for its, pixel, _ in _FORMATS if its == x) for x in _CODES]

    def planes(self, image):
        line = round_up(image.width * _BYTES_PER_PIXEL[image.code], 64)
        return [Plane(line * image.height + max(line, 1024), line)]

    def adjust(self, wish):
        code = wish.code if wish.code in _CODE_OF else PIXEL.Y10
        return Format(*_clamped(wish), code, wish.field or V4L2_FIELD.NONE, V4L2_COLORSPACE.RAW)

    def start(self):
        super().start()
        sent, ours = active_format(self.links[0].source), self.format
        port = upstream(self.links[0].source.entity.pads[0])
        if not port or sent[:4] != (*ours.size, _CODE_OF[ours.code], ours.field):
            super().stop()
            raise failure(errno.EINVAL)
        self.sensor, self.programmed = upstream(port.entity.pads[0]).entity, ours
        pipeline = self.pads[0].pipeline
        others = [x for x in self._board.captures if x.pads[0].pipeline is pipeline and x != self]
        if all(node.queue.streaming for node in others):
            self.sensor.start()

    def stop(self):
        self.sensor.stop()
        super().stop()


class Intel(VendorBoard):
    """It has eight back ends, or one. The raw sensor is on port 1, and the YUV one on port 2."""

    def __init__(self, back_ends=8):
        place = "0000:00:05.0"
        super().__init__((6, 8), "intel-ipu6-isys", "ipu6-downstream", f"pci:{place}", place)
        self._back_ends = back_ends

    def probe(self):
        self.firmware_starts = 0
        self.needs_power_cycle = False
        """Set it for a fault of the firmware, and clear it when the block has been powered off."""
        ports = [self.add_with_node(Port(name)) for name in PORTS]
        self.captures = []
        for name, node_name in zip(BACK_ENDS[: self._back_ends], NODES, strict=False):
            back_end = self.add_with_node(BackEnd(name))
            self.captures.append(self.add_with_node(Capture(node_name, self)))
            self.link(back_end, 1, self.captures[-1], 0, MEDIA_LNK_FL.DYNAMIC)
            for port in ports:
                self.link(port, 1, back_end, 0)
        raw = ModeSensor(RAW_SENSOR, CODE.SGRBG10_1X10, [(3280, 2464), (1640, 1232)])
        yuv = ModeSensor(YUV_SENSOR, CODE.UYVY8_1X16, [(1920, 1536), (1280, 720)])
        for sensor, port in ((raw, ports[1]), (yuv, ports[2])):
            self.link(self.add_with_node(sensor), 0, port, 0)


def _clamped(image):
    return clamp(image.width, 1, 16384), clamp(image.height, 1, 16384)
