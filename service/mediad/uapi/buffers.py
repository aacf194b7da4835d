"""Streaming I/O, from linux/videodev2.h."""

from ctypes import POINTER, Structure, Union, c_ulong
from enum import IntEnum

from mediad.uapi.common import timeval
from mediad.uapi.ioctl import s32, u8, u32

VIDEO_MAX_PLANES = 8
V4L2_MEMORY_MMAP = 1
V4L2_BUF_CAP_SUPPORTS_MMAP = 1 << 0
V4L2_BUF_CAP_SUPPORTS_REQUESTS = 1 << 3
V4L2_BUF_FLAG_ERROR = 0x00000040
V4L2_BUF_FLAG_REQUEST_FD = 0x00800000


class V4L2_BUF_TYPE(IntEnum):
    """The queues of a video node that carry images or metadata."""

    VIDEO_CAPTURE = 1
    VIDEO_OUTPUT = 2
    VIDEO_CAPTURE_MPLANE = 9
    VIDEO_OUTPUT_MPLANE = 10
    META_CAPTURE = 13
    META_OUTPUT = 14


METADATA = (V4L2_BUF_TYPE.META_CAPTURE, V4L2_BUF_TYPE.META_OUTPUT)


class v4l2_requestbuffers(Structure):
    _fields_ = [
        ("count", u32),
        ("type", u32),
        ("memory", u32),
        ("capabilities", u32),
        ("flags", u8),
        ("reserved", u8 * 3),
    ]


class v4l2_timecode(Structure):
    _fields_ = [
        ("type", u32),
        ("flags", u32),
        ("frames", u8),
        ("seconds", u8),
        ("minutes", u8),
        ("hours", u8),
        ("userbits", u8 * 4),
    ]


class _plane_memory(Union):
    _fields_ = [("mem_offset", u32), ("userptr", c_ulong), ("fd", s32)]


class v4l2_plane(Structure):
    _fields_ = [
        ("bytesused", u32),
        ("length", u32),
        ("m", _plane_memory),
        ("data_offset", u32),
        ("reserved", u32 * 11),
    ]


class _buffer_memory(Union):
    _fields_ = [("offset", u32), ("userptr", c_ulong), ("planes", POINTER(v4l2_plane)), ("fd", s32)]


class v4l2_buffer(Structure):
    _fields_ = [
        ("index", u32),
        ("type", u32),
        ("bytesused", u32),
        ("flags", u32),
        ("field", u32),
        ("timestamp", timeval),
        ("timecode", v4l2_timecode),
        ("sequence", u32),
        ("memory", u32),
        ("m", _buffer_memory),
        ("length", u32),
        ("reserved2", u32),
        ("request_fd", s32),
    ]
