"""What the vendors' simulated boards share: older cores, nodes without IO_MC, and the witness."""

import errno
from dataclasses import astuple, dataclass
from typing import NamedTuple

from mediad.sim.core.base import c_name, failure, nth
from mediad.sim.core.board import Board, Identity
from mediad.sim.core.controls import Integer
from mediad.sim.core.graph import SOURCE
from mediad.sim.core.images import Format
from mediad.sim.core.queue import Queue
from mediad.sim.core.subdev import Subdev
from mediad.sim.core.subdev_file import SubdevFile
from mediad.sim.core.video import Video
from mediad.sim.core.video_file import VideoFile
from mediad.uapi import videodev
from mediad.uapi.common import v4l2_fract
from mediad.uapi.media import MEDIA_ENT_F
from mediad.uapi.subdev import VIDIOC_SUBDEV
from mediad.uapi.videodev import V4L2_CAP, VIDIOC
from tests.support.application import streaming

EXPOSURE, ANALOGUE_GAIN = 0x00980911, 0x009E0903

_FIRST_KERNELS = {
    VIDIOC_SUBDEV.QUERYCAP: (5, 10),
    VIDIOC_SUBDEV.G_CLIENT_CAP: (6, 4),
    VIDIOC_SUBDEV.S_CLIENT_CAP: (6, 4),
    VIDIOC_SUBDEV.G_ROUTING: (6, 10),
    VIDIOC_SUBDEV.S_ROUTING: (6, 10),
}


@dataclass
class Chip:
    """A sensor's registers. Only its driver writes them, and no ioctl reads them."""

    running: bool = False
    size: tuple[int, int] | None = None
    code: int | None = None
    fps: float | None = None
    gain: int | None = None
    exposure: int | None = None


class Seen(NamedTuple):
    """What the hardware does while a node streams."""

    started: bool
    """The sensor runs."""
    size: tuple[int, int] | None
    code: int | None
    fps: float | None
    gain: int | None
    exposure: int | None
    receiver: Format
    """The picture that the receiver was told to write, where `code` is the pixel format."""
    frames: bool
    """Buffers come back."""


class VendorBoard(Board):
    """A board on a kernel of some version, such as (5, 15)."""

    def __init__(self, kernel, driver, model, bus_info, location, **more):
        self.kernel = kernel
        version = kernel[0] << 16 | kernel[1] << 8
        versions = {"media_version": version, "driver_version": version}
        super().__init__(Identity(driver, model, bus_info, location, **versions, **more))

    def add_with_node(self, entity):
        self.add_node(self.add(entity))
        return entity

    def entity(self, name):
        return next(x for x in self.entities.values() if x.name == name)


def capture(system, name):
    """Stream from a node of the only board, as an application would. Return what was `Seen`."""
    (board,) = system.boards
    with streaming(system, board.node(name)):
        return board.entity(name).witness()


class DatedSubdevFile(SubdevFile):
    """Knows only the ioctls of its board's kernel."""

    def __init__(self, board, subdev):
        super().__init__(board, subdev)
        self.ioctls = {
            request: getattr(type(self), handler.__name__, handler)
            for request, handler in self.ioctls.items()
            if _FIRST_KERNELS.get(request, (0, 0)) <= board.kernel
        }

    def querycap(self, answer):
        super().querycap(answer)
        answer.version = self.board.identity.driver_version


class VendorSubdev(Subdev):
    file_class = DatedSubdevFile


class Sensor(VendorSubdev):
    """As most do, it writes its mode and all of its controls to the chip when it starts."""

    def __init__(self, name):
        super().__init__(name, MEDIA_ENT_F.CAM_SENSOR, [SOURCE])
        self.chip = Chip()
        self.add_controls()

    def add_controls(self):
        self.gain = _Register(self, "gain", ANALOGUE_GAIN, "Analogue Gain", 16, 255, 16)
        self.exposure = _Register(self, "exposure", EXPOSURE, "Exposure", 1, 1000, 500)

    def rate(self):
        raise NotImplementedError

    def private_state(self):
        """Return what the driver keeps outside of its ACTIVE state and its controls."""
        return self.rate(), astuple(self.chip)

    def start(self):
        image = self.active.formats[0, 0]
        self.chip = Chip(
            True, image.size, image.code, self.rate(), self.gain.value, self.exposure.value
        )

    def stop(self):
        self.chip = Chip()


class _Register(Integer):
    def __init__(self, sensor, register, *more):
        super().__init__(sensor, *more)
        self._register = register

    def apply(self, value):
        if self.entity.chip.running:
            setattr(self.entity.chip, self._register, value)


class _GatedQueue(Queue):
    """Holds its buffers for as long as no picture arrives."""

    def __init__(self, receives):
        super().__init__(1 / 30, counts_drops=True)
        self._receives = receives

    def has_frame(self):
        return self._receives() and super().has_frame()

    def ready_at(self):
        return super().ready_at() if self._receives() else None


class Node(Video):
    """A capture node with a witness. At STREAMON its driver sets `sensor` and `programmed`."""

    driver = ""
    """What QUERYCAP calls it."""
    sensor = programmed = None

    def __init__(self, name, pads, buffer_type, first_format):
        super().__init__(name, pads, buffer_type, first_format)
        self.queue = _GatedQueue(self.receives)

    def receives(self):
        return self.queue.streaming and self.sensor.chip.running

    def witness(self):
        chip = self.sensor.chip
        settings = chip.size, chip.code, chip.fps, chip.gain, chip.exposure
        return Seen(chip.running, *settings, self.programmed, self.receives())


class PlainVideoFile(VideoFile):
    """A node without IO_MC. Its sizes and intervals are discrete, if it has any."""

    def __init__(self, board, video):
        super().__init__(board, video)
        self.ioctls = {
            request: getattr(type(self), handler.__name__, handler)
            for request, handler in self.ioctls.items()
            if request not in video.lacks
        }

    def querycap(self, answer):
        super().querycap(answer)
        answer.driver = c_name(self.video.driver, 15)
        answer.version = self.board.identity.driver_version
        answer.device_caps &= ~V4L2_CAP.IO_MC
        answer.capabilities &= ~V4L2_CAP.IO_MC

    def enum_format(self, query):
        query.mbus_code = 0
        super().enum_format(query)

    def enum_size(self, query):
        query.discrete.width, query.discrete.height = nth(
            self.video.discrete_sizes(query.pixel_format), query.index
        )
        query.type = videodev.V4L2_FRMSIZE_TYPE.DISCRETE

    def enum_interval(self, query):
        image = Format(query.width, query.height, query.pixel_format)
        query.discrete = v4l2_fract(*nth(self.video.discrete_intervals(image), query.index))
        query.type = videodev.V4L2_FRMIVAL_TYPE.DISCRETE


class PlainNode(Node):
    file_class = PlainVideoFile
    lacks = (VIDIOC.G_INPUT, VIDIOC.S_INPUT, VIDIOC.ENUMINPUT)
    """The ioctls that it answers with ENOTTY."""

    def discrete_sizes(self, pixelformat):
        raise failure(errno.ENOTTY)

    def discrete_intervals(self, image):
        raise failure(errno.ENOTTY)


def nearest(sizes, wish):
    """Choose among (width, height) pairs as the kernel's v4l2_find_nearest_size does."""
    return min(sizes, key=lambda size: abs(size[0] - wish.width) + abs(size[1] - wish.height))


def round_up(value, step):
    return -(-value // step) * step


def upstream(pad):
    """Return the pad that feeds a sink pad through an enabled link, if there is one."""
    return next((link.source for link in pad.links if link.enabled), None)
