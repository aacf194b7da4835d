"""Drivers that answer EBUSY even to a try, as the OV5640 and the ISI do while they stream."""

import errno

import pytest

from mediad.kernel.media import MediaDevice
from mediad.model.errors import Busy
from mediad.model.pipeline.diagnosis import Wish
from mediad.pipeline.apply.configs import apply, diff
from mediad.pipeline.plan.connect import plan
from mediad.sim.demo import demo_boards
from mediad.sim.system import Simulator
from mediad.uapi.subdev import VIDIOC_SUBDEV


class Streaming(Simulator):
    is_streaming = False

    def ioctl(self, fd, request, argument):
        if self.is_streaming and request == VIDIOC_SUBDEV.S_FMT:
            raise OSError(errno.EBUSY, "busy")
        super().ioctl(fd, request, argument)


@pytest.mark.parametrize(
    ("board", "source", "sink"),
    [(0, "Sensor A", "RGB/YUV Capture"), (1, "sensor-a *", "capture-scaled")],
)
def test_what_streams_is_planned_as_it_is_and_all_else_is_busy(board, source, sink):
    system = Streaming(demo_boards())
    device = MediaDevice(system, system.discover()[board])
    small, large = (
        Wish(source=source, sink=sink, output={"width": x, "height": x}) for x in (320, 400)
    )
    apply(device, plan(device, small).config)
    system.is_streaming = True
    assert diff(device, plan(device, small).config) == []
    with pytest.raises(Busy):
        plan(device, large)
