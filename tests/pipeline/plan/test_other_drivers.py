"""Plans for kinds of driver that the bench lacks, each modelled on the driver that is named."""

import errno

import pytest

from mediad.kernel.video import VideoNode
from mediad.model.pipeline.diagnosis import Plan
from mediad.pipeline.plan.connect import plan
from mediad.sim.core.base import failure
from mediad.sim.core.controls import Integer
from mediad.sim.core.graph import ENABLED, FIXED, SOURCE
from mediad.sim.core.images import Format
from mediad.uapi.bus_formats import MEDIA_BUS_FMT as CODE
from mediad.uapi.pixel_formats import V4L2_PIX_FMT as PIXEL
from mediad.uapi.videodev import V4L2_CAP
from tests.pipeline.boards import connect, linked
from tests.pipeline.lookalikes import Camera, Node, Relay


@pytest.mark.parametrize(("flags", "pattern"), [(FIXED, 0), (ENABLED, 1)])
def test_the_later_part_of_a_sensor_sends_its_picture_and_no_test_pattern(flags, pattern):
    """As mt9m114's image processor, against a decoder of camss, whose input can be unlinked."""
    part = Relay("part")
    control = Integer(part, 0x9F0903, "Test Pattern", 0, 3, 0)
    device = linked(
        (Camera("array", 800, 600), 0, part, 0, flags), (part, 1, Node("capture"), 0, FIXED)
    )
    planned = connect(device, "part", "capture")
    assert control.value == pattern
    assert planned.remarks == ['"part" sends a test pattern, in place of its input'] * pattern


class Sun6iCapture(Node):
    """Cannot say what goes with a code, and stores bytes only in the order that they come."""

    STORES = (
        (CODE.UYVY8_2X8, PIXEL.UYVY),
        (CODE.YUYV8_2X8, PIXEL.YUYV),
        (CODE.RGB565_2X8_LE, PIXEL.RGB565),
        (CODE.RGB565_2X8_BE, PIXEL.RGB565X),
    )

    def pixel_formats(self, code):
        return [pixel for _, pixel in self.STORES]

    def validate(self, link):
        if (link.source.entity.active.formats[0, 0].code, self.format.code) not in self.STORES:
            raise failure(errno.EINVAL)


class ManyCodes(Relay):
    def __init__(self, first):
        self._first = Format(800, 600, first)
        super().__init__("camera", [SOURCE])

    def init_state(self, state):
        state.formats = {(0, 0): self._first}

    def codes(self, at):
        return [code for code, _ in Sun6iCapture.STORES]

    def set_format(self, at, wish):
        at.state.formats[0, 0] = self._first._replace(code=wish.code)
        return self.get_format(at)


@pytest.mark.parametrize(
    ("wish", "stored"),
    [({}, "YUYV"), ({"pixelformat": "UYVY"}, "UYVY"), ({"pixelformat": "RGB565X"}, "RGB565X")],
)
def test_bytes_keep_their_order_where_a_node_lists_no_formats_by_code(wish, stored, monkeypatch):
    capabilities = VideoNode.capabilities
    monkeypatch.setattr(VideoNode, "capabilities", lambda x: capabilities(x) & ~V4L2_CAP.IO_MC)
    device = linked((ManyCodes(CODE.YUYV8_2X8), 0, Sun6iCapture("capture"), 0, FIXED))
    assert connect(device, "camera", "capture", output=wish).output.pixelformat == stored


class SilentSink(Relay):
    def get_format(self, at):
        if at.pad == 0:
            raise failure(errno.EINVAL)
        return super().get_format(at)

    def set_format(self, at, wish):
        at.state.formats[at.pad, 0] = wish
        return self.get_format(at)


def test_a_size_gets_past_a_sink_that_tells_no_format():
    bridge = SilentSink("bridge")
    device = linked(
        (Camera("camera", 640, 480), 0, bridge, 0, FIXED), (bridge, 1, Node("capture"), 0, FIXED)
    )
    planned = plan(device, Plan(source="camera", sink="capture"))
    assert str(planned.output) == "UYVY/640x480"
