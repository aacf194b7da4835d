"""The ioctls that the faults of Rockchip's drivers show in. They take an open file."""

import ctypes
import errno
import mmap
import select
from collections.abc import Callable
from struct import Struct
from typing import NamedTuple

from tests.bench import v4l2
from tests.bench.board import Rect
from tests.bench.v4l2 import BOTH, CAPTURE_MPLANE, MMAP, READ, ioctl

TRY, ACTIVE = 0, 1
CROP, BOUNDS = 0, 2
RAW10, RAW12, YUYV = 0x300E, 0x3010, 0x2008  # SGBRG10_1X10, SGBRG12_1X12 and YUYV8_2X8.

_PAD_FORMAT = Struct("5I68x")  # Which and the pad; width, height and code.
_PAD_SELECTION = Struct("4I2i2I32x")  # Which, the pad, target and flags; the rectangle.
_INTERVAL = Struct("3I36x")  # The pad; the interval.
_CODE = Struct("4I32x")  # The pad, index, code and which.
_SIZE = Struct("8I32x")  # The index, pad and code; least and most width and height; which.
_LISTED_INTERVAL = Struct("8I32x")  # The index, pad, code, width, height, interval and which.
_NODE_FORMAT = Struct("I0P7I172x")  # As `v4l2.FORMAT`; colorspace, and a plane's size and line.
_PLANE = Struct("2IL48x")  # The bytes used, the length and the offset.
G_CLIENT_CAP, G_ROUTING = (READ, 101, Struct("Q")), (BOTH, 38, Struct("64x"))
S_FRAME_INTERVAL = (BOTH, 22, _INTERVAL)


class Image(NamedTuple):
    width: int
    height: int
    code: int


class Stored(NamedTuple):
    width: int
    height: int
    fourcc: str
    line: int


def outcome(call: Callable, *arguments, **more):
    """Return what a call returns, or the name of its errno."""
    try:
        return call(*arguments, **more)
    except OSError as error:
        return errno.errorcode[error.errno]


def get_format(fd, pad=0, which=ACTIVE, sent=(0, 0, 0)) -> Image:
    return Image(*ioctl(fd, (BOTH, 4, _PAD_FORMAT), which, pad, *sent)[2:])


def set_format(fd, image, pad=0, which=ACTIVE) -> Image:
    return Image(*ioctl(fd, (BOTH, 5, _PAD_FORMAT), which, pad, *image)[2:])


def get_rect(fd, target=CROP, pad=0, which=ACTIVE, sent=(0, 0, 0, 0)) -> Rect:
    return Rect(*ioctl(fd, (BOTH, 61, _PAD_SELECTION), which, pad, target, 0, *sent)[4:])


def set_crop(fd, rect, pad=0, which=ACTIVE) -> Rect:
    return Rect(*ioctl(fd, (BOTH, 62, _PAD_SELECTION), which, pad, CROP, 0, *rect)[4:])


def get_interval(fd) -> tuple[int, int]:
    return ioctl(fd, (BOTH, 21, _INTERVAL))[1:]


def listed_code(fd, index: int) -> int:
    return ioctl(fd, (BOTH, 2, _CODE), 0, index, 0, ACTIVE)[2]


def listed_size(fd, index: int, code: int) -> tuple[int, int]:
    return ioctl(fd, (BOTH, 74, _SIZE), index, 0, code, 0, 0, 0, 0, ACTIVE)[4:7:2]


def listed_interval(fd, index: int, image) -> tuple[Image, float]:
    """Return the format that the answer has, and its rate."""
    width, height, code = image
    answer = ioctl(fd, (BOTH, 75, _LISTED_INTERVAL), index, 0, code, width, height, 0, 0, ACTIVE)
    return Image(*answer[3:5], answer[2]), answer[6] / answer[5]


def listed_fourcc(fd, index: int) -> str:
    return _letters(ioctl(fd, v4l2.ENUM_FMT, index, CAPTURE_MPLANE)[4])


def stored(fd) -> Stored:
    return _stored(ioctl(fd, (BOTH, 4, _NODE_FORMAT), CAPTURE_MPLANE))


def store(fd, width: int, height: int, fourcc: str, which=ACTIVE) -> Stored:
    request = BOTH, 5 if which == ACTIVE else 64, _NODE_FORMAT
    number = int.from_bytes(fourcc.encode(), "little")
    return _stored(ioctl(fd, request, CAPTURE_MPLANE, width, height, number))


def next_frame(fd, seconds: float = 20) -> bytes | None:
    """Return a frame of a node that streams, if one comes in time."""
    if not select.select([fd], [], [], seconds)[0]:
        return None
    plane = ctypes.create_string_buffer(_PLANE.size)
    place = ctypes.addressof(plane), 1
    ioctl(fd, (BOTH, 17, v4l2.BUFFER), 0, CAPTURE_MPLANE, 0, 0, 0, 0, 0, b"", 0, MMAP, *place)
    used, length, offset = _PLANE.unpack(plane)
    with mmap.mmap(fd, length, offset=offset) as memory:
        return memory[:used]


def _stored(answer: tuple) -> Stored:
    return Stored(*answer[1:3], _letters(answer[3]), answer[-1])


def _letters(fourcc: int) -> str:
    return fourcc.to_bytes(4, "little").decode()
