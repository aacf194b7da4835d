"""Whether an application is using a video node."""

import errno

from mediad.kernel.node import ABSENT
from mediad.kernel.video import VideoNode
from mediad.uapi.buffers import V4L2_MEMORY_MMAP, v4l2_requestbuffers
from mediad.uapi.videodev import VIDIOC


def is_in_use(node: VideoNode) -> bool:
    """Asking for no buffers changes nothing, and is refused while another file has some."""
    request = v4l2_requestbuffers(0, node.queue(), V4L2_MEMORY_MMAP)
    return node.ioctl(VIDIOC.REQBUFS, request, expect=[errno.EBUSY, *ABSENT]) == errno.EBUSY
