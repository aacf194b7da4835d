"""V4L2 events, from linux/videodev2.h."""

from ctypes import Structure, Union
from enum import IntEnum

from mediad.uapi.common import timespec
from mediad.uapi.ioctl import s32, s64, u8, u32


class V4L2_EVENT(IntEnum):
    """The event types that mediad follows."""

    CTRL = 3
    SOURCE_CHANGE = 5


class V4L2_EVENT_CTRL_CH(IntEnum):
    """What changed about a control."""

    VALUE = 1 << 0
    FLAGS = 1 << 1
    RANGE = 1 << 2
    DIMENSIONS = 1 << 3


class V4L2_EVENT_SRC_CH(IntEnum):
    """What changed about a source."""

    RESOLUTION = 1 << 0


class V4L2_EVENT_SUB_FL(IntEnum):
    """Subscription flags."""

    SEND_INITIAL = 1 << 0
    ALLOW_FEEDBACK = 1 << 1


class _control_value(Union):
    _fields_ = [("value", s32), ("value64", s64)]


class v4l2_event_ctrl(Structure):
    _anonymous_ = ["_value"]
    _fields_ = [
        ("changes", u32),
        ("type", u32),
        ("_value", _control_value),
        ("flags", u32),
        ("minimum", s32),
        ("maximum", s32),
        ("step", s32),
        ("default_value", s32),
    ]


class v4l2_event_src_change(Structure):
    _fields_ = [("changes", u32)]


class _payload(Union):
    _fields_ = [("ctrl", v4l2_event_ctrl), ("src_change", v4l2_event_src_change), ("data", u8 * 64)]


class v4l2_event(Structure):
    _fields_ = [
        ("type", u32),
        ("u", _payload),
        ("pending", u32),
        ("sequence", u32),
        ("timestamp", timespec),
        ("id", u32),
        ("reserved", u32 * 8),
    ]


class v4l2_event_subscription(Structure):
    _fields_ = [("type", u32), ("id", u32), ("flags", u32), ("reserved", u32 * 5)]
