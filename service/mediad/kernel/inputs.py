"""The inputs of a video node."""

import ctypes

from mediad.kernel.node import ABSENT, c_text
from mediad.kernel.video import VideoNode
from mediad.model.errors import NotFound
from mediad.model.settings.inputs import Input
from mediad.text.matching import fits
from mediad.text.quoting import quoted
from mediad.uapi import videodev as uapi
from mediad.uapi.videodev import V4L2_IN_ST, VIDIOC

_NO_SIGNAL = V4L2_IN_ST.NO_POWER | V4L2_IN_ST.NO_SIGNAL


def list_inputs(node: VideoNode) -> list[Input]:
    return [
        Input(input=raw.index, name=c_text(raw.name), signal=not raw.status & _NO_SIGNAL)
        for raw in node.enumerate(VIDIOC.ENUMINPUT, uapi.v4l2_input, end=ABSENT)
    ]


def has_several_inputs(node: VideoNode) -> bool:
    return not node.ioctl(VIDIOC.ENUMINPUT, uapi.v4l2_input(1), expect=ABSENT)


def find_input(node: VideoNode, wanted: int | str) -> Input:
    """Take an index, a name or a glob."""
    inputs = list_inputs(node)
    found = [x for x in inputs if str(wanted) in (str(x.input), x.name)]
    found = found[:1] or [x for x in inputs if isinstance(wanted, str) and fits(x.name, wanted)]
    if len(found) != 1:
        choices = ", ".join(f"{x.input} {quoted(x.name)}" for x in inputs[:16]) or "none"
        why = f"{quoted(wanted)} names {len(found) or 'none'} of its inputs; it has {choices}"
        raise node.refusal(NotFound, why)
    return found[0]


def get_input(node: VideoNode) -> int:
    index = ctypes.c_int()
    node.ioctl(VIDIOC.G_INPUT, index)
    return index.value


def set_input(node: VideoNode, index: int) -> int:
    node.ioctl(VIDIOC.S_INPUT, ctypes.c_int(index))
    return get_input(node)
