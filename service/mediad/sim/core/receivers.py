"""Sub-devices that take a signal in: analog standards, digital timings and EDID."""

import ctypes
import errno
from collections.abc import Sequence
from typing import Protocol, TypeVar

from mediad.sim.core.base import failure, nth
from mediad.sim.core.files import broadcast, fill
from mediad.sim.core.subdev import Subdev
from mediad.uapi import signals as uapi
from mediad.uapi.common import v4l2_fract
from mediad.uapi.events import V4L2_EVENT, V4L2_EVENT_SRC_CH, v4l2_event
from mediad.uapi.signals import V4L2_DV_BT_CAP, V4L2_STD, v4l2_dv_timings
from mediad.uapi.subdev import VIDIOC_SUBDEV

EDID_BLOCK = 128
_MAX_VERTICAL_BLANKING = 10240
_FAMILIES = ("NTSC", "PAL", "SECAM")
_STANDARD_NAMES = (
    "NTSC NTSC-M NTSC-M-JP NTSC-M-KR NTSC-443 "
    "PAL PAL-BG PAL-B PAL-B1 PAL-G PAL-H PAL-I PAL-DK PAL-D PAL-D1 PAL-K PAL-M PAL-N PAL-Nc PAL-60 "
    "SECAM SECAM-B SECAM-G SECAM-H SECAM-DK SECAM-D SECAM-K SECAM-K1 SECAM-L SECAM-Lc"
)
_STANDARD_IDS = {name.upper(): mask for name, mask in V4L2_STD.__members__.items()}

_Driver = TypeVar("_Driver", covariant=True)


class _FileOf(Protocol[_Driver]):
    @property
    def subdev(self) -> _Driver: ...


def announce_source_change(receiver: Subdev) -> None:
    event = v4l2_event(V4L2_EVENT.SOURCE_CHANGE)
    event.u.src_change.changes = V4L2_EVENT_SRC_CH.RESOLUTION
    broadcast(receiver, event)


def has_525_lines(standard: int) -> bool:
    return bool(standard & V4L2_STD["525_60"])


def _get_standard(file: _FileOf["AnalogReceiver"], answer: ctypes.c_uint64) -> None:
    answer.value = file.subdev.standard


def _set_standard(file: _FileOf["AnalogReceiver"], wish: ctypes.c_uint64) -> None:
    file.subdev.set_standard(wish.value)


def _detect_standard(file: _FileOf["AnalogReceiver"], answer: ctypes.c_uint64) -> None:
    answer.value = file.subdev.detected_standard


def _enum_standard(file: _FileOf["AnalogReceiver"], query: uapi.v4l2_standard) -> None:
    """List each family, then its members under the widest names that cover them."""
    left, standards = file.subdev.supported_standards, []
    for name in _STANDARD_NAMES.split():
        mask = _STANDARD_IDS[name.upper().replace("-", "_")]
        if left & mask == mask:
            standards.append((mask, name.encode()))
            left &= ~0 if name in _FAMILIES else ~mask
    query.id, query.name = nth(standards, query.index)
    query.framelines = 525 if has_525_lines(query.id) else 625
    query.frameperiod = v4l2_fract(1001, 30000) if query.framelines == 525 else v4l2_fract(1, 25)


class AnalogReceiver(Subdev):
    """A sub-device with analog standards, each a mask of V4L2_STD."""

    ioctls = {
        VIDIOC_SUBDEV.G_STD: _get_standard,
        VIDIOC_SUBDEV.S_STD: _set_standard,
        VIDIOC_SUBDEV.QUERYSTD: _detect_standard,
        VIDIOC_SUBDEV.ENUMSTD: _enum_standard,
    }
    supported_standards: int
    standard: int
    detected_standard: int

    def set_standard(self, wish: int) -> None:
        self.refuse_while_streaming(*self.pads)
        if not wish & self.supported_standards:
            raise failure(errno.EINVAL)
        self.standard = wish & self.supported_standards


def _get_timings(file: _FileOf["DigitalReceiver"], answer: v4l2_dv_timings) -> None:
    fill(answer, file.subdev.get_timings())


def _set_timings(file: _FileOf["DigitalReceiver"], wish: v4l2_dv_timings) -> None:
    # The kernel keeps all that follows the flags from the driver.
    wish.bt.picture_aspect, wish.bt.cea861_vic, wish.bt.hdmi_vic = v4l2_fract(), 0, 0
    file.subdev.set_timings(v4l2_dv_timings.from_buffer_copy(wish))
    _get_timings(file, wish)


def _detect_timings(file: _FileOf["DigitalReceiver"], answer: v4l2_dv_timings) -> None:
    fill(answer, file.subdev.detect_timings())


def _enum_timings(file: _FileOf["DigitalReceiver"], query: uapi.v4l2_enum_dv_timings) -> None:
    query.timings = nth(file.subdev.list_timings(_pad(file, query)), query.index)


def _timings_cap(file: _FileOf["DigitalReceiver"], query: uapi.v4l2_dv_timings_cap) -> None:
    query.bt = file.subdev.timings_capabilities(_pad(file, query))
    query.type = uapi.V4L2_DV_BT_656_1120


def _get_edid(file: _FileOf["DigitalReceiver"], query: uapi.v4l2_edid) -> None:
    edid = file.subdev.get_edid(_pad(file, query))
    if query.start_block or query.blocks:
        rest = edid[query.start_block * EDID_BLOCK :]
        if not rest:
            raise failure(errno.EINVAL if edid else errno.ENODATA)
        edid = rest[: query.blocks * EDID_BLOCK]
        ctypes.memmove(query.edid, edid, len(edid))
    query.blocks = len(edid) // EDID_BLOCK


def _set_edid(file: _FileOf["DigitalReceiver"], query: uapi.v4l2_edid) -> None:
    pad = _pad(file, query)
    room = file.subdev.edid_capacity(pad)
    if query.start_block:
        raise failure(errno.EINVAL)
    if query.blocks > room:
        query.blocks = room
        raise failure(errno.E2BIG)
    file.subdev.set_edid(pad, bytes(query.edid[: query.blocks * EDID_BLOCK]))


def _pad(file: _FileOf[Subdev], query: ctypes.Structure) -> int:
    return nth(file.subdev.pads, query.pad).index


class DigitalReceiver(Subdev):
    """A sub-device with digital timings, and perhaps an EDID. It overrides what it has."""

    ioctls = {
        VIDIOC_SUBDEV.G_DV_TIMINGS: _get_timings,
        VIDIOC_SUBDEV.S_DV_TIMINGS: _set_timings,
        VIDIOC_SUBDEV.QUERY_DV_TIMINGS: _detect_timings,
        VIDIOC_SUBDEV.ENUM_DV_TIMINGS: _enum_timings,
        VIDIOC_SUBDEV.DV_TIMINGS_CAP: _timings_cap,
        VIDIOC_SUBDEV.G_EDID: _get_edid,
        VIDIOC_SUBDEV.S_EDID: _set_edid,
    }

    def get_timings(self) -> v4l2_dv_timings:
        raise failure(errno.ENOTTY)

    def set_timings(self, wish: v4l2_dv_timings) -> None:
        raise failure(errno.ENOTTY)

    def detect_timings(self) -> v4l2_dv_timings:
        raise failure(errno.ENOTTY)

    def list_timings(self, pad: int) -> Sequence[v4l2_dv_timings]:
        raise failure(errno.ENOTTY)

    def timings_capabilities(self, pad: int) -> uapi.v4l2_bt_timings_cap:
        raise failure(errno.ENOTTY)

    def edid_capacity(self, pad: int) -> int:
        """Return how many blocks fit."""
        raise failure(errno.ENOTTY)

    def get_edid(self, pad: int) -> bytes:
        raise failure(errno.ENOTTY)

    def set_edid(self, pad: int, edid: bytes) -> None:
        raise failure(errno.ENOTTY)


def timings_fit(timings: v4l2_dv_timings, cap: uapi.v4l2_bt_timings_cap) -> bool:
    """Tell whether timings are sane, and within a receiver's capabilities."""
    bt = timings.bt
    scan = V4L2_DV_BT_CAP.INTERLACED if bt.interlaced else V4L2_DV_BT_CAP.PROGRESSIVE
    second_field = max(bt.il_vfrontporch, bt.il_vsync, bt.il_vbackporch)
    foreign = cap.standards and bt.standards and not cap.standards & bt.standards
    return bool(
        timings.type == uapi.V4L2_DV_BT_656_1120
        and cap.min_width <= bt.width <= cap.max_width
        and cap.min_height <= bt.height <= cap.max_height
        and cap.min_pixelclock <= bt.pixelclock <= cap.max_pixelclock
        and cap.capabilities & scan
        and (cap.capabilities & V4L2_DV_BT_CAP.CUSTOM or not foreign)
        and (bt.interlaced or not second_field)
        and max(bt.hfrontporch, bt.hsync, bt.hbackporch) <= 3 * bt.width
        and max(bt.vfrontporch, bt.vsync, bt.vbackporch, second_field) <= _MAX_VERTICAL_BLANKING
    )
