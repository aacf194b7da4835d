"""connect --save, --follow and --edid."""

import pytest

from mediad.sim.knobs import HdmiSource
from tests.support.cli import mediad
from tests.support.daemon import DaemonThread
from tests.support.profiles import gain, node_of, size_of, status, write

HDMI = ("connect", "hdmi*", "capture-scaled", "--edid", "1080p60", "--save", "x")


@pytest.fixture
def daemon(system):
    with DaemonThread(system, signal_seconds=0.25) as running:
        yield running


def stored(daemon):
    return daemon.connect().call("profile.get", name="x")["profile"]


def replug(system, daemon, source):
    wire, twin = daemon.connect(), system.boards[1]
    system.unplug(twin)
    status(wire, "x", "waiting", "device")
    wire.call("events.subscribe", types=["device_added"])
    system.plug(twin)
    twin.knobs.plug_hdmi(source)
    wire.event()
    return wire


def test_the_wish_is_kept_under_names_that_survive_a_new_bus_number(daemon, board):
    node = node_of(board, "capture-0")
    done = mediad(daemon, "connect", "sensor-a*", node, "--size", "1280x720", "--save", "x")
    assert (done.status, done.output) == (0, f"{node}\n")
    output = {"width": 1280, "height": 720}
    assert stored(daemon) == {
        "version": 1,
        "device": "mediad-test@mediad-test.0",
        "auto": True,
        "plan": {"source": "sensor-a *-0010", "sink": "capture-0", "output": output},
    }
    status(board, "x", "applied")


@pytest.mark.parametrize("follow", [["--follow"], []])
def test_hdmi_takes_one_line_and_returns_with_its_edid(system, daemon, board, follow):
    assert mediad(daemon, *HDMI, *follow).status == 0
    edid = board.call("edid.get", entity="hdmi *")
    assert edid["modes"][0] == "1920x1080p60"
    wire = replug(system, daemon, HdmiSource.P1080)
    status(wire, "x", "applied")
    wire.call("profile.apply", name="x")
    assert board.call("edid.get", entity="hdmi *") == edid
    assert size_of(board, "capture-scaled") == (1920, 1080)


@pytest.mark.parametrize(("flag", "mirror"), [("--mirror", True), ("--no-mirror", False)])
def test_the_region_and_the_orientation_are_kept(daemon, flag, mirror):
    camera = ("connect", "sensor-a*", "capture-scaled", "--size", "640x360", "--save", "x")
    done = mediad(daemon, *camera, "--region", "320,180/1280x720", "--rotate", "0", flag, "--json")
    assert done.json["saved"]["status"]["state"] == "applied"
    plan = stored(daemon)["plan"]
    assert plan["region"] == {"left": 320, "top": 180, "width": 1280, "height": 720}
    assert (plan["rotate"], plan["mirror"]) == (0, mirror)


def test_a_decoders_connection_can_be_exported(daemon):
    done = mediad(daemon, "connect", "decoder*", "capture-0", "--save", "x", "--json")
    assert stored(daemon)["config"]["standards"][0]["standard"] == "detected"
    exported = mediad(daemon, "export", done.json["saved"]["path"])
    assert (exported.status, "720x576" in exported.output) == (0, True), exported.errors


def test_with_no_signal_yet_it_is_saved_and_waits(daemon, board, knobs):
    knobs.plug_hdmi(HdmiSource.NONE)
    done = mediad(daemon, *HDMI, "--follow", "--format", "1920x1080")
    assert (done.status, "waiting: " in done.errors) == (0, True)
    knobs.plug_hdmi(HdmiSource.P1080)
    status(board, "x", "applied")
    assert size_of(board, "capture-scaled") == (1920, 1080)


def test_over_a_profile_it_keeps_what_a_plan_does_not_decide(daemon, board):
    video = [{"entity": "capture-scaled", "format": {"width": 320, "height": 240}}]
    config = gain(32)["config"] | {"video": video}
    board.call("profile.save", name="x", description="mine", hold=["lens*"], config=config)
    assert "takes the place of the video" in mediad(daemon, *HDMI, "--follow").errors
    assert mediad(daemon, *HDMI[:4], "720p60", *HDMI[5:]).status == 0
    saved = stored(daemon)
    assert (saved["description"], saved["follow"], len(saved["hold"])) == ("mine", True, 1)
    assert [len(saved["config"][x]) for x in ("controls", "edid", "video")] == [1, 1, 0]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("connect", "sensor-a*", "capture-0", "--save", "x", "--follow"), "cannot be followed"),
        (("connect", "sensor-a*", "capture-0", "--save", "x", "--edid", "hdmi"), "sensor-a"),
        ((*HDMI[:5], "--follow"), "add --save"),
        ((*HDMI, "--region", "1,2/3"), "rectangle"),
        ((*HDMI, "--region=-8,0/64x48"), "region.left"),
        ((*HDMI, "--rotate", "45"), "--rotate"),
        ((*HDMI, "--dry-run"), "--dry-run"),
        ((*HDMI, "--no-daemon"), "--no-daemon"),
        ((*HDMI[:-1], "../x"), "not a path"),
        ((*HDMI[:-1], ""), "1 to 200"),
        ((*HDMI[:-1], "theirs"), "configuration folder"),
        ((*HDMI, "--follow", "--pixelformat", "GREY"), "GREY"),
    ],
)
def test_a_mistake_changes_nothing_and_saves_nothing(daemon, board, arguments, cause):
    write(daemon.profile_dir, "theirs", gain(32), auto=False)
    daemon.reload()
    before = board.call("pipeline.snapshot")
    done = mediad(daemon, *arguments)
    assert done.status and cause in done.errors
    assert board.call("pipeline.snapshot") == before
    assert len(daemon.connect().call("profile.list")["profiles"]) == 1
