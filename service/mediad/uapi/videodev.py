"""A video node's capabilities, formats and ioctls, from linux/videodev2.h."""

from ctypes import Structure, Union, c_char, c_int, c_void_p
from enum import IntEnum

from mediad.uapi.buffers import VIDEO_MAX_PLANES, v4l2_buffer, v4l2_requestbuffers
from mediad.uapi.common import v4l2_fract, v4l2_rect
from mediad.uapi.controls import v4l2_ext_controls, v4l2_query_ext_ctrl, v4l2_querymenu
from mediad.uapi.events import v4l2_event, v4l2_event_subscription
from mediad.uapi.ioctl import IOR, IOW, IOWR, Ioctl, PackedStructure, u8, u16, u32
from mediad.uapi.signals import (
    v4l2_dv_timings,
    v4l2_dv_timings_cap,
    v4l2_edid,
    v4l2_enum_dv_timings,
    v4l2_standard,
    v4l2_std_id,
)

V4L2_PIX_FMT_PRIV_MAGIC = 0xFEEDCAFE
V4L2_CAP_TIMEPERFRAME = 0x1000


class V4L2_CAP(IntEnum):
    """What a video node can do."""

    VIDEO_CAPTURE = 1 << 0
    VIDEO_OUTPUT = 1 << 1
    VIDEO_CAPTURE_MPLANE = 1 << 12
    VIDEO_OUTPUT_MPLANE = 1 << 13
    VIDEO_M2M_MPLANE = 1 << 14
    VIDEO_M2M = 1 << 15
    EXT_PIX_FORMAT = 1 << 21
    META_CAPTURE = 1 << 23
    READWRITE = 1 << 24
    STREAMING = 1 << 26
    META_OUTPUT = 1 << 27
    IO_MC = 1 << 29
    DEVICE_CAPS = 1 << 31


class V4L2_PIX_FMT_FLAG(IntEnum):
    """Flags of a video node's format."""

    PREMUL_ALPHA = 1 << 0
    SET_CSC = 1 << 1


class V4L2_FMT_FLAG(IntEnum):
    """Flags of an enumerated pixel format."""

    COMPRESSED = 1 << 0
    EMULATED = 1 << 1
    CONTINUOUS_BYTESTREAM = 1 << 2
    DYN_RESOLUTION = 1 << 3
    ENC_CAP_FRAME_INTERVAL = 1 << 4
    CSC_COLORSPACE = 1 << 5
    CSC_XFER_FUNC = 1 << 6
    CSC_YCBCR_ENC = 1 << 7
    CSC_QUANTIZATION = 1 << 8
    META_LINE_BASED = 1 << 9


class V4L2_FRMSIZE_TYPE(IntEnum):
    """How a frame size is enumerated."""

    DISCRETE = 1
    CONTINUOUS = 2
    STEPWISE = 3


class V4L2_FRMIVAL_TYPE(IntEnum):
    """How a frame interval is enumerated."""

    DISCRETE = 1
    CONTINUOUS = 2
    STEPWISE = 3


class V4L2_IN_ST(IntEnum):
    """The status of an input."""

    NO_POWER = 1 << 0
    NO_SIGNAL = 1 << 1


class v4l2_capability(Structure):
    _fields_ = [
        ("driver", c_char * 16),
        ("card", c_char * 32),
        ("bus_info", c_char * 32),
        ("version", u32),
        ("capabilities", u32),
        ("device_caps", u32),
        ("reserved", u32 * 3),
    ]


class v4l2_fmtdesc(Structure):
    _fields_ = [
        ("index", u32),
        ("type", u32),
        ("flags", u32),
        ("description", c_char * 32),
        ("pixelformat", u32),
        ("mbus_code", u32),
        ("reserved", u32 * 3),
    ]


class v4l2_frmsize_discrete(Structure):
    _fields_ = [("width", u32), ("height", u32)]


class v4l2_frmsize_stepwise(Structure):
    _fields_ = [
        ("min_width", u32),
        ("max_width", u32),
        ("step_width", u32),
        ("min_height", u32),
        ("max_height", u32),
        ("step_height", u32),
    ]


class _frame_size(Union):
    _fields_ = [("discrete", v4l2_frmsize_discrete), ("stepwise", v4l2_frmsize_stepwise)]


class v4l2_frmsizeenum(Structure):
    _anonymous_ = ["_size"]
    _fields_ = [
        ("index", u32),
        ("pixel_format", u32),
        ("type", u32),
        ("_size", _frame_size),
        ("reserved", u32 * 2),
    ]


class v4l2_frmival_stepwise(Structure):
    _fields_ = [("min", v4l2_fract), ("max", v4l2_fract), ("step", v4l2_fract)]


class _frame_interval(Union):
    _fields_ = [("discrete", v4l2_fract), ("stepwise", v4l2_frmival_stepwise)]


class v4l2_frmivalenum(Structure):
    _anonymous_ = ["_interval"]
    _fields_ = [
        ("index", u32),
        ("pixel_format", u32),
        ("width", u32),
        ("height", u32),
        ("type", u32),
        ("_interval", _frame_interval),
        ("reserved", u32 * 2),
    ]


class v4l2_pix_format(Structure):
    _fields_ = [
        ("width", u32),
        ("height", u32),
        ("pixelformat", u32),
        ("field", u32),
        ("bytesperline", u32),
        ("sizeimage", u32),
        ("colorspace", u32),
        ("priv", u32),
        ("flags", u32),
        ("ycbcr_enc", u32),
        ("quantization", u32),
        ("xfer_func", u32),
    ]


class v4l2_plane_pix_format(PackedStructure):
    _fields_ = [("sizeimage", u32), ("bytesperline", u32), ("reserved", u16 * 6)]


class v4l2_pix_format_mplane(PackedStructure):
    _fields_ = [
        ("width", u32),
        ("height", u32),
        ("pixelformat", u32),
        ("field", u32),
        ("colorspace", u32),
        ("plane_fmt", v4l2_plane_pix_format * VIDEO_MAX_PLANES),
        ("num_planes", u8),
        ("flags", u8),
        ("ycbcr_enc", u8),
        ("quantization", u8),
        ("xfer_func", u8),
        ("reserved", u8 * 7),
    ]


class v4l2_meta_format(PackedStructure):
    _fields_ = [
        ("dataformat", u32),
        ("buffersize", u32),
        ("width", u32),
        ("height", u32),
        ("bytesperline", u32),
    ]


class _format(Union):
    _fields_ = [
        ("pix", v4l2_pix_format),
        ("pix_mp", v4l2_pix_format_mplane),
        ("meta", v4l2_meta_format),
        ("raw_data", u8 * 200),
        ("_win", c_void_p),  # Overlay windows hold pointers, which set the union's alignment.
    ]


class v4l2_format(Structure):
    _fields_ = [("type", u32), ("fmt", _format)]


class v4l2_selection(Structure):
    _fields_ = [
        ("type", u32),
        ("target", u32),
        ("flags", u32),
        ("r", v4l2_rect),
        ("reserved", u32 * 9),
    ]


class v4l2_captureparm(Structure):
    _fields_ = [
        ("capability", u32),
        ("capturemode", u32),
        ("timeperframe", v4l2_fract),
        ("extendedmode", u32),
        ("readbuffers", u32),
        ("reserved", u32 * 4),
    ]


class _parm(Union):
    _fields_ = [("capture", v4l2_captureparm), ("raw_data", u8 * 200)]


class v4l2_streamparm(Structure):
    _fields_ = [("type", u32), ("parm", _parm)]


class v4l2_input(Structure):
    _fields_ = [
        ("index", u32),
        ("name", c_char * 32),
        ("type", u32),
        ("audioset", u32),
        ("tuner", u32),
        ("std", v4l2_std_id),
        ("status", u32),
        ("capabilities", u32),
        ("reserved", u32 * 3),
    ]


class VIDIOC(Ioctl):
    """The ioctls of a video node that mediad uses."""

    QUERYCAP = IOR("V", 0, v4l2_capability)
    ENUM_FMT = IOWR("V", 2, v4l2_fmtdesc)
    G_FMT = IOWR("V", 4, v4l2_format)
    S_FMT = IOWR("V", 5, v4l2_format)
    REQBUFS = IOWR("V", 8, v4l2_requestbuffers)
    QBUF = IOWR("V", 15, v4l2_buffer)
    DQBUF = IOWR("V", 17, v4l2_buffer)
    STREAMON = IOW("V", 18, c_int)
    STREAMOFF = IOW("V", 19, c_int)
    G_PARM = IOWR("V", 21, v4l2_streamparm)
    S_PARM = IOWR("V", 22, v4l2_streamparm)
    G_STD = IOR("V", 23, v4l2_std_id)
    S_STD = IOW("V", 24, v4l2_std_id)
    ENUMSTD = IOWR("V", 25, v4l2_standard)
    ENUMINPUT = IOWR("V", 26, v4l2_input)
    QUERYMENU = IOWR("V", 37, v4l2_querymenu)
    G_INPUT = IOR("V", 38, c_int)
    S_INPUT = IOWR("V", 39, c_int)
    G_EDID = IOWR("V", 40, v4l2_edid)
    S_EDID = IOWR("V", 41, v4l2_edid)
    G_OUTPUT = IOR("V", 46, c_int)
    QUERYSTD = IOR("V", 63, v4l2_std_id)
    TRY_FMT = IOWR("V", 64, v4l2_format)
    G_EXT_CTRLS = IOWR("V", 71, v4l2_ext_controls)
    S_EXT_CTRLS = IOWR("V", 72, v4l2_ext_controls)
    TRY_EXT_CTRLS = IOWR("V", 73, v4l2_ext_controls)
    ENUM_FRAMESIZES = IOWR("V", 74, v4l2_frmsizeenum)
    ENUM_FRAMEINTERVALS = IOWR("V", 75, v4l2_frmivalenum)
    S_DV_TIMINGS = IOWR("V", 87, v4l2_dv_timings)
    G_DV_TIMINGS = IOWR("V", 88, v4l2_dv_timings)
    DQEVENT = IOR("V", 89, v4l2_event)
    SUBSCRIBE_EVENT = IOW("V", 90, v4l2_event_subscription)
    G_SELECTION = IOWR("V", 94, v4l2_selection)
    S_SELECTION = IOWR("V", 95, v4l2_selection)
    ENUM_DV_TIMINGS = IOWR("V", 98, v4l2_enum_dv_timings)
    QUERY_DV_TIMINGS = IOR("V", 99, v4l2_dv_timings)
    DV_TIMINGS_CAP = IOWR("V", 100, v4l2_dv_timings_cap)
    QUERY_EXT_CTRL = IOWR("V", 103, v4l2_query_ext_ctrl)
