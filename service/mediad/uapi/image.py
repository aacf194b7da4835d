"""Field order, colorimetry and selection targets: constants that pads and video nodes share."""

from enum import IntEnum


class V4L2_FIELD(IntEnum):
    """How the two fields of a frame are stored."""

    ANY = 0
    NONE = 1
    TOP = 2
    BOTTOM = 3
    INTERLACED = 4
    SEQ_TB = 5
    SEQ_BT = 6
    ALTERNATE = 7
    INTERLACED_TB = 8
    INTERLACED_BT = 9


# Colorspaces. Some names start with a digit, hence no class body.
V4L2_COLORSPACE = IntEnum(
    "V4L2_COLORSPACE",
    {
        "DEFAULT": 0,
        "SMPTE170M": 1,
        "SMPTE240M": 2,
        "REC709": 3,
        "BT878": 4,
        "470_SYSTEM_M": 5,
        "470_SYSTEM_BG": 6,
        "JPEG": 7,
        "SRGB": 8,
        "OPRGB": 9,
        "BT2020": 10,
        "RAW": 11,
        "DCI_P3": 12,
    },
)


# Transfer functions. Some names start with a digit, hence no class body.
V4L2_XFER_FUNC = IntEnum(
    "V4L2_XFER_FUNC",
    {
        "DEFAULT": 0,
        "709": 1,
        "SRGB": 2,
        "OPRGB": 3,
        "SMPTE240M": 4,
        "NONE": 5,
        "DCI_P3": 6,
        "SMPTE2084": 7,
    },
)


# Y'CbCr encodings. Some names start with a digit, hence no class body.
V4L2_YCBCR_ENC = IntEnum(
    "V4L2_YCBCR_ENC",
    {
        "DEFAULT": 0,
        "601": 1,
        "709": 2,
        "XV601": 3,
        "XV709": 4,
        "SYCC": 5,
        "BT2020": 6,
        "BT2020_CONST_LUM": 7,
        "SMPTE240M": 8,
    },
)


class V4L2_QUANTIZATION(IntEnum):
    """The range that sample values use."""

    DEFAULT = 0
    FULL_RANGE = 1
    LIM_RANGE = 2


class V4L2_SEL_TGT(IntEnum):
    """The rectangles of a pad."""

    CROP = 0x0000
    CROP_DEFAULT = 0x0001
    CROP_BOUNDS = 0x0002
    NATIVE_SIZE = 0x0003
    COMPOSE = 0x0100
    COMPOSE_DEFAULT = 0x0101
    COMPOSE_BOUNDS = 0x0102
    COMPOSE_PADDED = 0x0103


class V4L2_SEL_FLAG(IntEnum):
    """Constraints on how a driver adjusts a rectangle."""

    GE = 1 << 0
    LE = 1 << 1
    KEEP_CONFIG = 1 << 2
