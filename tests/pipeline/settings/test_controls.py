"""Controls as a webcam has them: some inactive, and some that do not answer."""

import errno

import pytest

from mediad.sim.core.base import failure
from mediad.sim.core.board import Board, Identity
from mediad.sim.core.controls import Integer
from mediad.sim.core.images import Format
from mediad.sim.core.video import Video
from mediad.sim.system import Simulator
from mediad.uapi.controls import V4L2_CTRL_FLAG
from mediad.uapi.pixel_formats import V4L2_PIX_FMT
from mediad.uapi.videodev import VIDIOC
from tests.support.cli import mediad

BRIGHTNESS, HUE, FOCUS, AUTO_FOCUS, ZOOM = 0x980900, 0x980903, 0x9A090A, 0x9A090C, 0x9A090D


class Automatic(Integer):
    def apply(self, value):
        self.entity.controls[FOCUS].info.flags = V4L2_CTRL_FLAG.INACTIVE * value


class Manual(Integer):
    def check(self, value):
        if self.info.flags & V4L2_CTRL_FLAG.INACTIVE:
            raise failure(errno.EACCES)


class Webcam(Board):
    def probe(self):
        self.node = node = self.add(Video("cam", [], first_format=Format(8, 6, V4L2_PIX_FMT.YUYV)))
        self.add_node(node)
        for id_, name in {BRIGHTNESS: "Brightness", HUE: "Hue", ZOOM: "Zoom"}.items():
            Integer(node, id_, name, 0, 255)
        Manual(node, FOCUS, "Focus, Absolute", 0, 255, 10, flags=V4L2_CTRL_FLAG.INACTIVE)
        Automatic(node, AUTO_FOCUS, "Focus, Automatic Continuous", 0, 1, 1)


class Stalling(Simulator):
    """Fails one ioctl for one control."""

    stall = None

    def ioctl(self, fd, request, argument):
        super().ioctl(fd, request, argument)
        if self.stall and request == self.stall[0]:
            asked = (
                argument.controls[: argument.count] if hasattr(argument, "count") else [argument]
            )
            if any(control.id == self.stall[1] for control in asked):
                raise failure(errno.EIO)


@pytest.fixture
def system():
    return Stalling([Webcam(Identity("webcam", "webcam", "", "webcam"))])


@pytest.fixture
def wire(daemon):
    return daemon.connect()


def config(**controls):
    return {"controls": [{"entity": "cam", "controls": controls}]}


def focus(system):
    controls = system.boards[0].node.controls
    return controls[AUTO_FOCUS].value, controls[FOCUS].value


MANUAL = config(focus_absolute=99, focus_automatic_continuous=0)


def test_snapshots_go_from_automatic_to_manual_and_back(system, wire):
    automatic = wire.call("pipeline.snapshot")
    assert "focus_absolute" not in str(automatic["config"])
    assert 'focus_absolute of "cam", as it is inactive' in automatic["left_out"][0]["message"]
    wire.call("pipeline.apply", config=MANUAL, strict=True)
    manual = wire.call("pipeline.snapshot")["config"]
    wire.call("control.set", entity="cam", controls={"focus_absolute": 5})
    wire.call("pipeline.apply", config=automatic["config"], strict=True)
    assert focus(system) == (1, 5)
    wire.call("pipeline.apply", config=manual, strict=True)
    assert focus(system) == (0, 99)


def test_an_undo_puts_a_manual_value_back_before_its_automatic_control(system, wire):
    failing = config(focus_absolute=99, focus_automatic_continuous=0, zoom=999)
    assert wire.fails("adjusted", "pipeline.apply", config=failing, strict=True).data["restored"]
    assert focus(system) == (1, 10)


def test_an_inactive_value_is_refused_unless_the_config_itself_overrules_it(system, wire):
    error = wire.fails("read_only", "pipeline.apply", config=config(focus_absolute=99))
    assert "focus_absolute is inactive; first set the automatic" in error.message
    stored = config(focus_absolute=99, focus_automatic_continuous=1, zoom=3)
    wire.call("pipeline.apply", config=stored, strict=True)
    assert (focus(system), system.boards[0].node.controls[ZOOM].value) == ((1, 10), 3)


def test_a_script_goes_to_manual_first(daemon, wire):
    wire.call("pipeline.apply", config=MANUAL)
    script = mediad(daemon, "export").output
    assert script.index("focus_automatic_continuous=0") < script.index("focus_absolute=99")


@pytest.mark.parametrize(
    ("request_", "id_", "name"),
    [
        (VIDIOC.G_EXT_CTRLS, HUE, "hue"),
        (VIDIOC.QUERY_EXT_CTRL, HUE, "0x980903"),
        (VIDIOC.QUERY_EXT_CTRL, BRIGHTNESS, "0x980900"),
        (VIDIOC.QUERY_EXT_CTRL, ZOOM, "0x9a090d"),
    ],
)
def test_a_control_that_fails_is_left_out_and_named(system, wire, request_, id_, name):
    wire.call("pipeline.apply", config=MANUAL)
    system.stall = request_, id_
    said = f'the control {name} of "cam", as reading it fails with EIO'
    taken = wire.call("pipeline.snapshot")
    assert [x["message"] for x in taken["left_out"]] == [said]
    assert len(taken["config"]["controls"][0]["controls"]) == 4
    wire.call("pipeline.apply", config=config(focus_absolute=7))
    error = wire.fails("adjusted", "pipeline.apply", config=config(focus_absolute=999), strict=True)
    assert error.message.endswith(f"Nothing was changed. That leaves out {said}")
    assert focus(system) == (0, 7)
