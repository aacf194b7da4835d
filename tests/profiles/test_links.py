"""The link to a profile's video node."""

import os

import pytest

from mediad.sim.drivers.testboard import board as testboard
from mediad.sim.knobs import HdmiSource
from tests.support.daemon import DaemonThread
from tests.support.profiles import HDMI, gain, node_of, status
from tests.support.wire import eventually

CAMERA = {"plan": {"source": "sensor-a *", "sink": "capture-0"}}


@pytest.fixture
def daemon(system, tmp_path):
    (tmp_path / "left-by-a-crash").symlink_to("/dev/video9")
    with DaemonThread(system, video_dir=tmp_path) as running:
        yield running


@pytest.fixture
def links(tmp_path):
    return lambda: {x.name: os.readlink(x) for x in tmp_path.iterdir() if x.is_symlink()}


def test_it_is_there_just_while_a_plan_is_applied(daemon, wire, board, knobs, install, links):
    install("no plan", gain(32))
    install("hdmi", HDMI)
    status(wire, "hdmi", "applied")
    assert links() == {"hdmi": node_of(board, "capture-scaled")}
    knobs.plug_hdmi(HdmiSource.NONE)
    status(wire, "hdmi", "waiting", "signal")
    assert links() == {}
    board.call("profile.save", name="camera", **CAMERA)
    assert links() == {}
    wire.call("profile.apply", name="camera")
    assert links() == {"camera": node_of(board, "capture-0")}
    wire.call("profile.delete", name="camera")
    assert links() == {}
    board.call("profile.save", name="camera", auto=True, **CAMERA)
    assert links()
    daemon.stop()
    assert links() == {}


def test_it_follows_a_replug_and_does_not_jump_to_a_twin(system, daemon, wire, install, links):
    first, twin = system.boards[1], testboard.TestBoard(1)
    install("camera", CAMERA)
    status(wire, "camera", "applied")
    old = first.node("capture-0")
    system.unplug(first)
    eventually(lambda: links() == {})
    system.plug(twin)
    eventually(lambda: links() == {"camera": old})
    system.plug(first)
    eventually(lambda: len(wire.call("profile.status")["profiles"]) == 2)
    status(wire, "camera", "applied")
    assert links() == {"camera": twin.node("capture-0")}
    system.unplug(twin)
    eventually(lambda: links() == {"camera": first.node("capture-0")} != {"camera": old})


def test_a_file_in_the_way_is_kept_and_the_camera_comes_up(tmp_path, wire, install, caplog):
    (tmp_path / "camera").write_text("mine")
    install("camera", CAMERA)
    status(wire, "camera", "applied")
    assert (tmp_path / "camera").read_text() == "mine"
    assert "cannot update the link" in caplog.text
