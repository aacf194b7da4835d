"""Tracing ioctls, on the simulator or on Linux."""

import re
from contextlib import contextmanager
from typing import NamedTuple
from unittest.mock import patch

from mediad.uapi.media import MEDIA_IOC
from mediad.uapi.subdev import V4L2_SUBDEV_FORMAT, VIDIOC_SUBDEV, VIDIOC_SUBDEV_6_3
from mediad.uapi.videodev import VIDIOC

_FAMILIES = (VIDIOC, VIDIOC_SUBDEV, VIDIOC_SUBDEV_6_3, MEDIA_IOC)
_NAMES = {int(x): x.name for family in _FAMILIES for x in family}
# An ioctl counts as a change unless it is named here. The last three concern only the open file.
_QUESTION = re.compile(
    r"G_.*|ENUM.*|DEVICE_INFO|QUERY(?!STD).*|.*_CAP|DQEVENT|(UN)?SUBSCRIBE_EVENT|S_CLIENT_CAP"
)


class Call(NamedTuple):
    name: str
    node: str | None
    """None if it was opened before the trace began."""
    is_try: bool


@contextmanager
def traced(system, *, questions=False):
    """Yield a list, which gains each setter, try, QUERYSTD and buffer ioctl, or every ioctl."""
    calls, paths, real_open, real_ioctl = [], {}, system.open, system.ioctl

    def open_(path, *more, **options):
        paths[fd := real_open(path, *more, **options)] = path
        return fd

    def ioctl(fd, request, argument):
        name = _NAMES.get(request, hex(request))
        if questions or not _QUESTION.fullmatch(name):
            # The `which` of controls is another enumeration.
            which = None if "CTRLS" in name else getattr(argument, "which", None)
            is_try = name.startswith("TRY_") or which == V4L2_SUBDEV_FORMAT.TRY
            calls.append(Call(name, paths.get(fd), is_try))
        return real_ioctl(fd, request, argument)

    with patch.object(system, "open", open_), patch.object(system, "ioctl", ioctl):
        yield calls
