"""What a receiver takes in: analog standards, digital timings and the EDID that it offers."""

from ctypes import POINTER, Structure, Union, c_char
from enum import IntEnum

from mediad.uapi.common import v4l2_fract
from mediad.uapi.ioctl import PackedStructure, PackedUnion, u8, u32, u64

v4l2_std_id = u64
V4L2_DV_BT_656_1120 = 0

# Analog standards, and sets of them. Some names start with a digit, hence no class body.
V4L2_STD = IntEnum(
    "V4L2_STD",
    {
        "PAL_B": 0x0001,
        "PAL_B1": 0x0002,
        "PAL_G": 0x0004,
        "PAL_H": 0x0008,
        "PAL_I": 0x0010,
        "PAL_D": 0x0020,
        "PAL_D1": 0x0040,
        "PAL_K": 0x0080,
        "PAL_M": 0x0100,
        "PAL_N": 0x0200,
        "PAL_Nc": 0x0400,
        "PAL_60": 0x0800,
        "NTSC_M": 0x1000,
        "NTSC_M_JP": 0x2000,
        "NTSC_443": 0x4000,
        "NTSC_M_KR": 0x8000,
        "SECAM_B": 0x10000,
        "SECAM_D": 0x20000,
        "SECAM_G": 0x40000,
        "SECAM_H": 0x80000,
        "SECAM_K": 0x100000,
        "SECAM_K1": 0x200000,
        "SECAM_L": 0x400000,
        "SECAM_LC": 0x800000,
        "ATSC_8_VSB": 0x1000000,
        "ATSC_16_VSB": 0x2000000,
        "NTSC": 0xB000,
        "SECAM_DK": 0x320000,
        "SECAM": 0xFF0000,
        "PAL_BG": 0x0007,
        "PAL_DK": 0x00E0,
        "PAL": 0x00FF,
        "B": 0x10003,
        "G": 0x40004,
        "H": 0x80008,
        "L": 0xC00000,
        "GH": 0xC000C,
        "DK": 0x3200E0,
        "BG": 0x50007,
        "MN": 0xB700,
        "MTS": 0x1700,
        "525_60": 0xF900,
        "625_50": 0xFF06FF,
        "ATSC": 0x3000000,
        "UNKNOWN": 0x0000,
        "ALL": 0xFFFFFF,
    },
)


class V4L2_DV(IntEnum):
    """Sync polarities."""

    VSYNC_POS_POL = 1 << 0
    HSYNC_POS_POL = 1 << 1


class V4L2_DV_BT_STD(IntEnum):
    """The standards that timings belong to."""

    CEA861 = 1 << 0
    DMT = 1 << 1
    CVT = 1 << 2
    GTF = 1 << 3
    SDI = 1 << 4


class V4L2_DV_FL(IntEnum):
    """Flags of digital timings."""

    REDUCED_BLANKING = 1 << 0
    CAN_REDUCE_FPS = 1 << 1
    REDUCED_FPS = 1 << 2
    HALF_LINE = 1 << 3
    IS_CE_VIDEO = 1 << 4
    FIRST_FIELD_EXTRA_LINE = 1 << 5
    HAS_PICTURE_ASPECT = 1 << 6
    HAS_CEA861_VIC = 1 << 7
    HAS_HDMI_VIC = 1 << 8
    CAN_DETECT_REDUCED_FPS = 1 << 9


class V4L2_DV_BT_CAP(IntEnum):
    """What kinds of timings a receiver takes."""

    INTERLACED = 1 << 0
    PROGRESSIVE = 1 << 1
    REDUCED_BLANKING = 1 << 2
    CUSTOM = 1 << 3


class v4l2_standard(Structure):
    _fields_ = [
        ("index", u32),
        ("id", v4l2_std_id),
        ("name", c_char * 24),
        ("frameperiod", v4l2_fract),
        ("framelines", u32),
        ("reserved", u32 * 4),
    ]


class v4l2_bt_timings(PackedStructure):
    _fields_ = [
        ("width", u32),
        ("height", u32),
        ("interlaced", u32),
        ("polarities", u32),
        ("pixelclock", u64),
        ("hfrontporch", u32),
        ("hsync", u32),
        ("hbackporch", u32),
        ("vfrontporch", u32),
        ("vsync", u32),
        ("vbackporch", u32),
        ("il_vfrontporch", u32),
        ("il_vsync", u32),
        ("il_vbackporch", u32),
        ("standards", u32),
        ("flags", u32),
        ("picture_aspect", v4l2_fract),
        ("cea861_vic", u8),
        ("hdmi_vic", u8),
        ("reserved", u8 * 46),
    ]


class _timings(PackedUnion):
    _fields_ = [("bt", v4l2_bt_timings), ("reserved", u32 * 32)]


class v4l2_dv_timings(PackedStructure):
    _anonymous_ = ["_timings"]
    _fields_ = [("type", u32), ("_timings", _timings)]


class v4l2_enum_dv_timings(Structure):
    _fields_ = [("index", u32), ("pad", u32), ("reserved", u32 * 2), ("timings", v4l2_dv_timings)]


class v4l2_bt_timings_cap(PackedStructure):
    _fields_ = [
        ("min_width", u32),
        ("max_width", u32),
        ("min_height", u32),
        ("max_height", u32),
        ("min_pixelclock", u64),
        ("max_pixelclock", u64),
        ("standards", u32),
        ("capabilities", u32),
        ("reserved", u32 * 16),
    ]


class _timings_cap(Union):
    _fields_ = [("bt", v4l2_bt_timings_cap), ("raw_data", u32 * 32)]


class v4l2_dv_timings_cap(Structure):
    _anonymous_ = ["_cap"]
    _fields_ = [("type", u32), ("pad", u32), ("reserved", u32 * 2), ("_cap", _timings_cap)]


class v4l2_edid(Structure):
    _fields_ = [
        ("pad", u32),
        ("start_block", u32),
        ("blocks", u32),
        ("reserved", u32 * 5),
        ("edid", POINTER(u8)),
    ]
