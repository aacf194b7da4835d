"""mediad on Rockchip's own kernels, where a camera is two media devices."""

import errno
import shutil
import subprocess
import sys
from contextlib import chdir, contextmanager
from unittest.mock import patch

import pytest

from mediad.kernel.linux import Linux
from tests.bench import v4l2
from tests.bench.board import Rect
from tests.bench.boards.rockchip_bsp import NAME
from tests.bench.vendors.rockchip import ioctls as io
from tests.bench.vendors.rockchip.ioctls import RAW10, RAW12
from tests.bench.vendors.rockchip.witness import (
    BINNED,
    FULL,
    ISP,
    MAIN,
    SELF,
    STREAM,
    UHD,
    bounds_beyond_frame,
    pairs,
)
from tests.support import cli
from tests.support.daemon import DaemonThread
from tests.support.guides import ON_TWO_DEVICES
from tests.support.pictures import BAR_ORDER, look
from tests.support.profiles import status

pytestmark = pytest.mark.boards(NAME)

P720 = {"output": "NV12/1280x720"}
SMALL_MODE = {"format": "SGBRG12_1X12/1944x1097"}
PART = Rect(100, 50, 1280, 720)
NODE_S_FMT = 0xC0D0_5605
HOLD_LOCK = "import os, sys; os.lockf(os.open(sys.argv[1], os.O_RDWR), 1, 0); print(); input()"


@pytest.fixture
def pair(rig):
    """The second camera, whose capture device has fewer nodes to read."""
    for one in pairs():
        one.reset()
    return pairs()[1]


@pytest.fixture
def wire(daemon):
    """A connection that names no device."""
    yield daemon.running.connect()
    daemon.running.disconnect()


def connect(wire, pair, sink=MAIN, **wish):
    return wire.call("pipeline.connect", source=pair.sensor, sink=sink, **wish)


def name_of(wire, pair):
    """The board has two of a kind, so each name has a place."""
    return next(
        x["name"] for x in wire.call("camera.list")["cameras"] if x["source"] == pair.sensor
    )


def seen(pair, sink=MAIN):
    """Stream, and return the sensor's size and rate by its registers, and what the node stores."""
    with pair.streaming(sink) as fd:
        assert pair.camera.streaming() and io.next_frame(fd)
        return pair.camera.size(), round(pair.camera.fps(), 1), io.stored(fd)[:3]


def view(pair, sink=MAIN):
    """Return the part of the bridge's picture that a node shows."""
    outer, inner = pair.call(ISP, io.get_rect), pair.crop_of(sink)
    return Rect(outer.left + inner.left, outer.top + inner.top, *inner[2:])


@contextmanager
def at_node_format(system, pair, action):
    """Do something when the daemon first sets the main path's format, which is a late step."""
    ioctl, waiting = system.ioctl, [action]

    def stepping_in(fd, request, argument):
        if request == NODE_S_FMT and waiting and pair.call(pair.sensor, io.get_format) == BINNED:
            waiting.pop()()
        return ioctl(fd, request, argument)

    with patch.object(system, "ioctl", stepping_in):
        yield
    assert not waiting, "that step was not reached"


# Two devices, and one transaction


@pytest.mark.parametrize("number", [0, 1])
def test_the_sensor_decides_which_main_path_is_connected(daemon, pair, number):
    ours, other = pairs()[number], pairs()[1 - number]
    before, line = other.state(), ("--size", "1280x720", "--pixelformat", "NV12")
    done = cli.mediad(daemon.running, "connect", ours.sensor[:12] + "*", MAIN, *line)
    assert (done.status, done.output) == (0, f"{ours.nodes[MAIN]}\n"), done.errors
    assert seen(ours)[::2] == (FULL[:2], (1280, 720, "NV12"))
    assert (view(ours), other.state()) == (UHD, before)


def test_the_isp_follows_the_sensor_to_its_small_mode_and_back(wire, pair):
    connect(wire, pair, **SMALL_MODE, **P720, device=pair.cif)
    assert seen(pair) == (BINNED[:2], 30, (1280, 720, "NV12"))
    assert (pair.call(ISP, io.get_format), view(pair)[2:]) == ((1920, 1080, RAW12), (1920, 1080))
    connect(wire, pair, output="NV12/3840x2160", device=pair.isp)
    assert seen(pair) == (FULL[:2], 30, (3840, 2160, "NV12"))
    assert view(pair) == UHD
    assert not connect(wire, pair, output="NV12/3840x2160")["applied"]["changed"]


def test_it_works_after_another_program_has_set_only_the_sensor(wire, pair):
    pair.call(pair.sensor, io.set_format, BINNED)
    connect(wire, pair, **SMALL_MODE, **P720)
    assert seen(pair) == (BINNED[:2], 30, (1280, 720, "NV12"))


def test_a_region_is_named_before_the_sensors_flips(wire, pair):
    connected = connect(wire, pair, **P720, region="400,200/1920x1080", rotate=180)
    assert tuple(connected["view"].values()) == (400, 200, 1920, 1080)
    assert view(pair) == (3840 - 400 - 1920, 2160 - 200 - 1080, 1920, 1080)
    with pair.streaming(MAIN):
        assert pair.camera.flips() == (True, True)


def test_the_sensor_is_left_alone_while_the_isp_streams(wire, pair):
    with pair.streaming(MAIN):
        before = pair.state()
        for change in (SMALL_MODE, {"fps": 10}):
            wish = {"source": pair.sensor, "sink": SELF} | change
            assert MAIN in wire.fails("busy", "pipeline.connect", **wish).message
        assert pair.state() == before


def test_so_it_is_by_a_connection_on_its_own_device(wire, pair):
    with pair.streaming(MAIN):
        wish = {"source": pair.sensor, "sink": STREAM, "device": pair.cif} | SMALL_MODE
        assert MAIN in wire.fails("busy", "pipeline.connect", **wish).message
        assert pair.call(pair.sensor, io.get_format) == FULL


def test_a_second_path_is_connected_beside_one_that_streams(wire, pair):
    with pair.streaming(MAIN):
        before = pair.state()
        connect(wire, pair, SELF, output="NV12/640x360")
        assert pair.state() | {SELF: None} == before | {SELF: None}
        assert seen(pair, SELF)[2] == (640, 360, "NV12")


@pytest.mark.parametrize("device", ["cif", "isp"])
def test_a_lock_on_either_device_stops_it(wire, pair, device):
    before, command = pair.state(), [sys.executable, "-uSc", HOLD_LOCK, getattr(pair, device)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        holder.stdout.readline()
        try:
            wire.fails("busy", "pipeline.connect", source=pair.sensor, sink=MAIN, fps=10, **P720)
        finally:
            holder.communicate(b"\n")
    assert pair.state() == before


def test_a_refusal_by_the_isp_puts_the_sensor_back(wire, pair):
    before, wish = pair.state(), {"source": pair.sensor, "sink": MAIN, "fps": 10}
    error = wire.fails("rejected", "pipeline.connect", **wish, output={"pixelformat": "H264"})
    assert error.data["restored"] and pair.state() == before


def test_a_late_failure_puts_both_devices_back(daemon, wire, pair):
    def fail():
        raise OSError(errno.EIO, "injected")

    before, wish = pair.state(), {"source": pair.sensor, "sink": MAIN} | SMALL_MODE | P720
    with at_node_format(daemon.running.system, pair, fail):
        error = wire.fails("device_error", "pipeline.connect", **wish)
    assert error.data["restored"] and pair.state() == before


def test_the_next_daemon_undoes_a_crash_on_both_devices(pair, tmp_path):
    def keep_records():
        records.update({x: x.read_bytes() for x in tmp_path.glob("undo/*")})

    before, records = pair.state(), {}
    with (
        DaemonThread(system := Linux(), state_dir=tmp_path) as first,
        at_node_format(system, pair, keep_records),
    ):
        connect(first.connect(), pair, **SMALL_MODE, **P720)
    assert len(records) == 2
    for path, content in records.items():
        path.write_bytes(content)
    with DaemonThread(Linux(), state_dir=tmp_path) as second:
        second.connect().call("device.topology", device=pair.isp)  # It comes after the undoing.
        assert pair.state() == before


def test_saved_profiles_for_both_paths_return_at_boot(pair, tmp_path):
    with DaemonThread(Linux(), state_dir=tmp_path) as first:
        connect(first.connect(), pair, **SMALL_MODE, **P720, fps=15, save="main")
        connect(first.connect(), pair, SELF, output="NV12/640x360", save="preview")
    pair.reset()
    with DaemonThread(Linux(), state_dir=tmp_path) as second:
        for name in ("main", "preview"):
            status(second.connect(), name, "applied")
    assert seen(pair) == (BINNED[:2], 15, (1280, 720, "NV12"))
    assert seen(pair, SELF) == (BINNED[:2], 15, (640, 360, "NV12"))


def test_the_guide_works(daemon, wire, pair, tmp_path):
    pair, running = pairs()[0], daemon.running
    with chdir(tmp_path):
        for words in ON_TWO_DEVICES.commands():
            done = cli.mediad(
                running, *(name_of(wire, pair) if x == "imx415" else x for x in words)
            )
            assert done.status == 0, f"{words}\n{done.output}{done.errors}"
    assert seen(pair) == (FULL[:2], 25, (1920, 1080, "NV12"))
    assert seen(pair, SELF)[2] == (640, 360, "NV12")
    pair.reset()
    fresh, (profile,) = DaemonThread(Linux()), ON_TWO_DEVICES.profiles()
    fresh.profile_dir.mkdir(exist_ok=True)
    shutil.copy(profile, fresh.profile_dir)
    with fresh:
        status(fresh.connect(), profile.stem, "applied")
    assert seen(pair) == (FULL[:2], 30, (1280, 720, "NV12"))


def test_every_listed_mode_is_true_on_both_devices(wire, pair):
    name, before = name_of(wire, pair), pair.state()
    modes = wire.call("camera.modes", source=name)["modes"]
    assert pair.state() == before
    assert {(x["sink"], x["width"]) for x in modes} >= {(MAIN, 3840), (MAIN, 1920), (STREAM, 3864)}
    for mode in (x for x in modes if x["sink"] in (MAIN, STREAM)):
        for size in {(mode["width"], mode["height"]), (mode["min_width"], mode["min_height"])}:
            output = {"width": size[0], "height": size[1], "pixelformat": mode["pixelformats"][-1]}
            wire.call(
                "pipeline.connect",
                source=name,
                sink=mode["sink"],
                output=output,
                fps=mode["max_fps"],
            )
            _, fps, stored = seen(pair, mode["sink"])
            assert (stored[:2], fps) == (size, pytest.approx(mode["max_fps"], rel=0.01)), mode


def test_listing_during_a_stream_has_the_present_mode_alone(wire, pair):
    name = name_of(wire, pair)
    connect(wire, pair, **P720)
    with pair.streaming(MAIN):
        before = pair.state()
        found = wire.call("camera.modes", source=name, sink=SELF)
        assert pair.state() == before
    assert {x["width"] for x in found["modes"]} == {3840}
    assert "is in use" in found["remarks"][-1]


def test_the_self_test_takes_the_isps_frames_and_puts_both_devices_back(wire, pair):
    connect(wire, pair, **SMALL_MODE, **P720)
    before = pair.state()
    found = wire.call("camera.selftest", frames=1, timeout=30)
    assert [(x["outcome"], x["sink"]) for x in found["cameras"]] == [("passed", MAIN)] * 2
    assert pair.state() == before


def test_a_profiles_time_crosses_the_bridge_and_follows_the_mode(wire, pair):
    config = {"controls": [{"entity": "imx415", "controls": {"exposure": "5ms"}}]}
    plan = {"source": "imx415", "sink": MAIN}
    wire.call("profile.save", name="timed", device=pair.isp, plan=plan, config=config, auto=True)
    try:
        for wish, size in (({"size": "max"}, FULL[:2]), ({"fps": "max"}, BINNED[:2])):
            wire.call("pipeline.connect", device=pair.isp, **plan, **wish, save="timed")
            with pair.streaming(MAIN):
                assert pair.camera.size() == size
                assert pair.camera.exposure() == pytest.approx(0.005, rel=0.01)
    finally:
        wire.call("profile.delete", name="timed")


# The ISP's TRY state


def test_no_read_moves_the_isps_crop(daemon, wire, pair):
    pair.call(ISP, io.set_crop, PART)
    before = pair.state()
    for device in (pair.cif, pair.isp):
        for method in ("device.state", "pipeline.snapshot", "pipeline.reach"):
            wire.call(method, device=device)
        wire.call("pipeline.check", device=device, fixes=False)
    assert cli.mediad(daemon.running, "show", "-d", pair.isp).status == 0
    assert pair.state() == before


def test_a_rehearsed_config_does_not_move_it(wire, pair):
    before, crop = pair.state(), {"entity": ISP, "pad": 0, "rect": "100,50/1280x720"}
    config = {"selections": [crop]}
    rehearsed = wire.call("pipeline.apply", device=pair.isp, config=config, dry_run=True)
    assert (rehearsed["untried"], pair.state()) == (["selections[0]"], before)


def test_neither_does_a_dry_run_or_a_plan(wire, pair):
    pair.call(ISP, io.set_crop, PART)
    before = pair.state()
    rehearsed = connect(wire, pair, **P720, dry_run=True)
    assert (rehearsed["output"]["width"], pair.state()) == (1280, before)
    planned = wire.call("pipeline.plan", source=pair.sensor, sink=MAIN, **P720)
    assert (planned["output"]["width"], pair.state()) == (1280, before)


def test_drivers_that_no_habit_knows_come_to_no_harm(pair, tmp_path):
    (tmp_path / "rockchip.toml").write_text("version = 2")
    pair.call(ISP, io.set_crop, PART)
    before = pair.state()
    with DaemonThread(Linux(), habit_dir=tmp_path) as unaware:
        isp, cif = (unaware.connect(device=x) for x in (pair.isp, pair.cif))
        isp.call("pipeline.connect", source=pair.bridge, sink=MAIN, dry_run=True)
        isp.call("pipeline.plan", source=pair.bridge, sink=MAIN, **P720)
        crop = {"entity": ISP, "pad": 0, "rect": "0,0/640x480", "which": "try"}
        assert "answers no try" in isp.fails("unsupported", "selection.set", **crop).message
        error = cif.fails(
            "rejected", "pipeline.plan", source=pair.sensor, sink=STREAM, **SMALL_MODE
        )
        assert pair.dphy in error.message and "formats.passes_on" in error.message
    assert pair.state() == before


# The sensor


def test_every_mode_is_listed_once(wire, pair):
    def listed(method, **params):
        return wire.call(method, device=pair.cif, entity=pair.sensor, pad=0, **params)

    def sizes(code):
        return [
            (x["max_width"], x["max_height"]) for x in listed("format.sizes", code=code)["sizes"]
        ]

    assert [x["code"] for x in listed("format.codes")["codes"]] == ["SGBRG10_1X10", "SGBRG12_1X12"]
    assert (sizes("SGBRG10_1X10"), sizes("SGBRG12_1X12")) == ([FULL[:2]], [FULL[:2], BINNED[:2]])
    small = listed("interval.list", code="SGBRG12_1X12", width=1944, height=1097)["intervals"]
    assert [x["denominator"] / x["numerator"] for x in small] == [30]


@pytest.mark.parametrize("sink", [STREAM, MAIN])
def test_the_rate_comes_from_the_nominal_interval(wire, pair, sink):
    for asked, fps in (({}, 30), ({"fps": 12}, 12), ({"fps": 30}, 30)):
        assert connect(wire, pair, sink, **asked, device=pair.cif)["fps"] == pytest.approx(
            fps, rel=0.01
        )
        assert seen(pair, sink)[1] == fps


def test_the_least_blanking_bounds_the_rate(wire, pair):
    error = wire.fails("rejected", "pipeline.connect", source=pair.sensor, sink=MAIN, fps=200)
    offered = {x["height"]: x["fps"] for x in error.data["offered"]["rates"]}
    assert offered == pytest.approx({2192: 30 * 2250 / 2238, 1097: 30 * 3165 / 1143}, abs=0.01)
    connect(wire, pair, **P720, fps=60)
    assert seen(pair)[:2] == (BINNED[:2], 60)


# The capture device


def test_the_small_mode_is_connected_to_the_raw_node(wire, pair):
    connect(wire, pair, STREAM, **SMALL_MODE, device=pair.cif)
    size, _, (*_, fourcc) = seen(pair, STREAM)
    assert (size, fourcc) == (BINNED[:2], "GB12")


@pytest.mark.parametrize(("code", "fourcc"), [(RAW10, "GB10"), (RAW12, "GB12")])
def test_the_probe_decodes_packed_raw_data(daemon, pair, code, fourcc):
    pair.call(pair.sensor, io.set_format, FULL._replace(code=code))
    v4l2.set_format(pair.nodes[STREAM], width=640, height=128, fourcc=fourcc)
    pixels = look(daemon.running.connect(device=pair.cif), STREAM)
    assert [tuple(int(level > 128) for level in bar) for bar in pixels.bars()] == BAR_ORDER


def test_the_check_compares_the_raw_node_with_the_sensor(wire, pair):
    def severities():
        found = wire.call("pipeline.check", device=pair.cif, sink=STREAM, fixes=False)
        return {x["severity"] for x in found["problems"]}

    pair.call(STREAM, io.store, 1280, 720, "GB10")
    assert (pair.start(STREAM), severities()) == ("ok", set())
    pair.call(pair.sensor, io.set_format, BINNED)
    assert (pair.start(STREAM), "error" in severities()) == ("EINVAL", True)


def test_the_check_names_bounds_beyond_the_frame(wire, pair):
    pair.call(pair.sensor, io.set_format, BINNED)
    pair.call(STREAM, io.store, 1920, 1080, "GB12")
    with bounds_beyond_frame():
        found = wire.call("pipeline.check", device=pair.cif, sink=STREAM)
    errors = [x for x in found["problems"] if x["severity"] == "error"]
    assert [x["fix"] for x in errors] == [None]
    assert all(x in errors[0]["message"] for x in (pair.sensor, "3840x2160", "1944x1097"))


def test_the_check_says_once_that_the_isp_needs_the_3a_program(wire, pair):
    found = wire.call("pipeline.check", device=pair.isp, fixes=False)
    assert found["ok"], found["problems"]
    assert sum("rkaiq_3A_server" in x["message"] for x in found["problems"]) == 1
