"""Another program that uses a video node, on the simulator or on the real kernel."""

import ctypes
import errno
from contextlib import contextmanager

from mediad.uapi.buffers import V4L2_BUF_TYPE, V4L2_MEMORY_MMAP, v4l2_requestbuffers
from mediad.uapi.videodev import V4L2_CAP, VIDIOC, v4l2_capability


@contextmanager
def opened(system, path):
    fd = system.open(path)
    try:
        yield fd
    finally:
        system.close(fd)


@contextmanager
def streaming(system, path):
    """Stream from a capture node for the length of a block. Raises STREAMON's OSError."""
    with opened(system, path) as fd:
        capability = v4l2_capability()
        system.ioctl(fd, VIDIOC.QUERYCAP, capability)
        multi_planar = capability.device_caps & V4L2_CAP.VIDEO_CAPTURE_MPLANE
        kind = V4L2_BUF_TYPE.VIDEO_CAPTURE_MPLANE if multi_planar else V4L2_BUF_TYPE.VIDEO_CAPTURE
        system.ioctl(fd, VIDIOC.REQBUFS, v4l2_requestbuffers(2, kind, V4L2_MEMORY_MMAP))
        system.ioctl(fd, VIDIOC.STREAMON, ctypes.c_int(kind))
        yield fd


def verdict(system, path):
    """Return "ok", or the name of the errno with which streaming fails."""
    try:
        with streaming(system, path):
            return "ok"
    except OSError as error:
        return errno.errorcode[error.errno]
