"""Following a source that raises no events."""

import errno
import logging

import pytest

from mediad.profiles import assignment
from mediad.sim.drivers.testboard import receivers
from mediad.sim.knobs import HdmiSource
from mediad.uapi.signals import V4L2_STD
from mediad.uapi.subdev import VIDIOC_SUBDEV
from tests.support.application import streaming
from tests.support.profiles import HDMI, gain, node_of, size_of, status
from tests.support.wire import eventually


@pytest.fixture(autouse=True)
def no_events(monkeypatch):
    monkeypatch.setattr(receivers, "announce_source_change", lambda _: None)
    monkeypatch.setattr(assignment, "LOOK_SECONDS", 0.01)


def looks_pass(knobs):
    knobs.reset_counters()
    eventually(lambda: knobs.read("calls") > 40)


def test_another_mode_and_a_lost_signal_are_noticed(wire, board, knobs, install):
    install("x", HDMI)
    status(wire, "x", "applied")
    knobs.plug_hdmi(HdmiSource.P1080)
    eventually(lambda: size_of(board, "capture-scaled") == (1920, 1080))
    knobs.plug_hdmi(HdmiSource.NONE)
    status(wire, "x", "waiting", "signal")


def test_looking_writes_nothing_and_logs_nothing(wire, board, knobs, install, caplog):
    install("x", HDMI)
    status(wire, "x", "applied")
    board.call("timings.set", entity="hdmi *", timings={"width": 720, "height": 480})
    caplog.set_level(logging.DEBUG, "mediad")
    looks_pass(knobs)
    assert (knobs.read("sets"), caplog.text) == (0, "")


def test_a_profile_that_failed_for_one_mode_is_tried_for_the_next(wire, board, knobs, install):
    install("x", HDMI)
    status(wire, "x", "applied")
    with knobs.failing(1, errno.EINVAL, VIDIOC_SUBDEV.S_DV_TIMINGS):
        knobs.plug_hdmi(HdmiSource.P1080)
        status(wire, "x", "failed")
    knobs.plug_hdmi(HdmiSource.P720)
    status(wire, "x", "applied")


@pytest.mark.parametrize("source", [HdmiSource.P720, HdmiSource.NONE])
def test_one_that_is_wrong_is_not_tried_at_every_look(wire, knobs, install, caplog, source):
    knobs.plug_hdmi(source)
    install("x", HDMI, config=gain(32, "mux")["config"])
    status(wire, "x", "failed")
    caplog.set_level(logging.INFO, "mediad.audit")
    for _ in range(4):
        looks_pass(knobs)
    assert caplog.text.count("profile.apply") <= 1


def test_a_decoder_is_not_asked_during_a_stream(system, wire, board, knobs, install):
    install("x", {"follow": True, "plan": {"source": "decoder *", "sink": "capture-0"}})
    status(wire, "x", "applied")
    with streaming(system, node_of(board, "capture-0")):
        looks_pass(knobs)
        with knobs.failing(1, errno.EIO, VIDIOC_SUBDEV.QUERYSTD):
            knobs.plug_analog(V4L2_STD.NTSC)
            looks_pass(knobs)
            assert knobs.read("fail_nth") == 1
    eventually(lambda: size_of(board, "capture-0") == (720, 480))


def test_once_no_profile_follows_there_is_no_timer(daemon, wire, board):
    board.call("profile.save", name="plain", auto=True, **gain(32))
    board.call("profile.save", name="x", auto=True, **HDMI)
    assert daemon._loop._scheduled
    wire.call("profile.delete", name="x")
    eventually(lambda: all(timer.cancelled() for timer in daemon._loop._scheduled))
