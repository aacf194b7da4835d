"""The extended control API, from linux/videodev2.h."""

from ctypes import POINTER, Structure, c_char, c_void_p
from enum import IntEnum

from mediad.uapi.ioctl import PackedStructure, PackedUnion, s32, s64, u32, u64

V4L2_CTRL_COMPOUND_TYPES = 0x0100


class V4L2_CTRL_WHICH(IntEnum):
    """Which value of a control an ioctl concerns."""

    CUR_VAL = 0x0000
    DEF_VAL = 0xF000000
    REQUEST_VAL = 0xF010000
    MIN_VAL = 0xF020000
    MAX_VAL = 0xF030000


class V4L2_CTRL_TYPE(IntEnum):
    """The type of a control, or of each element of an array."""

    INTEGER = 0x0001
    BOOLEAN = 0x0002
    MENU = 0x0003
    BUTTON = 0x0004
    INTEGER64 = 0x0005
    CTRL_CLASS = 0x0006
    STRING = 0x0007
    BITMASK = 0x0008
    INTEGER_MENU = 0x0009
    U8 = 0x0100
    U16 = 0x0101
    U32 = 0x0102
    AREA = 0x0106
    RECT = 0x0107
    HDR10_CLL_INFO = 0x0110
    HDR10_MASTERING_DISPLAY = 0x0111
    H264_SPS = 0x0200
    H264_PPS = 0x0201
    H264_SCALING_MATRIX = 0x0202
    H264_SLICE_PARAMS = 0x0203
    H264_DECODE_PARAMS = 0x0204
    H264_PRED_WEIGHTS = 0x0205
    FWHT_PARAMS = 0x0220
    VP8_FRAME = 0x0240
    MPEG2_QUANTISATION = 0x0250
    MPEG2_SEQUENCE = 0x0251
    MPEG2_PICTURE = 0x0252
    VP9_COMPRESSED_HDR = 0x0260
    VP9_FRAME = 0x0261
    HEVC_SPS = 0x0270
    HEVC_PPS = 0x0271
    HEVC_SLICE_PARAMS = 0x0272
    HEVC_SCALING_MATRIX = 0x0273
    HEVC_DECODE_PARAMS = 0x0274
    HEVC_EXT_SPS_ST_RPS = 0x0275
    HEVC_EXT_SPS_LT_RPS = 0x0276
    AV1_SEQUENCE = 0x0280
    AV1_TILE_GROUP_ENTRY = 0x0281
    AV1_FRAME = 0x0282
    AV1_FILM_GRAIN = 0x0283


class V4L2_CTRL_FLAG(IntEnum):
    """Control flags. The last two go in an id, to enumerate."""

    DISABLED = 1 << 0
    GRABBED = 1 << 1
    READ_ONLY = 1 << 2
    UPDATE = 1 << 3
    INACTIVE = 1 << 4
    SLIDER = 1 << 5
    WRITE_ONLY = 1 << 6
    VOLATILE = 1 << 7
    HAS_PAYLOAD = 1 << 8
    EXECUTE_ON_WRITE = 1 << 9
    MODIFY_LAYOUT = 1 << 10
    DYNAMIC_ARRAY = 1 << 11
    HAS_WHICH_MIN_MAX = 1 << 12
    NEXT_CTRL = 1 << 31
    NEXT_COMPOUND = 1 << 30


class v4l2_query_ext_ctrl(Structure):
    _fields_ = [
        ("id", u32),
        ("type", u32),
        ("name", c_char * 32),
        ("minimum", s64),
        ("maximum", s64),
        ("step", u64),
        ("default_value", s64),
        ("flags", u32),
        ("elem_size", u32),
        ("elems", u32),
        ("nr_of_dims", u32),
        ("dims", u32 * 4),
        ("reserved", u32 * 32),
    ]


class _menu_item(PackedUnion):
    _fields_ = [("name", c_char * 32), ("value", s64)]


class v4l2_querymenu(PackedStructure):
    _anonymous_ = ["_item"]
    _fields_ = [("id", u32), ("index", u32), ("_item", _menu_item), ("reserved", u32)]


class _control_value(PackedUnion):
    _fields_ = [("value", s32), ("value64", s64), ("ptr", c_void_p)]


class v4l2_ext_control(PackedStructure):
    _anonymous_ = ["_value"]
    _fields_ = [("id", u32), ("size", u32), ("reserved2", u32 * 1), ("_value", _control_value)]


class v4l2_ext_controls(Structure):
    _fields_ = [
        ("which", u32),
        ("count", u32),
        ("error_idx", u32),
        ("request_fd", s32),
        ("reserved", u32 * 1),
        ("controls", POINTER(v4l2_ext_control)),
    ]
