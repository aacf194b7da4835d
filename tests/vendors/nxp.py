"""An i.MX8M Plus with NXP's staging ISI driver and an OV5640. STREAMON sets the sensor."""

import errno

from mediad.sim.core.base import failure
from mediad.sim.core.controls import Boolean, Integer
from mediad.sim.core.graph import ENABLED, FIXED, SINK, SOURCE
from mediad.sim.core.images import Format, Interval, Plane, Rect, Sizes
from mediad.sim.core.state import Place
from mediad.sim.drivers.common import USER_CLASS
from mediad.uapi.buffers import V4L2_BUF_TYPE
from mediad.uapi.bus_formats import MEDIA_BUS_FMT as CODE
from mediad.uapi.image import V4L2_COLORSPACE, V4L2_SEL_TGT
from mediad.uapi.media import MEDIA_ENT_F
from mediad.uapi.pixel_formats import V4L2_PIX_FMT as PIXEL
from mediad.uapi.subdev import VIDIOC_SUBDEV
from tests.vendors.common import (
    DatedSubdevFile,
    PlainNode,
    PlainVideoFile,
    Sensor,
    VendorBoard,
    VendorSubdev,
    nearest,
    upstream,
)

SENSOR, CSI, ISI, NODE = "ov5640 2-003c", "mxc-mipi-csi2.0", "mxc_isi.0", "mxc_isi.0.capture"
MODES = {
    (640, 480): (15, 30),
    (720, 480): (15, 30),
    (1280, 720): (15, 30),
    (1920, 1080): (15, 30),
    (2592, 1944): (15,),
}
"""Each size, with the frames a second that it can have."""

_CODES = (CODE.UYVY8_2X8, CODE.YUYV8_2X8, CODE.RGB565_2X8_LE, CODE.SBGGR8_1X8)
_BYTES_PER_PIXEL = {
    PIXEL.RGB565: 2,
    PIXEL.RGB24: 3,
    PIXEL.BGR24: 3,
    PIXEL.YUYV: 2,
    PIXEL.YUV32: 4,
    PIXEL.NV12: 1,
    PIXEL.XBGR32: 4,
    PIXEL.ABGR32: 4,
}
_KNOWN_TO_THE_CORE = {
    request
    for request in VIDIOC_SUBDEV
    if any(word in request.name for word in ("STD", "EDID", "DV_TIMINGS"))
}


class Ov5640(Sensor):
    """Takes the nearest mode, and keeps its rate where that mode has it."""

    def __init__(self):
        super().__init__(SENSOR)
        self._fps = 30

    def init_state(self, state):
        state.formats[0, 0] = Format(640, 480, _CODES[0], colorspace=V4L2_COLORSPACE.SRGB)

    def set_format(self, at, wish):
        self._refuse_while_running(at)
        size, code = nearest(MODES, wish), wish.code if wish.code in _CODES else _CODES[0]
        at.state.formats[0, 0] = Format(*size, code, colorspace=V4L2_COLORSPACE.SRGB)
        if at.state.active:
            self._fps = min(self._fps, max(MODES[size]))
        return self.get_format(at)

    def codes(self, at):
        return _CODES

    def sizes(self, at, code):
        return [Sizes.only(Format(*size, code)) for size in MODES]

    def intervals(self, at, image):
        return [Interval(1, fps) for fps in MODES.get(image.size, ())]

    def get_interval(self, at):
        return Interval(1, self._fps)

    def set_interval(self, at, wish):
        self._refuse_while_running(at)
        wanted = wish.denominator / wish.numerator if wish.numerator else 30
        self._fps = min(MODES[self.get_format(at).size], key=lambda fps: abs(fps - wanted))
        return self.get_interval(at)

    def rate(self):
        return self._fps

    def _refuse_while_running(self, at):
        if at.state.active and self.chip.running:
            raise failure(errno.EBUSY)


class _CsiFile(DatedSubdevFile):
    def ioctl(self, request, argument):
        if not (self.gone or request in self.ioctls or request in _KNOWN_TO_THE_CORE):
            self.board.log.append(f"{CSI}: unknown ioctl {request:#x}")
            raise failure(errno.EINVAL)
        super().ioctl(request, argument)

    def get_format(self, query):
        super().get_format(query)
        query.pad = 0  # The sensor's.

    def set_format(self, query):
        self.subdev.pads_set.append(query.pad)
        super().set_format(query)
        query.pad = 0


class MipiCsi2(VendorSubdev):
    """Has no format of its own. It passes calls on to the sensor, with no state for a try."""

    file_class = _CsiFile

    def __init__(self, sensor):
        super().__init__(CSI, MEDIA_ENT_F.IO_V4L, [SINK] * 4 + [SOURCE] * 4)
        self._sensor = sensor
        self.pads_set = []
        """The pad that each S_FMT named."""

    def get_format(self, at):
        return self._sensor.get_format(self._at_sensor(at))

    def set_format(self, at, wish):
        at_sensor = self._at_sensor(at)
        try:
            return self._sensor.set_format(at_sensor, wish._replace(code=CODE.UYVY8_2X8))
        except OSError:
            raise failure(errno.EINVAL) from None

    def sizes(self, at, code):
        return self._sensor.sizes(self._listing_at_sensor(at), code)

    def intervals(self, at, image):
        return self._sensor.intervals(self._listing_at_sensor(at), image)

    def get_interval(self, at):
        return self._sensor.get_interval(self._at_sensor(at))

    def set_interval(self, at, wish):
        return self._sensor.set_interval(self._at_sensor(at), wish)

    def _at_sensor(self, at):
        if not at.state.active:
            raise failure(errno.EINVAL)
        return Place(self._sensor.active, 0, 0)

    def _listing_at_sensor(self, at):
        if at.pad:  # The lists keep the caller's pad, and the sensor has only one.
            raise failure(errno.EINVAL)
        return self._at_sensor(at)


class _CaptureFile(PlainVideoFile):
    def get_selection(self, query):
        self._check_selection_type(query)
        super().get_selection(query)

    def set_selection(self, query):
        self._check_selection_type(query)
        super().set_selection(query)

    def _check_selection_type(self, query):
        side = "VIDEO_OUTPUT" if self.board.kernel >= (5, 10) else "VIDEO_CAPTURE"
        if query.type not in (V4L2_BUF_TYPE[side], V4L2_BUF_TYPE[f"{side}_MPLANE"]):
            raise failure(errno.EINVAL)


class Capture(PlainNode):
    """Takes any size, and asks the sensor for it only at STREAMON."""

    driver = "mxc-isi-cap"
    file_class = _CaptureFile

    def __init__(self, sensor, csi):
        first = Format(1280, 800, PIXEL.RGB565, colorspace=V4L2_COLORSPACE.JPEG)
        super().__init__(NODE, [SINK], V4L2_BUF_TYPE.VIDEO_CAPTURE_MPLANE, first)
        self.sensor, self._csi = sensor, csi
        self._compose = Rect.around(first)
        Boolean(self, USER_CLASS | 0x914, "Horizontal Flip")
        Boolean(self, USER_CLASS | 0x915, "Vertical Flip")
        Integer(self, USER_CLASS | 0x929, "Alpha Component", 0, 255)

    def pixel_formats(self, code):
        return list(_BYTES_PER_PIXEL)

    def discrete_sizes(self, pixelformat):
        return list(MODES) if pixelformat in _BYTES_PER_PIXEL else []

    def discrete_intervals(self, image):
        return self.sensor.intervals(None, image) if image.code in _BYTES_PER_PIXEL else []

    def planes(self, image):
        line = image.width * _BYTES_PER_PIXEL[image.code]
        chroma = [Plane(line * (image.height // 2), line)] if image.code == PIXEL.NV12 else []
        return [Plane(line * image.height, line), *chroma]

    def adjust(self, wish):
        if wish.code not in _BYTES_PER_PIXEL or not all(wish.size):
            raise failure(errno.EINVAL)
        return Format(*wish.size, wish.code, colorspace=V4L2_COLORSPACE.JPEG)

    def set_format(self, wish):
        super().set_format(wish)
        self._compose = Rect.around(self.format)

    def get_selection(self, target):
        if target in (V4L2_SEL_TGT.COMPOSE_BOUNDS, V4L2_SEL_TGT.COMPOSE_DEFAULT):
            return Rect.around(self.format)
        if target != V4L2_SEL_TGT.COMPOSE:
            raise failure(errno.EINVAL)
        return self._compose

    def set_selection(self, target, wish):
        if target != V4L2_SEL_TGT.COMPOSE:
            raise failure(errno.EINVAL)
        self._compose = wish

    def get_interval(self):
        return self._csi.get_interval(self._at_csi)

    def set_interval(self, wish):
        self._csi.set_interval(self._at_csi, wish)

    def start(self):
        isi = self.links[0].source.entity
        if not upstream(isi.pads[0]):
            raise failure(errno.EINVAL)
        width, height = self._compose.width, self._compose.height
        sent = self._csi.set_format(self._at_csi, Format(width, height, CODE.UYVY8_2X8))
        if width > sent.width or height > sent.height:  # The ISI only scales down.
            raise failure(errno.EINVAL)
        self.programmed = self.format._replace(width=width, height=height)
        self.sensor.start()

    def stop(self):
        self.sensor.stop()

    @property
    def _at_csi(self):
        return Place(self._csi.active, 4, 0)


class Nxp(VendorBoard):
    """The release on Linux 5.4, or the later one on 5.10."""

    def __init__(self, kernel=(5, 10), driver="mxc-md"):
        super().__init__(kernel, driver, "FSL Capture Media Device", "", "32c00000.bus:camera")

    def probe(self):
        self.log = []
        """The errors that the drivers have written to the kernel's log."""
        self.sensor = Ov5640()
        self.csi = MipiCsi2(self.sensor)
        pads = [SINK] * 12 + [SOURCE] * 3 + [SINK]
        isi = self.add(VendorSubdev(ISI, MEDIA_ENT_F.PROC_VIDEO_PIXEL_FORMATTER, pads))
        self.video = self.add_with_node(Capture(self.sensor, self.csi))
        self.add_with_node(self.csi)
        self.add_with_node(self.sensor)
        self.link(isi, 12, self.video, 0, ENABLED)
        self.link(self.csi, 4, isi, 0, ENABLED)
        self.link(self.sensor, 0, self.csi, 0, FIXED)
