"""Pipelines, where only the real kernel and other real programs can judge."""

import os
import random
import signal
import subprocess

import pytest

from mediad.kernel.linux import Linux
from mediad.kernel.media import MediaDevice
from mediad.model.errors import MediadError
from mediad.model.settings.config import Config
from mediad.pipeline.apply.configs import apply
from tests.contract.values import DECODER, HDMI, at, node_of
from tests.guest import kernel
from tests.support.application import verdict
from tests.support.daemon import DaemonThread
from tests.support.pipelines import (
    CAPTURES,
    LONG_CONFIG,
    SENSOR_A,
    Scrambler,
    connect,
    kinds,
    snapshot,
)
from tests.support.wire import PATIENCE, eventually


def witness(wire):
    """Return a function that reads the board with v4l-utils alone."""
    media = kernel.media_node(driver="mediad-test")
    sensor, *videos = (node_of(wire, x) for x in (SENSOR_A, "capture-0", "capture-scaled"))
    script = f"media-ctl -d {media} -p; v4l2-ctl -d {sensor} -l"
    script += "".join(f"; v4l2-ctl -d {video} -V" for video in videos)
    return lambda: kernel.run("sh", "-ec", script)


def test_a_failure_at_each_ioctl_of_a_long_apply_leaves_all_as_it_was(system, board, knobs):
    board.call("control.set", entity=SENSOR_A, controls={"exposure": 1000})
    board.call("format.set", **at("mux", 1), format={"width": 320})
    board.call("selection.set", **at("scaler", 0), target="crop", rect={"width": 64})
    look, config = witness(board), Config.model_validate(LONG_CONFIG)
    device = MediaDevice(system, system.discover()[0])
    before, original = look(), Config.model_validate(snapshot(board))

    knobs.reset_counters()
    apply(device, config)
    calls, after = knobs.read("calls"), look()
    apply(device, original)
    assert look() == before != after

    undone = 0
    for nth in range(1, calls + 1):
        device.release()
        knobs.reset_counters()
        try:
            with knobs.failing(nth):
                apply(device, config)
        except MediadError as error:
            if knobs.read("sets"):  # Else the driver itself says that nothing was written.
                assert (look(), error.data["restored"]) == (before, True), (nth, error.message)
                undone += 1
        else:  # Reading an entity that is only next to the change may fail.
            assert look() == after, nth
            apply(device, original)
    device.close()
    assert look() == before
    assert undone > 50


def test_snapshot_scramble_apply_gives_the_same_to_media_ctl(board):
    board.call("pipeline.apply", config=LONG_CONFIG)
    look, saved = witness(board), snapshot(board)
    before, scrambler = look(), Scrambler(board, random.Random(3))
    for _ in range(40):
        scrambler.change()
    assert look() != before
    board.call("pipeline.apply", config=saved)
    assert look() == before


def test_hidden_routes_are_followed_while_the_streams_api_is_off(system, board):
    with kernel.streams(False):
        for sink in CAPTURES:
            ok = board.call("pipeline.check", sink=sink)["ok"]
            assert ok == (verdict(system, node_of(board, sink)) == "ok") == (sink == "capture-1")
        for source, sink in [(SENSOR_A, "capture-fixed"), (DECODER, "capture-1")]:
            assert verdict(system, connect(board, source, sink)["node"]) == "ok"
        error = board.fails("not_found", "pipeline.plan", source=HDMI, sink="capture-0")
        assert "streams API is off" in error.message


def test_a_half_built_graph_is_named():
    with kernel.loaded("mediad_test", defer_sensor=1), DaemonThread(Linux()) as daemon:
        findings = daemon.connect().call("pipeline.check", sink="capture-1")
    assert ("unconnected_pad", "error") in kinds(findings)
    assert any("may not have bound" in x["message"] for x in findings["problems"])


def test_the_connect_command_gives_frames_to_another_program(daemon, vimc):
    command = ["mediad", "connect", "Sensor A", "RGB/YUV Capture", "--size", "128x96"]
    printed = kernel.run("env", f"MEDIAD_SOCKET={daemon.socket}", *command)
    node = node_of(vimc, "RGB/YUV Capture")
    assert node in printed
    kernel.v4l2_ctl(node, "--stream-mmap", "--stream-count=2", "--stream-to=/tmp/frames")
    assert os.path.getsize("/tmp/frames") == 2 * 128 * 96 * 3


def test_libcamera_keeps_us_out_and_we_let_it_back_in(vimc):
    change = {"controls": [{"entity": "Sensor A", "controls": {"hue": 5}}]}
    capture = ["cam", "-c1", "--stream", "width=192,height=144"]
    with subprocess.Popen([*capture, "--capture"], stdout=subprocess.PIPE, text=True) as cam:
        try:
            assert any("seq:" in line for line in cam.stdout)
            for method, params in [
                ("pipeline.apply", {"config": change}),
                ("pipeline.probe", {"sink": "Raw Capture 0"}),
            ]:
                assert vimc.fails("busy", method, **params).data["holder"] == f"cam (pid {cam.pid})"
            assert vimc.call("pipeline.check", sink="RGB/YUV Capture")["ok"]
        finally:
            cam.send_signal(signal.SIGINT)
            cam.communicate(timeout=PATIENCE)
    assert vimc.call("pipeline.apply", config=change)["changed"]
    assert "seq:" in kernel.run(*capture, "--capture=1")


@pytest.fixture
def vivid():
    with kernel.loaded("vivid", node_types=0x1, n_devs=1), DaemonThread(Linux()) as daemon:
        yield daemon.connect()


def test_each_frame_gets_its_controls_through_a_request(vivid):
    (sink,) = (x["name"] for x in vivid.call("device.topology")["entities"])
    vivid.call("video.set", entity=sink, format={"width": 320, "height": 180})
    assert vivid.call("pipeline.check", sink=sink)["problems"] == []
    reading = {"entity": sink, "controls": ["brightness"]}
    before = vivid.call("control.get", **reading)
    # More frames than buffers, so that requests are used again.
    controls = [{"brightness": value} for value in (10, 20, 30, 40, 50, 60)]
    probed = vivid.call("pipeline.probe", sink=sink, frames=7, timeout=30, controls=controls)
    assert probed["ok"], probed["message"]
    assert [frame.get("controls") for frame in probed["frames"]] == [*controls, None]
    assert vivid.call("control.get", **reading) == before

    vivid.fails("not_found", "pipeline.probe", sink=sink, controls=[{"brightnes": 1}])
    assert eventually(lambda: not _open_requests())


def test_a_video_nodes_own_rectangles_are_read(vivid):
    system = Linux()
    device = MediaDevice(system, system.discover()[0])
    with device.open(device.graph.topology.entities[0]) as node:
        assert node.find_selection(None, "crop") is None  # The webcam input has none.
        kernel.v4l2_ctl(node.path, "--set-input=1")
        kernel.v4l2_ctl(node.path, "--set-selection=target=crop,left=8,top=4,width=320,height=240")
        assert str(node.find_selection(None, "crop")) == "(8,4)/320x240"


def _open_requests():
    links = (os.path.realpath(f"/proc/self/fd/{fd}") for fd in os.listdir("/proc/self/fd"))
    return [link for link in links if link.endswith("anon_inode:request")]
