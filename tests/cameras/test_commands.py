"""cameras, modes, connect and selftest, on the demo boards."""

import errno
from contextlib import ExitStack
from xml.etree import ElementTree

import pytest

from mediad.sim.core.controls import Integer, Menu
from mediad.sim.knobs import HdmiSource
from mediad.uapi.controls import V4L2_CTRL_FLAG
from mediad.uapi.subdev import VIDIOC_SUBDEV
from mediad.uapi.videodev import VIDIOC
from tests.support.application import streaming
from tests.support.cli import mediad
from tests.support.daemon import DaemonThread
from tests.support.pipelines import snapshot
from tests.support.profiles import node_of, size_of, status, write
from tests.support.wire import eventually

BOARD = ("-d", "mediad-test")


def outcomes(daemon, *words):
    done = mediad(daemon, "selftest", "--json", "--frames", "2", *words)
    return done.status, {x["camera"]: x["outcome"] for x in done.json["cameras"]}


def test_the_device_trees_orientation_and_rotation_are_shown(system):
    sensor = next(x for x in system.boards[1].entities.values() if x.name.startswith("sensor-b"))
    facings, fixed = {0: "Front", 1: "Back", 2: "External"}, V4L2_CTRL_FLAG.READ_ONLY
    Menu(sensor, 0x009A0922, "Camera Orientation", facings, 1, fixed)
    Integer(sensor, 0x009A0923, "Camera Sensor Rotation", 180, 180, 180, flags=fixed)
    with DaemonThread(system) as daemon:
        assert (
            "sensor-b (sensor, facing back, mounted at 180 degrees)"
            in mediad(daemon, "cameras").lines
        )


def test_a_receiver_without_a_signal_says_so_everywhere(daemon, board, knobs):
    knobs.plug_hdmi(HdmiSource.NONE)
    (hdmi,) = (x for x in board.call("camera.list")["cameras"] if x["name"] == "hdmi")
    assert "has no signal" in hdmi["problem"]
    assert "has no signal" in mediad(daemon, "modes", "hdmi").errors
    done = mediad(daemon, "connect", "--all", *BOARD)
    assert (done.status, len(done.lines)) == (0, 3)
    assert 'hdmi is left out: "hdmi 4-000f" has no signal' in done.errors
    assert outcomes(daemon, "hdmi") == (1, {"hdmi": "failed"})


def test_a_stalled_device_hides_no_other_camera(system):
    with DaemonThread(system, call_seconds=0.2) as daemon:
        with system.boards[1].knobs.delaying(2500, VIDIOC_SUBDEV.G_ROUTING):
            found = daemon.connect().call("camera.list")
        assert {x["device"] for x in found["cameras"]} == {"vimc@vimc.0"}
        assert [x.partition(":")[0] for x in found["problems"]] == ["mediad-test@mediad-test.0"]


def test_a_flood_of_listings_fills_only_its_own_share_of_the_queue(system):
    with DaemonThread(system, device_queue=8) as daemon:
        flood, other = daemon.connect(), daemon.connect(device="mediad-test")
        with system.boards[1].knobs.delaying(200, VIDIOC_SUBDEV.G_ROUTING):
            flood.send([flood.request("camera.list", device="mediad-test") for _ in range(6)])
            eventually(lambda: daemon.service.registry.select("mediad-test").worker.backlog)
            assert len(other.call("camera.list")["cameras"]) == 4
        assert any(x["result"]["problems"] for x in flood.receive())


def test_connect_says_which_node_it_took(daemon, board):
    done = mediad(daemon, "connect", "sensor-a", "--size", "720p30")
    assert done.output == node_of(board, "capture-scaled") + "\n"
    assert 'the node is "capture-scaled"' in done.errors
    assert "UYVY/1280x720 at 30 fps" in done.errors
    assert (
        node_of(board, "capture-scaled") in mediad(daemon, "command", "v4l2-ctl", "sensor-a").output
    )
    assert mediad(daemon, "probe", "sensor-a", "--json").json["format"]["width"] == 1280
    assert "linked to no video node" in mediad(daemon, "probe", "decoder").errors


@pytest.mark.parametrize(
    ("words", "status_", "told"),
    [
        (["connect"], 4, '"sensor-a", "sensor-b"'),
        (["connect", "sensor-c"], 4, "sensor-a"),
        (["connect", "sensor-a", "--all"], 2, "--all takes no source"),
        (["connect", "--all", "--save", "x", "-n"], 2, "dry run"),
        (["connect", "--all", "--save", "x" * 199], 2, "at most 64 bytes"),
        (["connect", "--all", "--size", "9000x9000"], 1, "sensor-a is left out"),
        (["connect", "sensor-a", "--fps", "inf"], 2, "cannot read"),
        (["connect", "sensor-a", "--fps", "500"], 5, "at 30 or 60 or 90"),
        (["modes", "sensor-a", "capture-9"], 4, "capture-0"),
        (["modes", "sensor-a", "Raw Capture 0"], 4, "no entity"),
        (["modes", "sensor-a", "scaler"], 5, "video node"),
        (["connect", "sensor-a", "--pixelformat", "SRGGB10", "--fps", "500"], 5, "30 or 60 or 90"),
        (["selftest", "--expect", ""], 2, "expect"),
        (["selftest", "--frames", "0"], 2, "frames"),
        (["selftest", "--json", "--junit"], 2, "--junit"),
    ],
)
def test_a_mistake_is_named_and_changes_nothing(daemon, board, words, status_, told):
    before = snapshot(board)
    done = mediad(daemon, *words, *BOARD)
    assert done.status == status_, done.errors
    assert told in done.errors, done.errors
    assert snapshot(board) == before


def test_two_sizes_are_refused(board):
    board.fails("invalid_params", "pipeline.plan", source="sensor-a", size="max", output="640x480")


def test_a_profile_keeps_max_and_a_restart_leaves_its_stream_alone(system, tmp_path):
    with DaemonThread(system, state_dir=tmp_path) as daemon:
        words = ("connect", "sensor-a", "--size", "max", "--fps", "max", "--save", "most")
        node = mediad(daemon, *words).output.strip()
    stored = (tmp_path / "profiles/most.toml").read_text()
    assert 'source = "sensor-a"\nsink = "capture-scaled"\nsize = "max"\nfps = "max"' in stored
    with streaming(system, node), DaemonThread(system, state_dir=tmp_path) as daemon:
        assert status(daemon.connect(), "most", "applied")["message"].startswith("0 of")


def test_max_during_a_smaller_stream_is_busy(board, system):
    node = board.call("pipeline.connect", source="sensor-a", sink="capture-0", output="640x480")[
        "node"
    ]
    with streaming(system, node):
        board.fails("busy", "pipeline.connect", source="sensor-a", sink="capture-0", size="max")


def test_profiles_with_no_sink_take_a_node_each_and_keep_it_over_a_restart(system, tmp_path):
    write(tmp_path, "a", {"plan": {"source": "sensor-a", "output": "320x180"}})
    write(tmp_path, "b", {"plan": {"source": "sensor-b"}})
    folders = {"profile_dir": tmp_path, "video_dir": tmp_path / "video"}

    def nodes(daemon):
        board = daemon.connect(device="mediad-test")
        for name in "ab":
            status(board, name, "applied")
        assert size_of(board, "capture-scaled") == (320, 180)
        return [(tmp_path / "video" / name).readlink() for name in "ab"]

    with DaemonThread(system, **folders) as daemon:
        first = nodes(daemon)
    assert len({*first}) == 2
    with streaming(system, str(first[1])), DaemonThread(system, **folders) as daemon:
        assert nodes(daemon) == first


def test_all_can_be_saved_and_rehearsed(daemon, board):
    before = snapshot(board)
    rehearsed = mediad(daemon, "connect", "--all", "-n", *BOARD)
    assert snapshot(board) == before
    assert mediad(daemon, "connect", "--all", "--save", "rig", *BOARD).lines == rehearsed.lines
    states = {x["name"]: x["state"] for x in board.call("profile.status")["profiles"]}
    assert states == {f"rig-{x.split()[0]}": "applied" for x in rehearsed.lines}


def test_the_self_test_skips_what_it_would_disturb(daemon, board, system):
    node = board.call("pipeline.connect", source="sensor-b", sink="capture-1")["node"]
    before = snapshot(board)
    with streaming(system, node):
        found = outcomes(daemon, *BOARD)
    assert (found[0], found[1]["sensor-b"], found[1]["hdmi"]) == (0, "skipped", "passed")
    assert snapshot(board) == before


def test_a_camera_that_does_not_start_fails_and_is_put_back(daemon, board, knobs):
    before = snapshot(board)
    with knobs.failing(ioctl=VIDIOC.STREAMON):
        (test,) = board.call("camera.selftest", cameras=["sensor-a"])["cameras"]
    assert (test["outcome"], test["frames"], test["restored"]) == ("failed", 0, True)
    assert snapshot(board) == before


def test_a_symptom_is_reported_and_fails_only_a_strict_test(daemon, board):
    board.call("control.set", entity="sensor-a", controls={"test_pattern": "Color Bars"})
    assert board.call("camera.selftest", cameras=["sensor-a"])["cameras"][0]["symptoms"] == [
        "frozen"
    ]
    assert outcomes(daemon, "sensor-a") == (0, {"sensor-a": "passed"})
    assert outcomes(daemon, "sensor-a", "--strict") == (1, {"sensor-a": "failed"})


@pytest.mark.parametrize("words", [["imx219"], ["capture-0"], ["-d", "gone", "--expect", "hdmi"]])
def test_what_is_not_there_fails_with_a_report(daemon, tmp_path, words):
    done = mediad(daemon, "selftest", *words, "--junit", tmp_path / "r.xml")
    assert (done.status, done.lines[0].split()[0]) == (1, "missing")
    assert ElementTree.parse(tmp_path / "r.xml").find(".//failure") is not None


def test_a_chosen_node_cuts_off_no_profile(board):
    board.call("pipeline.connect", source="sensor-b", sink="capture-1")
    board.call("pipeline.connect", source="sensor-a", save="a")
    assert "capture-scaled" not in board.call("pipeline.connect", source="hdmi")["displaced"]
    assert board.call("pipeline.check", sink="capture-scaled")["ok"]


def test_a_profile_chooses_again_once_the_device_is_free(system, tmp_path):
    write(tmp_path, "raw", {"plan": {"source": "sensor-a", "output": "SRGGB10/1280x720"}})
    knobs = system.boards[1].knobs
    with ExitStack() as running:
        with knobs.failing(1, errno.EBUSY, VIDIOC_SUBDEV.S_FMT, forever=True):
            board = running.enter_context(DaemonThread(system, profile_dir=tmp_path)).connect()
            status(board, "raw", "waiting", "busy")
        status(board, "raw", "applied")


def test_the_report_counts_what_is_missing(daemon, tmp_path):
    expected = ["sensor-*,sensor-a", "sensor-b", "<\x1b&"]
    done = mediad(
        daemon, "selftest", "sensor-b", "--expect", *expected, "--junit", tmp_path / "r.xml", *BOARD
    )
    suite = ElementTree.parse(tmp_path / "r.xml").find("testsuite")
    assert (done.status, suite.get("tests"), suite.get("failures")) == (1, "3", "2")
    failed = [x.get("name") for x in suite if x.find("failure") is not None]
    assert failed == ["<\\x1b&", "sensor-*"]
