"""The ioctls of an application, spelled out so that the witness shares no code with mediad.

The layouts are native, with a 64-bit time_t, and so hold on both architectures.
"""

import ctypes
import errno
import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from struct import Struct
from typing import NamedTuple

from tests.bench.board import Flips, Rect, Size

CAPABILITY = Struct("16s32s32s3I12x")
FORMAT = Struct("I0P4I184x")  # The type; width, height, pixel format and field.
FORMAT_NAME = Struct("3I32s2I12x")  # The index, type and flags; the name, fourcc and bus code.
REQUEST = Struct("3I8x")
BUFFER = Struct("5I2q16s2IL3I0q")
TYPE = Struct("I")
QUERY = Struct("2I32s2qQq4I16x128x")
CONTROL = Struct("=3Iq")
CONTROLS = Struct("5IP")
SELECTION = Struct("3I2i2I36x")  # The type, target and flags; the rectangle.
PARAMETERS = Struct("5I184x")  # The type, capability and mode; the interval.
PAD_FORMAT = Struct("7I3H22x32x")  # Which and the pad; width, height, code, field and colours.
PAD_SELECTION = Struct("4I2i2I32x")  # Which, the pad, target and flags; the rectangle.
PAD_CODE = Struct("4I32x")  # The pad, index, code and which.
PAD_SIZES = Struct("8I32x")  # The index, pad and code; the least and most width and height; which.
LAYOUT = Struct("I0P12I152x")  # As FORMAT, and on to the colours.

READ, WRITE, BOTH = 2, 1, 3
QUERYCAP, ENUM_FMT = (READ, 0, CAPABILITY), (BOTH, 2, FORMAT_NAME)
G_FMT, S_FMT = (BOTH, 4, FORMAT), (BOTH, 5, FORMAT)
REQBUFS, QBUF, STREAMON = (BOTH, 8, REQUEST), (BOTH, 15, BUFFER), (WRITE, 18, TYPE)
G_EXT_CTRLS, QUERY_EXT_CTRL = (BOTH, 71, CONTROLS), (BOTH, 103, QUERY)
S_EXT_CTRLS = (BOTH, 72, CONTROLS)
G_PARM, S_PARM = (BOTH, 21, PARAMETERS), (BOTH, 22, PARAMETERS)
G_SELECTION, S_SELECTION = (BOTH, 94, SELECTION), (BOTH, 95, SELECTION)
PAD_G_FMT, PAD_S_FMT = (BOTH, 4, PAD_FORMAT), (BOTH, 5, PAD_FORMAT)
PAD_G_SELECTION, PAD_S_SELECTION = (BOTH, 61, PAD_SELECTION), (BOTH, 62, PAD_SELECTION)
PAD_ENUM_CODE, PAD_ENUM_SIZE = (BOTH, 2, PAD_CODE), (BOTH, 74, PAD_SIZES)
SUBSCRIBE_EVENT = (WRITE, 90, Struct("3I20x"))
S_LAYOUT, TRY_LAYOUT = (BOTH, 5, LAYOUT), (BOTH, 64, LAYOUT)

CAPTURE, CAPTURE_MPLANE, META = 1, 9, 13
TRY, ACTIVE = 0, 1
FIELD_NONE = 1
TYPE_OF_CAPABILITY = {0x1: CAPTURE, 0x1000: CAPTURE_MPLANE}
MMAP = 1
CROP, COMPOSE = 0, 0x100
HFLIP, VFLIP, VBLANK, HBLANK = 0x98_0914, 0x98_0915, 0x9E_0901, 0x9E_0902
BRIGHTNESS, EXPOSURE, HDR = 0x98_0900, 0x98_0911, 0x9A_0915
NEXT_CONTROL = 0x8000_0000
NUMBERS = {1, 2, 3, 5, 8, 9}  # Integers, booleans, menus and bit masks.
INTEGER64 = 5
READ_ONLY, INACTIVE = 0x4, 0x10
NOT_STEADY = 0x1 | 0x40 | 0x80 | 0x100  # Disabled, write-only, volatile, or an array.


class Format(NamedTuple):
    width: int
    height: int
    fourcc: str
    field: int


class Layout(NamedTuple):
    """All that a single-planar node says of its format."""

    width: int
    height: int
    fourcc: str
    field: int = 0
    bytesperline: int = 0
    sizeimage: int = 0
    colorspace: int = 0
    private: int = 0xFEED_CAFE
    """This value says that the fields after it are in use."""
    flags: int = 0
    encoding: int = 0
    quantization: int = 0
    transfer: int = 0


class Bus(NamedTuple):
    """A pad's format."""

    width: int
    height: int
    code: int
    field: int = FIELD_NONE


class Limits(NamedTuple):
    least: int
    most: int
    step: int
    default: int


@contextmanager
def opened(node) -> Iterator[int]:
    """Open a node. Given a file that is open already, use that, with its TRY state."""
    if isinstance(node, int):
        yield node
        return
    fd = os.open(node, os.O_RDWR | os.O_NONBLOCK)
    try:
        yield fd
    finally:
        os.close(fd)


def ioctl(fd, request, *values) -> tuple:
    """Send a struct whose first fields are `values`, and return all its fields."""
    direction, number, layout = request
    blank = layout.unpack(bytes(layout.size))
    data = bytearray(layout.pack(*values, *blank[len(values) :]))
    fcntl.ioctl(fd, direction << 30 | layout.size << 16 | ord("V") << 8 | number, data)
    return layout.unpack(data)


def capture_type(fd) -> int | None:
    """Return the buffer type with which a video node captures pictures, if it does."""
    capabilities = ioctl(fd, QUERYCAP)[-1]
    return next((kind for bit, kind in TYPE_OF_CAPABILITY.items() if capabilities & bit), None)


def captures(node) -> bool:
    with opened(node) as fd:
        return capture_type(fd) is not None


def get_format(node) -> Format:
    with opened(node) as fd:
        _, width, height, fourcc, field = ioctl(fd, G_FMT, capture_type(fd))
    return Format(width, height, _letters(fourcc), field)


def set_format(node, **changes) -> None:
    """Change some fields of `Format`, and leave the strides and colours to the driver."""
    width, height, fourcc, field = get_format(node)._replace(**changes)
    with opened(node) as fd:
        ioctl(fd, S_FMT, capture_type(fd), width, height, _number(fourcc), field)


def offer(node, layout: Layout, which: int = ACTIVE) -> Layout:
    """Set or try a format, and return the driver's answer."""
    asked = layout._replace(fourcc=_number(layout.fourcc))
    with opened(node) as fd:
        answer = Layout(*ioctl(fd, S_LAYOUT if which else TRY_LAYOUT, CAPTURE, *asked)[1:])
    return answer._replace(fourcc=_letters(answer.fourcc))


def meta_format(node, size: int | None = None) -> tuple[str, int]:
    """Return the fourcc and buffer size of a node's metadata, after setting the size if given."""
    with opened(node) as fd:
        _, fourcc, size, *_ = ioctl(fd, G_FMT if size is None else S_FMT, META, 0, size or 0)
    return _letters(fourcc), size


def pad_format(node, pad: int, bus: Bus | None = None, which: int = ACTIVE) -> Bus:
    """Read a pad's format, or set it and return the driver's answer."""
    with opened(node) as fd:
        return Bus(*ioctl(fd, PAD_S_FMT if bus else PAD_G_FMT, which, pad, *bus or ())[2:6])


def copy_pad_format(source, pad: int, sink) -> None:
    """Give a pad all of the format, colours too, of the same pad of another sub-device."""
    with opened(source) as one, opened(sink) as other:
        ioctl(other, PAD_S_FMT, *ioctl(one, PAD_G_FMT, ACTIVE, pad))


def pad_crop(node, rect: Rect | None = None, which: int = ACTIVE) -> Rect:
    """Read the crop of pad 0, or set it and return the driver's answer."""
    request = PAD_S_SELECTION if rect else PAD_G_SELECTION
    with opened(node) as fd:
        return Rect(*ioctl(fd, request, which, 0, CROP, 0, *rect or ())[4:])


def pad_modes(node) -> dict[int, list[Size]]:
    """List the codes of pad 0, each with its sizes."""
    with opened(node) as fd:
        codes = [x[2] for x in _listed(lambda n: ioctl(fd, PAD_ENUM_CODE, 0, n, 0, ACTIVE))]

        def sizes(code):
            return _listed(lambda n: ioctl(fd, PAD_ENUM_SIZE, n, 0, code, 0, 0, 0, 0, ACTIVE))

        return {code: [(x[4], x[6]) for x in sizes(code)] for code in codes}


def get_selection(node, target: int) -> Rect | None:
    """Return a rectangle of a video node, if it has that one."""
    with opened(node) as fd, suppress(OSError):
        return Rect(*ioctl(fd, G_SELECTION, CAPTURE, target)[3:])
    return None


def set_selection(node, target: int, rect: Rect) -> None:
    with opened(node) as fd:
        ioctl(fd, S_SELECTION, CAPTURE, target, 0, *rect)


def get_fps(node) -> float:
    """Return the rate of a video node that has one of its own."""
    with opened(node) as fd:
        *_, numerator, denominator = ioctl(fd, G_PARM, CAPTURE)
    return denominator / numerator


def set_fps(node, fps: int) -> None:
    with opened(node) as fd:
        ioctl(fd, S_PARM, CAPTURE, 0, 0, 1, fps)


def fourccs(node, code: int = 0) -> list[str]:
    """List the pixel formats of a video node, or those for one bus code."""
    with opened(node) as fd:
        kind = capture_type(fd)
        found = _listed(lambda n: ioctl(fd, ENUM_FMT, n, kind, 0, b"", 0, code))
    return [_letters(x[4]) for x in found]


def controls(node, *, settings_only: bool = False) -> dict[str, int | str]:
    """Return a node's controls that hold one steady number, or else the errno of reading them."""
    unwanted = NOT_STEADY | (READ_ONLY | INACTIVE if settings_only else 0)
    found, last = {}, 0
    with opened(node) as fd, suppress(OSError):
        while True:
            last, kind, name, *_, flags, _, _, _ = ioctl(fd, QUERY_EXT_CTRL, last | NEXT_CONTROL)
            if kind in NUMBERS and not flags & unwanted:
                found[name.rstrip(b"\0").decode()] = _control(fd, last, kind)
    return found


def flips(node) -> Flips:
    found = controls(node)
    return found.get("Horizontal Flip") == 1, found.get("Vertical Flip") == 1


def limits(node, control: int) -> Limits | None:
    """Return what a control can be set to, or None if it is absent or read-only."""
    with opened(node) as fd, suppress(OSError):
        _, _, _, *found, flags, _, _, _ = ioctl(fd, QUERY_EXT_CTRL, control)
        return None if flags & READ_ONLY else Limits(*found)
    return None


def set_control(node, control: int, value: int) -> None:
    item = ctypes.create_string_buffer(CONTROL.pack(control, 0, 0, value))
    with opened(node) as fd:
        ioctl(fd, S_EXT_CTRLS, 0, 1, 0, 0, 0, ctypes.addressof(item))


@contextmanager
def streaming(node, kind: int | None = None) -> Iterator[int]:
    """Stream from a node, with its buffers queued, for the length of a block. Raises OSError."""
    with opened(node) as fd:
        kind = kind or capture_type(fd) or META
        planes = ctypes.create_string_buffer(8 * 64)
        place = (ctypes.addressof(planes), 8) if kind == CAPTURE_MPLANE else (0, 0)
        for index in range(ioctl(fd, REQBUFS, 2, kind, MMAP)[0]):
            ioctl(fd, QBUF, index, kind, 0, 0, 0, 0, 0, b"", 0, MMAP, *place)
        ioctl(fd, STREAMON, kind)
        yield fd


def _control(fd, control: int, kind: int) -> int | str:
    item = ctypes.create_string_buffer(CONTROL.pack(control, 0, 0, 0))
    try:
        ioctl(fd, G_EXT_CTRLS, 0, 1, 0, 0, 0, ctypes.addressof(item))
    except OSError as error:
        return errno.errorcode[error.errno]
    value = CONTROL.unpack_from(item)[-1]
    return value if kind == INTEGER64 else ctypes.c_int32(value).value


def _listed(ask) -> list[tuple]:
    """Ask for each index until the driver refuses one."""
    found = []
    with suppress(OSError):
        while True:
            found.append(ask(len(found)))
    return found


def _number(fourcc: str) -> int:
    return int.from_bytes(fourcc.encode("latin-1"), "little")


def _letters(fourcc: int) -> str:
    return fourcc.to_bytes(4, "little").decode("latin-1")
