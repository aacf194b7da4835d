"""When profiles are applied, when they wait, and which of two wins."""

import errno
import logging

import pytest

from mediad.profiles import assignment
from mediad.sim.drivers.testboard import board as testboard
from mediad.sim.knobs import HdmiSource
from mediad.uapi.buffers import V4L2_BUF_TYPE, V4L2_MEMORY_MMAP, v4l2_requestbuffers
from mediad.uapi.videodev import VIDIOC
from tests.support.application import opened, streaming, verdict
from tests.support.daemon import DaemonThread
from tests.support.profiles import EDID, HDMI, gain, gain_of, node_of, size_of, status, write
from tests.support.wire import eventually

CAMERA_A = {"plan": {"source": "sensor-a *", "sink": "capture-0"}}
CAMERA_B = {
    "plan": {"source": "sensor-b *", "sink": "capture-1", "format": {"width": 1280, "height": 960}}
}


@pytest.fixture
def hasty(monkeypatch):
    monkeypatch.setattr(assignment, "RETRY_SECONDS", (0.01,) * 3)


def replug(system, **attributes):
    twin = system.boards[1]
    system.unplug(twin)
    vars(twin).update(attributes)
    system.plug(twin)
    return twin


def is_at_rest(daemon):
    schedulers = daemon.service.profiles._schedulers.values()
    return not any(x._timer or x._lock.locked() for x in schedulers)


def test_it_waits_for_its_device_and_is_applied_at_each_plug(system, daemon, wire, board, install):
    twin = system.boards[1]
    wire.call("events.subscribe", types=["device_removed", "profile_status"])
    for _ in range(2):
        system.unplug(twin)
        wire.event(type="device_removed")
        install("x", gain(32))
        status(wire, "x", "waiting", "device")
        system.plug(twin)
        wire.event(type="profile_status", state="applied", profile="x")
        assert gain_of(board) == 32
    eventually(lambda: is_at_rest(daemon) and not system.open_files())


@pytest.mark.parametrize("late", ["defer_sensor", "defer_nodes"])
def test_it_waits_for_entities_and_nodes(system, daemon, wire, board, install, late):
    wire.call("events.subscribe")
    twin = replug(system, **{late: True})
    wire.event(type="device_added")
    install("x", gain(32, "sensor-b *"))
    assert "sensor-b" in status(wire, "x", "waiting", "entity")["message"]
    eventually(lambda: is_at_rest(daemon))
    twin.knobs.complete()
    status(wire, "x", "applied")
    assert gain_of(board, "sensor-b *") == 32


def test_it_applies_to_every_device_that_matches(system, daemon, wire, install):
    install("x", gain(32))
    system.plug(testboard.TestBoard(1))
    eventually(lambda: len(wire.call("profile.status")["profiles"]) == 2)
    status(wire, "x", "applied")
    assert gain_of(daemon.connect(device="*.1")) == 32
    wire.fails("ambiguous", "profile.apply", name="x")


def test_a_reload_applies_only_what_has_changed(daemon, wire, board, install):
    install("x", gain(32))
    status(wire, "x", "applied")
    board.call("pipeline.apply", **gain(100))
    install("y", gain(64, "sensor-b *"))
    status(wire, "y", "applied")
    assert gain_of(board) == 100
    install("x", gain(48))
    status(wire, "x", "applied")
    assert gain_of(board) == 48


def test_only_an_auto_profile_is_applied_by_saving(board):
    board.call("profile.save", name="x", **gain(32))
    assert (status(board, "x", "idle")["device"], gain_of(board)) == (
        "mediad-test@mediad-test.0",
        16,
    )
    applied = board.call("profile.apply", name="x")
    assert (applied["changed"], applied["status"]["state"], gain_of(board)) == (True, "applied", 32)
    assert not board.call("profile.apply", name="x")["changed"]
    board.call("profile.save", name="x", auto=True, **gain(64))
    assert gain_of(board) == 64


def test_a_passing_fault_is_retried(wire, knobs, install):
    with knobs.failing(1, errno.EIO, VIDIOC.S_EXT_CTRLS):
        install("x", gain(32))
        status(wire, "x", "applied")
        assert knobs.read("fail_nth") == 0


def test_retries_end_and_a_reload_begins_them_again(daemon, wire, knobs, install, hasty, caplog):
    caplog.set_level(logging.INFO, "mediad.audit")
    with knobs.failing(1, errno.EIO, VIDIOC.S_EXT_CTRLS, forever=True):
        install("x", gain(32))
        assert status(wire, "x", "failed")["error"]["data"]["errno"] == "EIO"
        eventually(lambda: is_at_rest(daemon))
    assert caplog.text.count('profile "x": profile.apply on mediad-test') == 4
    daemon.reload()
    status(wire, "x", "applied")


def test_a_failure_in_the_last_stage_undoes_the_first(wire, board, knobs, install):
    board.call("timings.set", entity="hdmi *", timings="detected")  # The kernel drops their VIC.
    knobs.plug_hdmi(HdmiSource.P1080)
    before = board.call("pipeline.snapshot")
    fussy = [{"entity": "sensor-b *", "controls": {"test_fussy": 13}}]
    install("x", HDMI, config=HDMI["config"] | {"controls": fussy})
    failed = status(wire, "x", "failed")
    assert failed["message"].count("Nothing was changed") == 1
    assert board.call("pipeline.snapshot") == before


def test_it_waits_for_a_stream_to_end(system, wire, board, install):
    with streaming(system, node_of(board, "capture-1")):
        install("x", CAMERA_B)
        status(wire, "x", "waiting", "busy")
    status(wire, "x", "applied")
    assert size_of(board, "capture-1") == (1280, 960)


def test_a_client_who_changes_the_device_meanwhile_wins(system, daemon, wire, board, install):
    with streaming(system, node_of(board, "capture-1")):
        install("x", CAMERA_B)
        status(wire, "x", "waiting", "busy")
        board.call("pipeline.apply", **gain(100))
        assert "changed the device first" in status(wire, "x", "shadowed")["message"]
    eventually(lambda: is_at_rest(daemon))
    assert size_of(board, "capture-1") == (640, 480)


def test_a_profile_that_is_in_place_needs_no_lock(system, wire, install):
    with system.locked(system.boards[1], "cam (pid 41)"):
        install("x", gain(16))
        status(wire, "x", "applied")


def test_two_cameras_share_a_device(system, wire, board, install):
    install("a", CAMERA_A)
    install("b", CAMERA_B)
    for name in "ab":
        status(wire, name, "applied")
    assert [verdict(system, node_of(board, x)) for x in ("capture-0", "capture-1")] == ["ok"] * 2


def test_priority_then_name_decides_and_a_request_beats_both(daemon, wire, board, install):
    install("b", gain(32))
    install("c", gain(48))
    assert status(wire, "c", "shadowed")["shadowed_by"] == "b"
    install("z", gain(64), priority=1)
    assert status(wire, "b", "shadowed")["shadowed_by"] == "z"
    assert gain_of(board) == 64
    wire.call("profile.apply", name="c")
    assert status(wire, "z", "shadowed")["shadowed_by"] == "c"
    (daemon.profile_dir / "c.json").unlink()
    daemon.reload()
    status(wire, "z", "applied")
    assert gain_of(board) == 64


def test_two_sources_for_one_sink_contradict(wire, install):
    install("a", CAMERA_A)
    install("b", {"plan": {"source": "hdmi *", "sink": "capture-0"}})
    assert status(wire, "b", "shadowed")["shadowed_by"] == "a"


def test_a_profile_that_waits_stands_in_nobodys_way(wire, board, install):
    install("absent", gain(64, "imx219 *"), priority=9)
    install("present", gain(32))
    status(wire, "present", "applied")
    status(wire, "absent", "waiting", "entity")


def test_nodes_are_held_as_long_as_a_profile_wants_them(system, wire, board):
    for name in "xy":
        board.call("profile.save", name=name, auto=True, hold=["lens*"], **gain(32))
    wire.call("profile.delete", name="x")
    assert board.call("subdev.capabilities", entity="lens*")["held"]
    wire.call("profile.delete", name="y")
    eventually(lambda: not system.open_files())


def test_clients_and_profiles_cannot_let_go_for_each_other(wire, board):
    board.call("profile.save", name="x", auto=True, hold=["lens*"], **gain(32))
    assert board.call("subdev.hold", entity="lens*", held=False)["held"]
    board.call("subdev.hold", entity="lens*")
    wire.call("profile.delete", name="x")
    assert board.call("subdev.capabilities", entity="lens*")["held"]
    assert not board.call("subdev.hold", entity="lens*", held=False)["held"]


def test_a_request_with_no_signal_keeps_the_edid_and_goes_on_waiting(wire, board, knobs):
    knobs.plug_hdmi(HdmiSource.NONE)
    board.call("profile.save", name="x", **HDMI)
    assert "when there is a signal" in board.fails("no_signal", "profile.apply", name="x").message
    assert board.call("edid.get", entity="hdmi *")["edid"] == EDID
    status(wire, "x", "waiting", "signal")
    knobs.plug_hdmi(HdmiSource.P1080)
    status(wire, "x", "applied")
    assert size_of(board, "capture-scaled") == (1920, 1080)


def test_following_leaves_a_clients_changes_alone(system, wire, board, knobs, install):
    install("x", HDMI, config=gain(32)["config"])
    status(wire, "x", "applied")
    board.call("pipeline.apply", **gain(100))
    board.call("selection.set", entity="scaler", pad=0, target="crop", rect={"width": 640})
    knobs.plug_hdmi(HdmiSource.NONE)
    status(wire, "x", "waiting", "signal")
    knobs.reset_counters()
    knobs.plug_hdmi(HdmiSource.P720)
    status(wire, "x", "applied")
    assert knobs.read("sets") == 0
    knobs.plug_hdmi(HdmiSource.P1080)
    eventually(lambda: size_of(board, "capture-scaled") == (1920, 1080))
    assert gain_of(board) == 100


def test_a_source_that_flaps_is_followed_once(daemon, wire, board, knobs, install, monkeypatch):
    monkeypatch.setattr(assignment, "QUIET_SECONDS", 3600)
    monkeypatch.setattr(assignment, "LOOK_SECONDS", 3600)
    install("x", HDMI, config=None)
    status(wire, "x", "applied")
    board.call("events.subscribe")
    knobs.reset_counters()
    for source in (HdmiSource.P1080, HdmiSource.NONE, HdmiSource.P720):
        knobs.plug_hdmi(source)
        board.event(type="source_change")
    status(wire, "x", "waiting", "turn")
    assert knobs.read("sets") == 0
    monkeypatch.setattr(assignment, "QUIET_SECONDS", 0)
    knobs.plug_hdmi(HdmiSource.P1080)
    board.event(type="profile_status", state="applied")
    assert size_of(board, "capture-scaled") == (1920, 1080)


def test_a_config_follows_too(system, wire, board, knobs, install):
    config = {
        "timings": [{"entity": "hdmi *", "timings": "detected"}],
        "formats": [{"entity": "hdmi *", "pad": 0, "format": {"code": "UYVY8_1X16"}}],
        "links": [
            {
                "source": {"entity": "scaler", "pad": 1},
                "sink": {"entity": "bridge", "pad": 0},
                "enabled": False,
            }
        ],
    }
    install("x", {"config": config, "follow": True})
    status(wire, "x", "applied")
    assert size_of(board, "capture-scaled") == (1280, 720)
    knobs.plug_hdmi(HdmiSource.P1080)
    eventually(lambda: size_of(board, "capture-scaled") == (1920, 1080))
    assert verdict(system, node_of(board, "capture-scaled")) == "ok"


def test_a_sensor_cannot_be_followed(wire, install):
    install("x", CAMERA_A, follow=True)
    assert "remove follow" in status(wire, "x", "failed")["message"]


def test_a_read_only_token_only_reads(system, tmp_path):
    (tmp_path / "tokens").write_text(f"{'t' * 32} access=read-only\n")
    (tmp_path / "tokens").chmod(0o600)
    with DaemonThread(system, http="127.0.0.1:0", token_file=tmp_path / "tokens") as daemon:
        daemon.connect().call("profile.save", name="x", device="vimc")
        guest = daemon.http()
        assert guest.call("profile.get", name="x")["origin"] == "state"
        for method in ("profile.save", "profile.apply", "profile.delete"):
            guest.fails("forbidden", method, name="x")
        guest.fails("forbidden", "profile.reload")


def test_waiting_for_buffers_to_be_freed_writes_nothing(system, wire, board, knobs, install, hasty):
    install("x", HDMI, config=None)
    status(wire, "x", "applied")
    with opened(system, node_of(board, "capture-scaled")) as fd:
        request = v4l2_requestbuffers(2, V4L2_BUF_TYPE.VIDEO_CAPTURE_MPLANE, V4L2_MEMORY_MMAP)
        system.ioctl(fd, VIDIOC.REQBUFS, request)
        knobs.reset_counters()
        knobs.plug_hdmi(HdmiSource.P1080)
        status(wire, "x", "waiting", "busy")
        first_try = knobs.read("calls")
        eventually(lambda: knobs.read("calls") > 3 * first_try)
        assert knobs.read("sets") == 0
    status(wire, "x", "applied")
    assert size_of(board, "capture-scaled") == (1920, 1080)


def test_a_followed_plan_keeps_its_output_size(system, wire, board, knobs, install):
    install("x", HDMI, plan=HDMI["plan"] | {"output": {"width": 640, "height": 360}})
    status(wire, "x", "applied")
    knobs.plug_hdmi(HdmiSource.P1080)
    eventually(lambda: board.call("format.get", entity="scaler", pad=0)["format"]["width"] == 1920)
    assert size_of(board, "capture-scaled") == (640, 360)
    assert verdict(system, node_of(board, "capture-scaled")) == "ok"


def test_following_does_not_take_back_links_that_a_client_switched(wire, board, knobs, install):
    install("x", HDMI, plan={"source": "hdmi *", "sink": "capture-0"})
    status(wire, "x", "applied")
    board.call("link.reset")
    board.call("events.subscribe", types=["profile_status"])
    knobs.plug_hdmi(HdmiSource.P1080)
    board.event(state="applied")
    links = board.call("device.topology")["links"]
    assert not [link for link in links if link["enabled"] and not link["immutable"]]


def test_a_change_while_the_daemon_was_away_is_not_missed(system, tmp_path):
    write(tmp_path, "x", HDMI)
    for source, size in {HdmiSource.P720: (1280, 720), HdmiSource.P1080: (1920, 1080)}.items():
        system.boards[1].knobs.plug_hdmi(source)
        with DaemonThread(system, profile_dir=tmp_path) as daemon:
            board = daemon.connect(device="mediad-test")
            status(board, "x", "applied")
            assert size_of(board, "capture-scaled") == size


def test_a_restart_under_a_running_stream_writes_nothing(system, tmp_path):
    write(tmp_path, "a", CAMERA_A)
    write(tmp_path, "x", HDMI)
    with DaemonThread(system, profile_dir=tmp_path) as daemon:
        board = daemon.connect(device="mediad-test")
        status(board, "x", "applied")
        node = node_of(board, "capture-scaled")
    system.boards[1].knobs.reset_counters()
    with streaming(system, node), DaemonThread(system, profile_dir=tmp_path) as daemon:
        for name in "ax":
            status(daemon.connect(), name, "applied")
    assert system.boards[1].knobs.read("sets") == 0


def test_unplugging_in_the_middle_of_an_apply_leaves_it_waiting(
    system, wire, board, knobs, install
):
    twin = system.boards[1]
    with knobs.delaying(60_000, VIDIOC.S_EXT_CTRLS):
        install("x", gain(32))
        eventually(lambda: knobs.read("sets"))
        system.unplug(twin)
    status(wire, "x", "waiting", "device")
    system.plug(twin)
    status(wire, "x", "applied")
    assert gain_of(board) == 32


def test_a_stalled_device_gets_its_profile_when_it_recovers(system, tmp_path, hasty):
    with DaemonThread(system, profile_dir=tmp_path, call_seconds=0.5) as daemon:
        wire = daemon.connect()
        eventually(lambda: len(wire.call("device.list")["devices"]) == 2)
        with system.boards[1].knobs.delaying(60_000, VIDIOC.S_EXT_CTRLS):
            write(tmp_path, "x", gain(32))
            daemon.reload()
            assert status(wire, "x", "failed")["error"]["data"]["kind"] == "timeout"
        status(wire, "x", "applied")


@pytest.mark.parametrize(("priority", "winner", "loser"), [(-1, "a", "b"), (1, "b", "a")])
def test_a_plan_that_reroutes_anothers_source_contradicts_it(
    system, wire, board, install, priority, winner, loser
):
    sinks = {"a": "capture-1", "b": "capture-0"}
    install("a", {"plan": {"source": "sensor-b *", "sink": sinks["a"]}})
    status(wire, "a", "applied")
    install("b", {"plan": {"source": "sensor-b *", "sink": sinks["b"]}}, priority=priority)
    assert status(wire, loser, "shadowed")["shadowed_by"] == winner
    assert verdict(system, node_of(board, sinks[winner])) == "ok"
