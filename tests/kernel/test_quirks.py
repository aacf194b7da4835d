"""What real drivers do, and neither the test driver nor the simulator's boards."""

import errno
import itertools
import os

import pytest

from mediad.sim.knobs import HdmiSource
from mediad.uapi.media import MEDIA_IOC
from mediad.uapi.subdev import VIDIOC_SUBDEV
from mediad.uapi.videodev import VIDIOC
from tests.support.wire import eventually

EXPOSURE = 0x00980911


def test_a_control_that_cannot_be_read_now_does_not_hide_the_others(system, board):
    ioctl = system.ioctl

    def like_uvc(fd, request, argument):
        if request == VIDIOC.G_EXT_CTRLS:
            ids = [control.id for control in argument.controls[: argument.count]]
            if EXPOSURE in ids:
                argument.error_idx = ids.index(EXPOSURE)
                raise OSError(errno.EACCES, os.strerror(errno.EACCES))
        ioctl(fd, request, argument)

    system.ioctl = like_uvc
    listed = board.call("control.list", entity="sensor-a*")["controls"]
    assert [x["name"] for x in listed if x["value"] is None] == ["exposure"]
    error = board.fails("busy", "control.get", entity="sensor-a*", controls=["exposure"])
    assert "cannot be read" in error.message


def test_a_held_node_is_let_go_when_its_entity_leaves_the_graph(system, board):
    lens = next(x for x in board.call("device.topology")["entities"] if x["function"] == "lens")
    board.call("subdev.hold", entity=lens["id"])
    del system.boards[1].entities[lens["id"]]
    board.call("device.topology")
    eventually(lambda: not system.open_files())


def test_a_node_that_becomes_readable_is_listened_to(system, board, knobs):
    with system.unreadable(system.boards[1].node("hdmi 4-000f")):
        board.call("events.subscribe", types=["source_change"])
    sources = itertools.cycle(HdmiSource)

    def hears_a_change():
        knobs.plug_hdmi(next(sources))
        board.call("device.list")
        return board.events

    eventually(hears_a_change)
    assert board.event(type="source_change")["entity"] == "hdmi 4-000f"


UNLINK = {"source": {"entity": "mux", "pad": 3}, "sink": {"entity": "capture-0", "pad": 0}}
CONFIG = {
    "version": 1,
    "links": [UNLINK | {"enabled": False}],
    "formats": [{"entity": "scaler", "pad": 0, "format": {"width": 320}}],
}


@pytest.mark.parametrize("ioctl", [MEDIA_IOC.SETUP_LINK, VIDIOC_SUBDEV.S_FMT], ids=str)
def test_enodev_from_a_driver_is_no_removal(board, knobs, ioctl):
    before = board.call("pipeline.snapshot")
    with knobs.failing(error=errno.ENODEV, ioctl=ioctl):
        assert board.fails("device_error", "pipeline.apply", config=CONFIG).data["restored"]
    assert board.call("pipeline.snapshot") == before


def test_the_rest_is_restored_when_one_node_goes(system, board):
    before, ioctl, dead = board.call("device.topology"), system.ioctl, set()

    def scaler_goes(fd, request, argument):
        if request == VIDIOC_SUBDEV.S_FMT or fd in dead:
            dead.add(fd)
            raise OSError(errno.ENODEV, os.strerror(errno.ENODEV))
        ioctl(fd, request, argument)

    system.ioctl = scaler_goes
    board.fails("gone", "pipeline.apply", config=CONFIG)
    system.ioctl = ioctl
    assert board.call("device.topology") == before
