"""pipeline.check, with STREAMON as the judge."""

import random
from collections import Counter

import pytest

from mediad.sim.knobs import HdmiSource
from mediad.uapi.subdev import VIDIOC_SUBDEV
from tests.contract.values import DECODER, HDMI, at, brief, link, node_of, route
from tests.support.application import verdict
from tests.support.pipelines import (
    BOARD_PAIRS,
    SENSOR_B,
    VIMC_PAIRS,
    Scrambler,
    connect,
    kinds,
    snapshot,
)

STATES_PER_BOARD = 105


def streams(system, wire, sink):
    return verdict(system, node_of(wire, sink)) == "ok"


def only_problem(wire, sink):
    (problem,) = wire.call("pipeline.check", sink=sink)["problems"]
    return problem


def judge_random_states(system, wire, pairs, seed, count):
    """Walk through random states, now and then connecting or fixing so that many stream."""
    chance, verdicts = random.Random(seed), Counter()
    scrambler = Scrambler(wire, chance)
    for state in range(count):
        if state % 7 == 0:
            source, sink = chance.choice(pairs)
            connect(wire, source, sink)
            assert verdict(system, scrambler.nodes[sink]) == "ok", (state, source, sink)
        for _ in range(chance.choice([1, 2, 3])):
            scrambler.change()
        findings = wire.call("pipeline.check", sink=sink)
        outcome = verdict(system, scrambler.nodes[sink])
        assert findings["ok"] == (outcome == "ok"), (state, outcome, findings)
        verdicts[outcome == "ok"] += 1
        errors = [x for x in findings["problems"] if x["severity"] == "error"]
        if errors and all(x["fix"] for x in errors):
            wire.call("pipeline.apply", config=findings["fix"], strict=True)
            assert verdict(system, scrambler.nodes[sink]) == "ok", (state, findings)
            verdicts["fixed"] += 1
    return verdicts


def test_the_verdict_on_random_states_of_vimc_is_streamons(system, vimc):
    verdicts = judge_random_states(system, vimc, VIMC_PAIRS, 1, STATES_PER_BOARD)
    assert min(verdicts[True], verdicts[False], 2 * verdicts["fixed"]) >= STATES_PER_BOARD / 3


def test_the_verdict_on_random_states_of_the_test_board_is_streamons(system, board):
    verdicts = judge_random_states(system, board, BOARD_PAIRS, 1, STATES_PER_BOARD)
    assert min(verdicts[True], verdicts[False], 2 * verdicts["fixed"]) >= STATES_PER_BOARD / 3


def test_one_fix_makes_fresh_vimc_stream(system, vimc):
    before = snapshot(vimc)
    findings = vimc.call("pipeline.check")
    assert snapshot(vimc) == before
    assert kinds(findings) == [("format_mismatch", "error")] * 2
    first = findings["problems"][0]
    assert first["message"].startswith(
        '"Sensor A":0 sends RGB888_1X24/640x480, but "Debayer A":0 expects SRGGB8_1X8/640x480'
    )
    assert first["fields"] == ["code"]
    assert [first[end]["value"]["code"] for end in ("source", "sink")] == [
        "RGB888_1X24",
        "SRGGB8_1X8",
    ]
    assert "does not use this branch" in only_problem(vimc, "Raw Capture 0")["message"]

    vimc.call("pipeline.apply", config=findings["fix"], strict=True)
    assert vimc.call("pipeline.check") == {"ok": True, "problems": [], "fix": None}
    assert all(streams(system, vimc, sink) for _, sink in VIMC_PAIRS[:3])


def test_a_fix_keeps_the_sources_format_and_leaves_other_pipelines_alone(system, board):
    fix = only_problem(board, "capture-0")["fix"]
    assert {x["entity"] for x in fix["formats"] + fix["video"]} == {"mux", "capture-0"}
    board.call("pipeline.apply", config=fix)
    assert brief(board.call("video.get", entity="capture-0")) == "SRGGB10/1920x1080"
    assert streams(system, board, "capture-0")


def test_a_node_that_is_not_in_use_is_a_fault_only_when_asked_about(system, board):
    board.call("pipeline.apply", config=board.call("pipeline.check")["fix"])
    assert board.call("pipeline.check")["problems"] == []
    problem = only_problem(board, "capture-fixed")
    assert (problem["kind"], problem["sink"]["entity"]) == ("unconnected_pad", "bridge")
    assert 'enable the link from "scaler":1' in problem["message"]
    board.call("pipeline.apply", config=problem["fix"], strict=True)
    assert streams(system, board, "capture-fixed")


def test_a_way_that_ends_has_no_fix_if_several_sources_could_feed_it(vimc):
    vimc.call("link.set", **link("Debayer A", 1, "Scaler", 0, False))
    problem = only_problem(vimc, "RGB/YUV Capture")
    assert (problem["kind"], problem["sink"]["entity"], problem["fix"]) == (
        "no_path",
        "Scaler",
        None,
    )


def test_each_kind_of_fault_is_named(system, board):
    board.call("video.set", entity="capture-1", format={"pixelformat": "RGB24", "width": 320})
    problem = only_problem(board, "capture-1")
    assert (problem["kind"], problem["fields"]) == ("video_mismatch", ["pixelformat", "width"])
    assert "Set the node to 640x480 in UYVY" in problem["message"]
    board.call("pipeline.apply", config=problem["fix"])

    board.call("format.set", **at("mux", 1), format={"colorspace": "rec709"})
    assert kinds(board.call("pipeline.check", sink="capture-1")) == [
        ("colorimetry_mismatch", "warning")
    ]
    board.call("format.set", **at("mux", 1), format={"colorspace": "srgb"})

    board.call("link.set", **link(DECODER, 0, "capture-1", 0, True))
    findings = board.call("pipeline.check", sink="capture-1")
    assert kinds(findings) == [("video_mismatch", "error"), ("several_sources", "warning")]
    assert findings["fix"]["links"] == [link(DECODER, 0, "capture-1", 0, False)]
    board.call("pipeline.apply", config=findings["fix"])

    board.call("routing.set", entity="mux", routes=[route(1, 5, 4, 0)])
    problem = only_problem(board, "capture-1")
    assert (problem["kind"], problem["sink"]["stream"]) == ("missing_stream", 5)
    assert f'"{SENSOR_B}":0 sends only stream 0' in problem["message"]
    assert not streams(system, board, "capture-1")


def test_a_signal_is_a_warning_and_its_fix_reaches_the_video_node(system, board, knobs):
    connect(board, HDMI, "capture-scaled")
    knobs.plug_hdmi(HdmiSource(4))
    findings = board.call("pipeline.check", sink="capture-scaled")
    assert findings["ok"]
    assert "receives 1920x1080p60, but is set to 1280x720p60" in findings["problems"][0]["message"]
    board.call("pipeline.apply", config=findings["fix"], strict=True)
    assert brief(board.call("video.get", entity="capture-scaled")) == "UYVY/1920x1080"
    assert streams(system, board, "capture-scaled")

    knobs.plug_hdmi(HdmiSource(0))
    assert kinds(board.call("pipeline.check", sink="capture-scaled")) == [("no_signal", "warning")]


def test_what_cannot_be_read_is_unknown(board, knobs):
    with knobs.failing(1, ioctl=VIDIOC_SUBDEV.G_FMT, forever=True):
        findings = board.call("pipeline.check", sink="capture-1")
    assert kinds(findings) == [("unknown_format", "unknown")] * 2
    assert "EIO" in findings["problems"][0]["message"]


@pytest.mark.parametrize(("sink", "kind"), [("mux", "unsupported"), ("captur", "not_found")])
def test_the_sink_must_be_a_video_node(board, sink, kind):
    assert "capture-0" in board.fails(kind, "pipeline.check", sink=sink).message
