"""linux/v4l2-subdev.h and linux/v4l2-mediabus.h"""

from ctypes import Structure
from enum import IntEnum

from mediad.uapi.common import v4l2_fract, v4l2_rect
from mediad.uapi.ioctl import IOR, IOW, IOWR, Ioctl, u16, u32, u64
from mediad.uapi.signals import (
    v4l2_dv_timings,
    v4l2_dv_timings_cap,
    v4l2_edid,
    v4l2_enum_dv_timings,
    v4l2_standard,
    v4l2_std_id,
)

V4L2_SUBDEV_ROUTE_FL_ACTIVE = 1 << 0
# Not in mainline's header, but in TI's. Bit 2 is SOURCE with the 40-byte routing struct.
V4L2_SUBDEV_ROUTE_FL_IMMUTABLE = 1 << 1
V4L2_SUBDEV_ROUTE_FL_STATIC = 1 << 2
V4L2_SUBDEV_ROUTE_FL_SOURCE = 1 << 2


class V4L2_SUBDEV_FORMAT(IntEnum):
    """Which state an ioctl concerns: the open file's, or the device's."""

    TRY = 0
    ACTIVE = 1


class V4L2_MBUS_FRAMEFMT(IntEnum):
    """Flags of a pad's format."""

    SET_CSC = 1 << 0


class V4L2_SUBDEV_MBUS_CODE(IntEnum):
    """The colorimetry attributes that a source pad can convert."""

    CSC_COLORSPACE = 1 << 0
    CSC_XFER_FUNC = 1 << 1
    CSC_YCBCR_ENC = 1 << 2
    CSC_QUANTIZATION = 1 << 3


class V4L2_SUBDEV_CAP(IntEnum):
    """What a sub-device node can do."""

    RO_SUBDEV = 1 << 0
    STREAMS = 1 << 1


class V4L2_SUBDEV_CLIENT_CAP(IntEnum):
    """The struct fields that a client promises to fill in."""

    STREAMS = 1 << 0
    INTERVAL_USES_WHICH = 1 << 1


class v4l2_mbus_framefmt(Structure):
    _fields_ = [
        ("width", u32),
        ("height", u32),
        ("code", u32),
        ("field", u32),
        ("colorspace", u32),
        ("ycbcr_enc", u16),
        ("quantization", u16),
        ("xfer_func", u16),
        ("flags", u16),
        ("reserved", u16 * 10),
    ]


class v4l2_subdev_format(Structure):
    _fields_ = [
        ("which", u32),
        ("pad", u32),
        ("format", v4l2_mbus_framefmt),
        ("stream", u32),
        ("reserved", u32 * 7),
    ]


class v4l2_subdev_crop(Structure):
    _fields_ = [
        ("which", u32),
        ("pad", u32),
        ("rect", v4l2_rect),
        ("stream", u32),
        ("reserved", u32 * 7),
    ]


class v4l2_subdev_mbus_code_enum(Structure):
    _fields_ = [
        ("pad", u32),
        ("index", u32),
        ("code", u32),
        ("which", u32),
        ("flags", u32),
        ("stream", u32),
        ("reserved", u32 * 6),
    ]


class v4l2_subdev_frame_size_enum(Structure):
    _fields_ = [
        ("index", u32),
        ("pad", u32),
        ("code", u32),
        ("min_width", u32),
        ("max_width", u32),
        ("min_height", u32),
        ("max_height", u32),
        ("which", u32),
        ("stream", u32),
        ("reserved", u32 * 7),
    ]


class v4l2_subdev_frame_interval(Structure):
    _fields_ = [
        ("pad", u32),
        ("interval", v4l2_fract),
        ("stream", u32),
        ("which", u32),
        ("reserved", u32 * 7),
    ]


class v4l2_subdev_frame_interval_enum(Structure):
    _fields_ = [
        ("index", u32),
        ("pad", u32),
        ("code", u32),
        ("width", u32),
        ("height", u32),
        ("interval", v4l2_fract),
        ("which", u32),
        ("stream", u32),
        ("reserved", u32 * 7),
    ]


class v4l2_subdev_selection(Structure):
    _fields_ = [
        ("which", u32),
        ("pad", u32),
        ("target", u32),
        ("flags", u32),
        ("r", v4l2_rect),
        ("stream", u32),
        ("reserved", u32 * 7),
    ]


class v4l2_subdev_capability(Structure):
    _fields_ = [("version", u32), ("capabilities", u32), ("reserved", u32 * 14)]


class v4l2_subdev_route(Structure):
    _fields_ = [
        ("sink_pad", u32),
        ("sink_stream", u32),
        ("source_pad", u32),
        ("source_stream", u32),
        ("flags", u32),
        ("reserved", u32 * 5),
    ]


class v4l2_subdev_routing(Structure):
    _fields_ = [
        ("which", u32),
        ("len_routes", u32),
        ("routes", u64),
        ("num_routes", u32),
        ("reserved", u32 * 11),
    ]


class v4l2_subdev_routing_6_3(Structure):
    """struct v4l2_subdev_routing from Linux 6.3 to 6.9, before `len_routes`."""

    _fields_ = [("which", u32), ("num_routes", u32), ("routes", u64), ("reserved", u32 * 6)]


class v4l2_subdev_routing_5_10(Structure):
    """The same in TI's Linux 5.10. It has the size, and so the ioctl numbers, of 6.3's."""

    _fields_ = [("which", u32), ("routes", u64), ("num_routes", u32), ("reserved", u32 * 5)]


class v4l2_subdev_client_capability(Structure):
    _fields_ = [("capabilities", u64)]


class VIDIOC_SUBDEV(Ioctl):
    """The ioctls of a sub-device node. Its controls and events use those of `VIDIOC`."""

    QUERYCAP = IOR("V", 0, v4l2_subdev_capability)
    ENUM_MBUS_CODE = IOWR("V", 2, v4l2_subdev_mbus_code_enum)
    G_FMT = IOWR("V", 4, v4l2_subdev_format)
    S_FMT = IOWR("V", 5, v4l2_subdev_format)
    G_FRAME_INTERVAL = IOWR("V", 21, v4l2_subdev_frame_interval)
    S_FRAME_INTERVAL = IOWR("V", 22, v4l2_subdev_frame_interval)
    G_STD = IOR("V", 23, v4l2_std_id)
    S_STD = IOW("V", 24, v4l2_std_id)
    ENUMSTD = IOWR("V", 25, v4l2_standard)
    G_ROUTING = IOWR("V", 38, v4l2_subdev_routing)
    S_ROUTING = IOWR("V", 39, v4l2_subdev_routing)
    G_EDID = IOWR("V", 40, v4l2_edid)
    S_EDID = IOWR("V", 41, v4l2_edid)
    G_CROP = IOWR("V", 59, v4l2_subdev_crop)
    S_CROP = IOWR("V", 60, v4l2_subdev_crop)
    G_SELECTION = IOWR("V", 61, v4l2_subdev_selection)
    S_SELECTION = IOWR("V", 62, v4l2_subdev_selection)
    QUERYSTD = IOR("V", 63, v4l2_std_id)
    ENUM_FRAME_SIZE = IOWR("V", 74, v4l2_subdev_frame_size_enum)
    ENUM_FRAME_INTERVAL = IOWR("V", 75, v4l2_subdev_frame_interval_enum)
    S_DV_TIMINGS = IOWR("V", 87, v4l2_dv_timings)
    G_DV_TIMINGS = IOWR("V", 88, v4l2_dv_timings)
    ENUM_DV_TIMINGS = IOWR("V", 98, v4l2_enum_dv_timings)
    QUERY_DV_TIMINGS = IOR("V", 99, v4l2_dv_timings)
    DV_TIMINGS_CAP = IOWR("V", 100, v4l2_dv_timings_cap)
    G_CLIENT_CAP = IOR("V", 101, v4l2_subdev_client_capability)
    S_CLIENT_CAP = IOWR("V", 102, v4l2_subdev_client_capability)


class VIDIOC_SUBDEV_6_3(Ioctl):
    """The routing ioctls of Linux 6.3 to 6.9. The struct's size is part of the number."""

    G_ROUTING = IOWR("V", 38, v4l2_subdev_routing_6_3)
    S_ROUTING = IOWR("V", 39, v4l2_subdev_routing_6_3)

    def __str__(self) -> str:
        return f"VIDIOC_SUBDEV_{self.name}"
