"""Standards, timings and EDID, on a sub-device or, with older drivers, on a video node."""

import ctypes
import errno

from mediad.kernel.node import ABSENT, EntityNode, c_text
from mediad.kernel.structs import fraction, pack_fraction
from mediad.model.errors import NoSignal, Rejected, Unsupported
from mediad.model.settings.edid import BLOCK_SIZE, MAX_BLOCKS
from mediad.model.settings.signals import Signal, Standard, Timings, TimingsCapabilities
from mediad.text import vocabularies as names
from mediad.text.names import Name
from mediad.uapi import signals as uapi
from mediad.uapi.ioctl import u8
from mediad.uapi.subdev import VIDIOC_SUBDEV
from mediad.uapi.videodev import VIDIOC

_NO_SIGNAL: dict[int, tuple[Signal, str]] = {
    errno.ENOLINK: ("no_link", "there is no signal; check the cable, and that an EDID is loaded"),
    errno.ENOLCK: ("no_lock", "the signal is unstable; wait for the source to settle"),
    errno.ERANGE: ("out_of_range", "the signal is out of range; load an EDID that rules it out"),
}
_TIMINGS_FLAGS = {
    "polarities": names.POLARITIES,
    "standards": names.TIMINGS_STANDARDS,
    "flags": names.TIMINGS_FLAGS,
}


class Receiver:
    """An entity's input. `find_` methods return None where `get_` methods would raise."""

    def __init__(self, node: EntityNode, pad: int | None = None) -> None:
        self._node = node
        self._pad = pad
        # The two kinds of node use the same numbers, under different names.
        self._ioctls = VIDIOC_SUBDEV if node.entity.is_subdev else VIDIOC

    def find_standard(self) -> Name | None:
        std = uapi.v4l2_std_id()
        absent = self._node.ioctl(self._ioctls.G_STD, std, expect=ABSENT)
        return None if absent else names.STANDARDS.name(std.value)

    def get_standard(self) -> Name:
        std = uapi.v4l2_std_id()
        self._node.ioctl(self._ioctls.G_STD, std)
        return names.STANDARDS.name(std.value)

    def set_standard(self, standard: Name) -> Name:
        self._node.ioctl(self._ioctls.S_STD, uapi.v4l2_std_id(names.STANDARDS.number(standard)))
        return self.get_standard()

    def standards(self) -> list[Standard]:
        standards = [
            Standard(
                standard=names.STANDARDS.name(raw.id),
                name=c_text(raw.name),
                frame_period=fraction(raw.frameperiod),
                frame_lines=raw.framelines,
            )
            for raw in self._node.enumerate(self._ioctls.ENUMSTD, uapi.v4l2_standard)
        ]
        if not standards:  # Sub-devices without standards answer EINVAL, like an empty list.
            self.get_standard()
        return standards

    def detect_standard(self) -> Name:
        std = uapi.v4l2_std_id()
        self._node.ioctl(self._ioctls.QUERYSTD, std)
        if not std.value:
            why = "there is no signal; check the cable"
            raise self._node.refusal(NoSignal, why, reason="no_link")
        return names.STANDARDS.name(std.value)

    def find_timings(self) -> Timings | None:
        raw = uapi.v4l2_dv_timings()
        absent = self._node.ioctl(self._ioctls.G_DV_TIMINGS, raw, expect=ABSENT)
        return None if absent else _timings(raw)

    def get_timings(self) -> Timings:
        raw = uapi.v4l2_dv_timings()
        self._node.ioctl(self._ioctls.G_DV_TIMINGS, raw)
        return _timings(raw)

    def set_timings(self, timings: Timings) -> Timings:
        self._node.ioctl(self._ioctls.S_DV_TIMINGS, pack_timings(timings))
        return self.get_timings()

    def listed_timings(self) -> list[Timings]:
        pad = self._pad or 0
        found = self._node.enumerate(
            self._ioctls.ENUM_DV_TIMINGS, lambda i: uapi.v4l2_enum_dv_timings(i, pad)
        )
        return [_timings(raw.timings) for raw in found]

    def detect_timings(self) -> Timings:
        raw = uapi.v4l2_dv_timings()
        if code := self._node.ioctl(self._ioctls.QUERY_DV_TIMINGS, raw, expect=_NO_SIGNAL):
            reason, why = _NO_SIGNAL[code]
            raise self._node.failure(
                self._ioctls.QUERY_DV_TIMINGS, code, (NoSignal, why), reason=reason
            )
        return _timings(raw)

    def timings_capabilities(self) -> TimingsCapabilities:
        raw = uapi.v4l2_dv_timings_cap(pad=self._pad or 0)
        self._node.ioctl(self._ioctls.DV_TIMINGS_CAP, raw, pad=self._pad)
        fields = {key: getattr(raw.bt, key) for key in TimingsCapabilities.model_fields}
        fields["standards"] = names.TIMINGS_STANDARDS.flag_names(raw.bt.standards)
        fields["capabilities"] = names.TIMINGS_CAPABILITIES.flag_names(raw.bt.capabilities)
        return TimingsCapabilities(**fields)

    def find_edid(self) -> bytes | None:
        code, edid = self._query_edid()
        return None if code else edid

    def get_edid(self) -> bytes:
        code, edid = self._query_edid()
        if code:
            why = (Unsupported, "this input or pad has no EDID") if code == errno.EINVAL else None
            raise self._node.failure(self._ioctls.G_EDID, code, why, pad=self._pad)
        return edid

    def set_edid(self, edid: bytes) -> bytes:
        blocks = len(edid) // BLOCK_SIZE
        data = (u8 * len(edid)).from_buffer_copy(edid)
        query = uapi.v4l2_edid(self._edid_pad(), 0, blocks, edid=data)
        if self._node.ioctl(self._ioctls.S_EDID, query, pad=self._pad, expect=[errno.E2BIG]):
            why = f"the EDID has {blocks} blocks, but the receiver holds {query.blocks}; shorten it"
            raise self._node.failure(
                self._ioctls.S_EDID, errno.E2BIG, (Rejected, why), max_blocks=query.blocks
            )
        return self.get_edid()

    def _query_edid(self) -> tuple[int, bytes]:
        query = uapi.v4l2_edid(self._edid_pad())  # Asking for no blocks counts them.
        code = self._node.ioctl(self._ioctls.G_EDID, query, pad=self._pad, expect=ABSENT)
        if code or not query.blocks:
            return 0 if code == errno.ENODATA else code, b""
        query.blocks = min(query.blocks, MAX_BLOCKS)
        query.edid = data = (u8 * (query.blocks * BLOCK_SIZE))()
        self._node.ioctl(self._ioctls.G_EDID, query, pad=self._pad)
        return 0, bytes(data)[: query.blocks * BLOCK_SIZE]

    def _edid_pad(self) -> int:
        """On a video node, the EDID's `pad` is the index of an input or output: the current one."""
        if self._node.entity.is_subdev:
            return self._pad or 0
        current = ctypes.c_int()
        if self._node.ioctl(VIDIOC.G_INPUT, current, expect=ABSENT):
            self._node.ioctl(VIDIOC.G_OUTPUT, current, expect=ABSENT)
        return current.value


def _timings(raw: uapi.v4l2_dv_timings) -> Timings:
    fields = {key: getattr(raw.bt, key) for key in Timings.model_fields}
    fields |= {key: flags.flag_names(fields[key]) for key, flags in _TIMINGS_FLAGS.items()}
    fields["interlaced"] = bool(raw.bt.interlaced)
    fields["picture_aspect"] = fraction(raw.bt.picture_aspect)
    return Timings(**fields)


def pack_timings(timings: Timings) -> uapi.v4l2_dv_timings:
    fields = dict(timings)
    fields |= {key: flags.mask(fields[key]) for key, flags in _TIMINGS_FLAGS.items()}
    fields["picture_aspect"] = pack_fraction(timings.picture_aspect)
    return uapi.v4l2_dv_timings(uapi.V4L2_DV_BT_656_1120, bt=uapi.v4l2_bt_timings(**fields))
