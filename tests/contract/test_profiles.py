"""Profiles that follow their source, judged by whether the kernel then streams."""

from mediad.sim.knobs import HdmiSource
from mediad.uapi.signals import V4L2_STD
from tests.support.application import streaming, verdict
from tests.support.profiles import EDID, HDMI, gain, gain_of, node_of, size_of, status
from tests.support.wire import eventually


def test_hdmi_is_followed_from_its_edid_through_a_busy_change(system, board, knobs):
    knobs.write(hdmi_needs_edid=1)
    knobs.plug_hdmi(HdmiSource.NONE)
    board.call("profile.save", name="hdmi", auto=True, **HDMI)
    assert status(board, "hdmi", "waiting", "signal")["error"]["data"]["reason"] == "no_link"
    assert board.call("edid.get", entity="hdmi *")["edid"] == EDID

    knobs.plug_hdmi(HdmiSource.P720)
    status(board, "hdmi", "applied")
    assert size_of(board, "capture-scaled") == (1280, 720)

    node = node_of(board, "capture-scaled")
    board.call("events.subscribe", types=["profile_status"])
    with streaming(system, node):
        knobs.plug_hdmi(HdmiSource.P1080)
        status(board, "hdmi", "waiting", "busy")
    board.event(profile="hdmi", state="applied")
    assert size_of(board, "capture-scaled") == (1920, 1080)
    assert verdict(system, node) == "ok"


def test_an_analog_standard_is_followed(system, board, knobs):
    intent = {"source": "decoder *", "sink": "capture-1"}
    board.call("profile.save", name="tv", auto=True, follow=True, plan=intent)
    status(board, "tv", "applied")
    assert size_of(board, "capture-1") == (720, 576)
    knobs.plug_analog(V4L2_STD.NTSC)
    eventually(lambda: size_of(board, "capture-1") == (720, 480))
    assert verdict(system, node_of(board, "capture-1")) == "ok"


def test_a_saved_snapshot_restores_the_board(daemon, board):
    before = board.call("pipeline.snapshot")
    board.call("profile.save", name="bench", generalize=True)
    board.call("link.reset")
    board.call("pipeline.apply", **gain(64))
    assert board.call("profile.apply", name="bench")["changed"]
    assert (gain_of(board), board.call("pipeline.snapshot")) == (16, before)
