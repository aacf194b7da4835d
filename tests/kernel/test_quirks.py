"""What real drivers do, and neither the test driver nor the simulator's boards."""

import errno
import os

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
