"""An AM62A on TI's SDK: the j721e receiver, behind sensors that have routing tables."""

import ctypes
import errno
import struct

from mediad.sim.core.base import clamp, failure
from mediad.sim.core.graph import FIXED, SINK, SOURCE
from mediad.sim.core.images import Format, Interval, Plane, Sizes
from mediad.sim.core.state import Route
from mediad.sim.core.subdev import active_format
from mediad.uapi.buffers import V4L2_BUF_TYPE
from mediad.uapi.bus_formats import MEDIA_BUS_FMT as CODE
from mediad.uapi.image import V4L2_COLORSPACE, V4L2_FIELD
from mediad.uapi.media import MEDIA_ENT_F, MEDIA_PAD_FL
from mediad.uapi.pixel_formats import V4L2_PIX_FMT as PIXEL
from mediad.uapi.subdev import V4L2_SUBDEV_CLIENT_CAP, v4l2_subdev_routing
from tests.vendors.common import DatedSubdevFile, Node, Sensor, VendorBoard, VendorSubdev, round_up

OLDEST, NEWEST = (5, 10), (6, 18)
BRIDGE, SHIM = "cdns_csi2rx.30101000.csi-bridge", "30102000.ticsi2rx"
NODES = [f"{SHIM} context {n}" for n in range(6)]
OV2312, IMX390 = "ov2312 4-0060", "imx390 4-0021"
SBGGI10_1X10, SBGGI10 = 0x3023, int.from_bytes(b"BGI0", "little")
"""TI's RGB-IR bus code and pixel format. Mainline has given the first number to another code."""

ACTIVE, IMMUTABLE, FROM_SOURCE = 1, 2, 4
G_ROUTING_5_10, S_ROUTING_5_10 = 0xC0285626, 0xC0285627
ROUTING_5_10 = struct.Struct("=I4xQI20x")
"""`which`, the pointer and the count. It is spelled out here, so that it can judge mediad's."""

_COUNT_OFFSET = 16
_DEFAULT = Format(640, 480, CODE.UYVY8_1X16, colorspace=V4L2_COLORSPACE.SRGB)
_STORED = {
    CODE.UYVY8_1X16: PIXEL.UYVY,
    CODE.YUYV8_1X16: PIXEL.YUYV,
    CODE.SRGGB10_1X10: PIXEL.SRGGB10,
    CODE.SRGGB12_1X12: PIXEL.SRGGB12,
    SBGGI10_1X10: SBGGI10,
}


class _RoutedFile(DatedSubdevFile):
    """In 5.10 it heeds `stream` with no client capability, and has its own routing struct."""

    def __init__(self, board, subdev):
        super().__init__(board, subdev)
        if board.kernel == OLDEST:
            self._client_caps = V4L2_SUBDEV_CLIENT_CAP.STREAMS
            self.ioctls[G_ROUTING_5_10] = _RoutedFile.get_routing_5_10
            self.ioctls[S_ROUTING_5_10] = _RoutedFile.set_routing_5_10

    def get_routing_5_10(self, argument):
        which, address, room = ROUTING_5_10.unpack(bytes(argument))
        query = v4l2_subdev_routing(which, room, address)
        self.get_routing(query)
        answer = struct.pack("=I20x", query.num_routes)
        ctypes.memmove(ctypes.addressof(argument) + _COUNT_OFFSET, answer, len(answer))
        if query.num_routes > room:
            raise failure(errno.ENOSPC)

    def set_routing_5_10(self, argument):
        which, address, count = ROUTING_5_10.unpack(bytes(argument))
        self.set_routing(v4l2_subdev_routing(which, count, address, count))

    def _is_possible(self, route):
        if not isinstance(self.subdev, Sensor):
            return super()._is_possible(route)
        # Without the flag, the core of 5.10 wants the route to start at a sink pad.
        is_marked = self.board.kernel > OLDEST or route.flags & FROM_SOURCE
        return bool(is_marked) and route.source_pad == 0


class _RoutedSensor(Sensor):
    """Has one mode. Whatever table S_ROUTING brings, it writes its own."""

    file_class = _RoutedFile
    has_streams = True

    def __init__(self, name, mode, active, kernel):
        super().__init__(name)
        self._mode = mode
        flags = IMMUTABLE | FROM_SOURCE if kernel == OLDEST else 0
        self._routes = [Route(0, 0, 0, n, flags | ACTIVE * x) for n, x in enumerate(active)]

    def init_state(self, state):
        state.reroute(self._routes, self._mode)

    def set_routing(self, state, routes):
        if not 0 < len(routes) <= sum(route.active for route in self._routes):
            raise failure(errno.EINVAL)
        self.init_state(state)

    def set_format(self, at, wish):
        if at.stream:
            raise failure(errno.EINVAL)
        if at.state.active and self.chip.running:
            raise failure(errno.EBUSY)
        return self._mode

    def codes(self, at):
        return [self._mode.code]

    def sizes(self, at, code):
        return [Sizes.only(self._mode)] if code == self._mode.code else []

    def get_interval(self, at):
        return Interval(1, self.rate())


class Ov2312(_RoutedSensor):
    """Sends infrared and colour frames in turn, as two streams of 30 frames a second."""

    def __init__(self, kernel):
        super().__init__(OV2312, Format(1600, 1300, SBGGI10_1X10), (True, True), kernel)

    def rate(self):
        return 30

    def set_interval(self, at, wish):
        if wish.denominator != 60 * wish.numerator:  # It takes only the rate of both streams.
            raise failure(errno.EINVAL)
        return wish


class Imx390(_RoutedSensor):
    """Its stream 1, for embedded data, is inactive."""

    def __init__(self, kernel):
        super().__init__(IMX390, Format(1936, 1100, CODE.SRGGB12_1X12), (True, False), kernel)
        self._fps = 30

    def rate(self):
        return self._fps

    def set_interval(self, at, wish):
        self._fps = clamp(round(wish.denominator / wish.numerator), 25, 60) if all(wish) else 30
        return self.get_interval(at)


class _Router(VendorSubdev):
    """Its routes are one to one, and each carries its sink's format."""

    file_class = _RoutedFile
    has_streams = True

    def __init__(self, name, sources):
        pads = [SINK | MEDIA_PAD_FL.MUST_CONNECT] + [SOURCE] * sources
        super().__init__(name, MEDIA_ENT_F.VID_IF_BRIDGE, pads)

    def init_state(self, state):
        state.reroute([Route(0, 0, 1, 0)], _DEFAULT)

    def set_routing(self, state, routes):
        if state.active:
            self.refuse_while_streaming(*self.pads)
        if any(len({getattr(x, end) for x in routes}) < len(routes) for end in ("sink", "source")):
            raise failure(errno.ENXIO)
        state.reroute(routes, _DEFAULT)

    def set_format(self, at, wish):
        self.refuse_if_busy(at)
        code = wish.code if wish.code in _STORED else _DEFAULT.code
        for route in at.state.routes:
            if route.active and route.sink == (at.pad, at.stream):
                taken = wish._replace(code=code, field=V4L2_FIELD.NONE, flags=0)
                at.state.formats[route.sink] = at.state.formats[route.source] = taken
        return self.get_format(at)

    def feeding(self, pad, stream):
        """Return the sink's stream that leaves as this one, if any does."""
        routes = (x for x in self.active.routes if x.active and x.source == (pad, stream))
        return next((route.sink_stream for route in routes), None)


class Bridge(_Router):
    def codes(self, at):
        return list(_STORED)


class Shim(_Router):
    """Each source pad is one DMA context, and has only stream 0."""

    def set_routing(self, state, routes):
        if any(route.source_stream for route in routes):
            raise failure(errno.EINVAL)
        super().set_routing(state, routes)


class Context(Node):
    """The sensor starts with the first context, and stops with the last."""

    def __init__(self, name, board):
        first = _DEFAULT._replace(code=PIXEL.UYVY)
        super().__init__(name, [SINK], V4L2_BUF_TYPE.VIDEO_CAPTURE, first)
        self.sensor, self._board = board.sensor, board
        self.stream = None
        """The sensor's stream that it was last started on."""

    def pixel_formats(self, code):
        return [pixel for its_code, pixel in _STORED.items() if code in (0, its_code)]

    def sizes(self, pixelformat):
        return Sizes(1, 16384, 1, 16384) if pixelformat in _STORED.values() else None

    def planes(self, image):
        line = round_up(2 * image.width, 16)
        return [Plane(line * image.height, line)]

    def adjust(self, wish):
        width, height = (clamp(side, 1, 16384) for side in wish.size)
        code = wish.code if wish.code in _STORED.values() else PIXEL.UYVY
        return wish._replace(width=width, height=height, code=code, field=V4L2_FIELD.NONE, flags=0)

    def validate(self, link):
        sent = active_format(link.source)
        if sent and (sent.size, _STORED[sent.code]) != (self.format.size, self.format.code):
            raise failure(errno.EPIPE)

    def start(self):
        between = self._board.shim.feeding(self.links[0].source.index, 0)
        if between is None:
            raise failure(errno.ENODEV)
        super().start()
        self.stream, self.programmed = self._board.bridge.feeding(1, between), self.format
        if not self.sensor.chip.running:
            self.sensor.start()

    def stop(self):
        super().stop()
        if not any(x.queue.streaming for x in self._board.contexts if x is not self):
            self.sensor.stop()


class Ti(VendorBoard):
    """`sensor` is `Ov2312` or `Imx390`. It is wired straight to the receiver."""

    def __init__(self, sensor, kernel=NEWEST):
        super().__init__(kernel, "j721e-csi2rx", "TI-CSI2RX", f"platform:{SHIM}", SHIM)
        self._sensor_class = sensor

    def probe(self):
        self.shim = self.add_with_node(Shim(SHIM, len(NODES)))
        self.bridge = self.add_with_node(Bridge(BRIDGE, 4))
        self.sensor = self.add_with_node(self._sensor_class(self.kernel))
        self.contexts = [self.add_with_node(Context(name, self)) for name in NODES]
        self.link(self.sensor, 0, self.bridge, 0, FIXED)
        self.link(self.bridge, 1, self.shim, 0, FIXED)
        for pad, context in enumerate(self.contexts, 1):
            self.link(self.shim, pad, context, 0, FIXED)
