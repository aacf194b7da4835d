"""Drivers that take a try for real, as Jetson's do, with the habit that says so and without."""

import pytest

from mediad.sim.core.graph import SOURCE
from mediad.sim.core.images import Format
from mediad.sim.system import Simulator
from mediad.uapi.media import MEDIA_ENT_F, MEDIA_LNK_FL
from mediad.uapi.videodev import V4L2_CAP, VIDIOC
from tests.contract.values import node_of
from tests.pipeline.boards import Built
from tests.pipeline.lookalikes import YUV, Node, Relay
from tests.support.application import streaming
from tests.support.daemon import DaemonThread
from tests.support.tracing import traced

SENSOR, NODE = "imx219 9-0010", "vi-output, imx219 9-0010"
KNOWN, UNKNOWN = "tegra-camrtc-capture-vi", "acme"
SMALL = {"width": 640, "height": 480}
PAD = {"entity": SENSOR, "pad": 0, "format": SMALL}
VIDEO = {"entity": NODE, "format": SMALL}
TRIES = {
    "format.set": PAD | {"which": "try"},
    "video.set": VIDEO | {"which": "try"},
    "pipeline.run": {"steps": [PAD | {"type": "pad", "which": "try"}]},
}


class Sensor(Relay):
    """Has one mode for TRY and ACTIVE state."""

    def __init__(self):
        super().__init__(SENSOR, [SOURCE], MEDIA_ENT_F.CAM_SENSOR)
        self.mode = Format(800, 600, YUV)

    def get_format(self, at):
        return self.mode

    def set_format(self, at, wish):
        self.mode = self.mode._replace(width=wish.width, height=wish.height)
        return self.mode


class Jetson(Simulator):
    """Its video node has no IO_MC, and passes a try on to the sensor."""

    def __init__(self, driver):
        self.sensor, node = Sensor(), Node(NODE)
        link = self.sensor, 0, node, 0, MEDIA_LNK_FL.ENABLED
        super().__init__([Built([self.sensor, node], [link], driver)])

    def ioctl(self, fd, request, argument):
        super().ioctl(fd, request, argument)
        if request == VIDIOC.QUERYCAP:
            argument.device_caps &= ~V4L2_CAP.IO_MC
        elif request == VIDIOC.TRY_FMT:
            self.sensor.set_format(None, argument.fmt.pix)


@pytest.fixture(params=[KNOWN, UNKNOWN])
def system(request):
    return Jetson(request.param)


@pytest.fixture
def wire(system):
    """A connection to a daemon that knows, by a habit or from a first try, that tries are real."""
    with DaemonThread(system) as daemon:
        wire = daemon.connect()
        if wire.call("device.list")["devices"][0]["driver"] == UNKNOWN:
            wire.call("video.set", **TRIES["video.set"])
        assert system.sensor.mode.size == (800, 600)
        yield wire


@pytest.mark.parametrize("method", TRIES)
def test_with_full_access_an_idle_entity_is_tried_and_put_back(system, wire, method):
    assert "640" in str(wire.call(method, **TRIES[method]))
    assert system.sensor.mode.size == (800, 600)


@pytest.mark.parametrize("method", TRIES)
def test_a_streaming_entity_is_not_tried(system, wire, method):
    with streaming(system, node_of(wire, NODE)), traced(system) as calls:
        error = wire.fails("busy", method, **TRIES[method])
    assert "is in use" in error.message
    assert {call.name for call in calls} == {"REQBUFS"}


def test_a_dry_run_says_what_it_has_not_tried(system, wire):
    with traced(system) as calls:
        done = wire.call(
            "pipeline.apply", config={"formats": [PAD], "video": [VIDEO]}, dry_run=True
        )
    assert [step["outcome"] for step in done["steps"]] == ["untried", "untried"]
    assert all("take the try for real" in step["reason"] for step in done["steps"])
    assert calls == []


def test_a_capture_command_does_without_tries(system, wire):
    with traced(system) as calls:
        found = wire.call("pipeline.command", sink=NODE, tool="gstreamer")
    assert "width=800,height=600" in found["command"]
    assert calls == []


def test_a_run_keeps_its_real_steps_around_a_try(system, wire):
    real = {"type": "pad", **PAD, "format": {"width": 320, "height": 240}}
    wire.call("pipeline.run", steps=[real, *TRIES["pipeline.run"]["steps"]])
    assert system.sensor.mode.size == (320, 240)
