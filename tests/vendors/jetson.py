"""A Jetson on L4T 36, with an IMX219. Its tries are real, and nothing is validated."""

import array
import errno

from mediad.sim.core.base import failure
from mediad.sim.core.controls import Array, Boolean, Heading, Integer, Integer64, Menu
from mediad.sim.core.graph import ENABLED, SINK, SOURCE
from mediad.sim.core.images import Format, Interval, Plane, Sizes
from mediad.sim.core.state import Place, State
from mediad.uapi.buffers import V4L2_BUF_TYPE
from mediad.uapi.bus_formats import MEDIA_BUS_FMT as CODE
from mediad.uapi.controls import V4L2_CTRL_FLAG as FLAG
from mediad.uapi.controls import V4L2_CTRL_TYPE
from mediad.uapi.image import V4L2_COLORSPACE
from mediad.uapi.media import MEDIA_ENT_F
from mediad.uapi.pixel_formats import V4L2_PIX_FMT as PIXEL
from tests.vendors.common import (
    Chip,
    PlainNode,
    PlainVideoFile,
    Sensor,
    VendorBoard,
    VendorSubdev,
    round_up,
)

SENSOR, NVCSI, NODE = "imx219 9-0010", "13e00000.host1x:nvcsi@15a00000-", "vi-output, imx219 9-0010"
MODES = {(3280, 2464): 21, (3280, 1848): 28, (1920, 1080): 30, (1640, 1232): 30, (1280, 720): 60}
"""Each size, with its frames a second. The first is the default."""
RATE_FACTOR = 1_000_000
"""The device tree's `framerate_factor`."""

_SIZES = list(MODES)
_RAW = CODE.SRGGB10_1X10
_GAINS, _EXPOSURES = (16, 170), (13, 683_709)
_TABLE_GAIN, _TABLE_EXPOSURE = 16, 2495  # What a mode's table of registers leaves in the chip.
_CAMERA_CLASS, _TEGRA = 0x009A0001, 0x009A2000
_SWITCH = {0: 0, 1: 1}
_MOST_MODES = 30


class _Setting(Integer64):
    """Reaches the chip only while that is powered, which it is from STREAMON on."""

    def __init__(self, sensor, id_, name, register, limits, default):
        super().__init__(sensor, id_, name, *limits, default, flags=FLAG.SLIDER)
        self._register = register

    def apply(self, value):
        if self.entity.chip.running:
            setattr(self.entity.chip, self._register, self.to_register(value))

    def to_register(self, value):
        return min(value, self.info.maximum - 1)  # The driver adds one to the greatest.


class _FrameRate(_Setting):
    def to_register(self, value):
        return value / RATE_FACTOR


class Imx219(Sensor):
    """Has one mode for ACTIVE state and for every file's TRY state."""

    def __init__(self, use_sensor_mode_id):
        super().__init__(SENSOR)
        self._uses_mode_id = use_sensor_mode_id
        self.mode = _SIZES[0]
        """The size that the next STREAMON programs."""
        self._shown = Format(*self.mode, _RAW, colorspace=V4L2_COLORSPACE.SRGB)

    def add_controls(self):
        Heading(self, _CAMERA_CLASS, "Camera Controls")
        Boolean(self, _TEGRA + 3, "Group Hold", FLAG.EXECUTE_ON_WRITE)
        self.mode_id = Integer64(self, _TEGRA + 8, "Sensor Mode", 0, len(MODES), flags=FLAG.SLIDER)
        gains, exposures = ((least, most + 1) for least, most in (_GAINS, _EXPOSURES))
        self.gain = _Setting(self, _TEGRA + 9, "Gain", "gain", gains, _TABLE_GAIN)
        self.exposure = _Setting(
            self, _TEGRA + 10, "Exposure", "exposure", exposures, _TABLE_EXPOSURE
        )
        rates = 2 * RATE_FACTOR, MODES[_SIZES[0]] * RATE_FACTOR
        self.frame_rate = _FrameRate(self, _TEGRA + 11, "Frame Rate", "fps", rates, rates[1])

    def get_format(self, at):
        return self._shown

    def set_format(self, at, wish):
        if at.state.active and wish.code not in CODE.__members__.values():
            raise failure(errno.EINVAL)
        is_listed = self._select(wish.size)
        if at.state.active:
            self._shown = self._shown._replace(code=wish.code)
        if is_listed and wish.code != _RAW:  # The code is looked at only with a listed size.
            raise failure(errno.EINVAL)
        if at.state.active:
            self._follow_mode()
        return self._shown._replace(code=wish.code)

    def codes(self, at):
        return [_RAW]

    def sizes(self, at, code):
        return [Sizes.only(Format(*size, code)) for size in MODES if code == _RAW]

    def intervals(self, at, image):
        is_listed = image.code == _RAW and image.size in MODES
        return [Interval(1, MODES[image.size])] if is_listed else []

    def get_interval(self, at):
        return Interval(1, self.rate())

    def set_interval(self, at, wish):
        return self.get_interval(at)

    def rate(self):
        return MODES[self.mode]

    def private_state(self):
        return super().private_state(), self.mode, self._shown

    def start(self, override_enable):
        self.chip = Chip(True, self.mode, _RAW, self.rate(), _TABLE_GAIN, _TABLE_EXPOSURE)
        self._follow_mode()
        if override_enable:
            for control in (self.gain, self.exposure, self.frame_rate):
                control.apply(control.value)

    def _select(self, size):
        """Choose the mode. Return whether it has this size; if not, the default size is shown."""
        if self._uses_mode_id and self.mode_id.value < len(MODES):
            self.mode = _SIZES[self.mode_id.value]
        else:
            self.mode = size if size in MODES else _SIZES[0]
        width, height = size if size == self.mode else _SIZES[0]
        self._shown = self._shown._replace(width=width, height=height)
        return size == self.mode

    def _follow_mode(self):
        """The rate's limit and default follow the mode. Its value is only clamped."""
        fastest = MODES[self.mode] * RATE_FACTOR
        self.frame_rate.default = self.frame_rate.info.default_value = fastest
        self.frame_rate.set_range(2 * RATE_FACTOR, fastest)


class Nvcsi(VendorSubdev):
    """Has no format. The codes that it lists are its test pattern generator's."""

    def __init__(self):
        super().__init__(NVCSI, MEDIA_ENT_F.V4L2_SUBDEV_UNKNOWN, [SINK, SOURCE])

    def get_format(self, at):
        raise failure(errno.ENOTTY)

    def codes(self, at):
        return [CODE.SRGGB10_1X10, CODE.RGB888_1X32_PADHI, CODE.UYVY8_1X16]


class _BypassMode(Menu):
    def apply(self, value):
        if self.entity.queue.count:
            raise failure(errno.EBUSY)


class _Properties(Array):
    """Its dimensions have room for 30 modes, but it has elements only for the sensor's."""

    def __init__(self, node, id_, name, width, rows):
        super().__init__(node, id_, name, V4L2_CTRL_TYPE.U32, (_MOST_MODES, width), 2**32 - 1, 0)
        cells = [cell for row in rows for cell in (*row, *[0] * (width - len(row)))]
        self.value = bytes(array.array("I", cells))
        self.info.elems = len(cells)
        self.info.flags |= FLAG.READ_ONLY


class _ViFile(PlainVideoFile):
    def try_format(self, query):
        """A try does not know of `preferred_stride`."""
        super().try_format(query)
        pix = query.fmt.pix
        pix.sizeimage, pix.bytesperline = self.video.planes(pix, is_try=True)[0]


class ViOutput(PlainNode):
    """Drives the sensor, but keeps its own copy of the format."""

    driver = "tegra-video"
    file_class = _ViFile
    lacks = ()
    inputs = ("Camera 0",)

    def __init__(self, sensor):
        first = Format(*_SIZES[0], PIXEL.SRGGB10, colorspace=V4L2_COLORSPACE.SRGB)
        super().__init__(NODE, [SINK], V4L2_BUF_TYPE.VIDEO_CAPTURE, first)
        self.sensor = sensor
        self.controls |= sensor.controls
        self._bypass = _BypassMode(self, _TEGRA + 100, "Bypass Mode", _SWITCH)
        self._override = Menu(self, _TEGRA + 101, "Override Enable", _SWITCH)
        self._height_align = Integer(self, _TEGRA + 102, "Height Align", 1, 16, 1)
        self._size_align = Menu(self, _TEGRA + 103, "Size Align", {0: 1, 1: 65536, 2: 131072})
        _Properties(self, _TEGRA + 105, "Sensor Signal Properties", 18, [()] * len(MODES))
        _Properties(self, _TEGRA + 106, "Sensor Image Properties", 16, MODES)
        rows = [(16, RATE_FACTOR, 1, *_GAINS)] * len(MODES)
        _Properties(self, _TEGRA + 107, "Sensor Control Properties", 36, rows)
        _Properties(self, _TEGRA + 108, "Sensor DV Timings", 16, [()] * len(MODES))
        Boolean(self, _TEGRA + 109, "Low Latency Mode")
        self._stride = Integer(self, _TEGRA + 110, "Preferred Stride", 0, 65535)

    def pixel_formats(self, code):
        return [PIXEL.SRGGB10]

    def discrete_sizes(self, pixelformat):
        return _SIZES if pixelformat == PIXEL.SRGGB10 else []

    def discrete_intervals(self, image):
        is_raw = image.code == PIXEL.SRGGB10
        return self.sensor.intervals(None, image._replace(code=_RAW)) if is_raw else []

    def planes(self, image, is_try=False):
        line = max(0 if is_try else self._stride.value, 2 * image.width)
        size = line * round_up(image.height, self._height_align.value)
        return [Plane(round_up(size, self._size_align.items[self._size_align.value]), line)]

    def adjust(self, wish):
        return self._ask_sensor(wish, active=False)

    def set_format(self, wish):
        tried = self.adjust(wish)
        if self.queue.count:
            raise failure(errno.EBUSY)
        self.format = self._ask_sensor(tried, active=True)

    def get_interval(self):
        return self.sensor.get_interval(None)

    def set_interval(self, wish):
        """The sensor's setter is its getter."""

    def start(self):
        self.programmed = self.format
        self.sensor.start(self._override.value)

    def stop(self):
        self.sensor.stop()

    def receives(self):
        agrees = self.programmed and self.programmed.size == self.sensor.chip.size
        return bool(super().receives() and agrees and not self._bypass.value)

    def _ask_sensor(self, wish, active):
        taken = self.sensor.set_format(Place(State(active), 0, 0), Format(*wish.size, _RAW))
        return taken._replace(code=PIXEL.SRGGB10)


class Jetson(VendorBoard):
    """With another `driver`, it is a board that no habit knows."""

    def __init__(self, use_sensor_mode_id=False, driver="tegra-camrtc-capture-vi"):
        model = "NVIDIA Tegra Video Input Device"
        super().__init__((5, 15), driver, model, "", "tegra-capture-vi", hw_revision=3)
        self._use_sensor_mode_id = use_sensor_mode_id

    def probe(self):
        nvcsi = self.add_with_node(Nvcsi())
        self.sensor = self.add_with_node(Imx219(self._use_sensor_mode_id))
        self.video = self.add_with_node(ViOutput(self.sensor))
        self.link(self.sensor, 0, nvcsi, 0, ENABLED)
        self.link(nvcsi, 1, self.video, 0, ENABLED)
