"""mediad is right on Raspberry Pi's own kernel, whose drivers have mainline's names."""

import subprocess
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

from mediad.kernel.linux import Linux
from tests.bench import promises, v4l2
from tests.bench.board import Rect
from tests.bench.chips import hdmi_signal
from tests.bench.judging import assert_same, errors, judge, report, why_no_frames
from tests.bench.picture import watch
from tests.bench.raspberry_pi_os import (
    CH0,
    CH1,
    CH2,
    EMBEDDED,
    IMAGE,
    SENSOR_DATA,
    on,
    run_libcamera,
    set_mode,
    set_up,
    sink_of,
)
from tests.bench.v4l2 import EXPOSURE, HBLANK, HDR, HFLIP, VBLANK, Bus, Layout
from tests.bench.wishes import wish
from tests.support import cli
from tests.support.daemon import DaemonThread
from tests.support.pipelines import connect, kinds, snapshot
from tests.support.profiles import status, write
from tests.support.wire import CallFailed, eventually

P720, P1080 = hdmi_signal(1280, 720, 1650, 750, 60), hdmi_signal(1920, 1080, 2200, 1125, 30)

pytestmark = pytest.mark.usefixtures("booted")


def pair(rig):
    return {"source": rig.cameras[0].entity, "sink": sink_of(rig)}


def met(rig, mediad, asked):
    """Connect, assert that the picture is what was asked for and planned, and return it."""
    planned = connect(mediad, **pair(rig), **asked)
    picture = watch(rig, **pair(rig))
    faults = list(promises.broken(asked, planned, picture, rig.cameras[0].chip))
    assert not faults
    return picture


def check(rig, mediad):
    return mediad.call("pipeline.check", sink=sink_of(rig))


def probe(rig, mediad, timeout=10):
    return mediad.call("pipeline.probe", sink=sink_of(rig), frames=2, timeout=timeout)


def assert_mended(rig, mediad):
    """The check agrees with the kernel, and after any fix a true picture comes."""
    if fault := judge(rig, mediad, sink_of(rig)) or why_no_frames(rig, sink_of(rig)):
        raise AssertionError(f"{fault}. The check now says {errors(check(rig, mediad))}")
    assert watch(rig, **pair(rig)).faults == []


def usual_wish(rig):
    sizes = rig.cameras[0].chip.sizes
    return wish(sizes[0], fps=15) if sizes else wish(pixelformat="UYVY")


class Day:
    """What people do with a board, each time from one state."""

    def __init__(self, rig, daemon, prepare):
        self.rig, self.daemon, self.prepare = rig, daemon, prepare

    def restart(self):
        self.daemon.stop()
        self.rig.reboot()
        self.prepare(self.rig)

    def connect_probe_and_go_back(self):
        rig, mediad = self.rig, self.daemon.running.connect(device=self.rig.media)
        before, saved = rig.state(), snapshot(mediad)
        met(rig, mediad, usual_wish(rig))
        assert errors(check(rig, mediad)) == []
        assert (probed := probe(rig, mediad))["ok"], probed["message"]
        mediad.call("pipeline.apply", config=saved)
        assert_same(before, rig.state(), "after applying the snapshot")

    def check_and_fix(self):
        assert_mended(self.rig, self.daemon.running.connect(device=self.rig.media))

    def start_with_a_profile(self):
        self.restart()
        rig, asked, fresh = self.rig, usual_wish(self.rig), DaemonThread(Linux())
        write(fresh.profile_dir, "camera", {"device": rig.media, "plan": pair(rig) | asked})
        with fresh:
            wire = fresh.connect()
            eventually(lambda: state_of(wire) in ("applied", "failed"))
            (found,) = wire.call("profile.status", name="camera")["profiles"]
            assert found["state"] == "applied", found["message"]
            picture = watch(rig, **pair(rig))
        assert picture.faults == []
        if "fps" in asked:
            assert picture.size == rig.cameras[0].chip.sizes[0]
            assert promises.same_rate(asked["fps"], picture.fps)
        else:
            assert picture.format.fourcc == asked["output"]["pixelformat"]


def state_of(wire):
    statuses = wire.call("profile.status", name="camera")["profiles"]
    return statuses[0]["state"] if statuses else None


@on("*")
@pytest.mark.parametrize("prepare", [lambda _: None, run_libcamera], ids=["boot", "libcamera"])
def test_connect_check_fix_probe_snapshot_and_profile(rig, daemon, prepare):
    if prepare is run_libcamera and sink_of(rig) == IMAGE and not rig.cameras[0].chip.sizes:
        pytest.skip("libcamera leaves a Pi 4 with no sensor as it was")
    day, faults = Day(rig, daemon, prepare), []
    prepare(rig)
    for step in (day.connect_probe_and_go_back, day.check_and_fix, day.start_with_a_profile):
        try:
            step()
        except (AssertionError, CallFailed, OSError) as error:
            faults.append(f"{step.__name__}: {error}")
            day.restart()
    report(faults)


# The guides.


@on("*-tc358743")
def test_one_line_sets_hdmi_up_and_follows_it(rig, mediad, daemon):
    bridge, sink = rig.cameras[0], sink_of(rig)
    line = ("connect", "tc358743*", sink, "--pixelformat", "UYVY", "--edid", "1080p30")
    done = cli.mediad(daemon.running, *line, "--save", "hdmi", "--follow", "-d", rig.media)
    assert done.status == 0, done.errors
    status(mediad, "hdmi", "applied")
    assert rig.video_format(sink)[:3] == (1280, 720, "UYVY")
    bridge.registers.write(P1080)
    try:
        eventually(lambda: rig.video_format(sink)[:3] == (1920, 1080, "UYVY"))
        status(mediad, "hdmi", "applied")
        assert rig.start(sink) == ("ok", [bridge.entity])
    finally:
        bridge.registers.write(P720)


@on("pi5-imx219")
def test_the_line_for_a_pi_5_works_after_libcamera_ran_at_the_same_size(rig, daemon):
    run_libcamera(rig, flipped=False)
    line = "connect imx219* rp1-cfe-csi2?ch0 --size 1920x1080 --pixelformat SRGGB10P --fps 30"
    done = cli.mediad(daemon.running, *line.split(), "-d", rig.media)
    assert done.status == 0, done.errors
    assert watch(rig, **pair(rig)).faults == []


# Unicam.


@contextmanager
def held_open(node):
    """Have another process hold a node, and yield its id."""
    with v4l2.opened(node) as fd:
        holder = subprocess.Popen(["sleep", "600"], stdin=fd)
    try:
        yield holder.pid
    finally:
        holder.kill()
        holder.wait()


@on("pi4-mc-imx708", "pi4-legacy-imx477")
def test_a_process_that_holds_the_embedded_node_is_named(rig, mediad):
    set_up(rig)
    with held_open(rig.node(EMBEDDED)) as pid:
        said = [" ".join(errors(check(rig, mediad))), probe(rig, mediad, 0.3)["message"]]
    assert "was not started" in said[1]
    for message in said:
        assert all(str(x) in message for x in (EMBEDDED, "sleep", pid)), message
    assert check(rig, mediad)["ok"]


def open_files():
    found = set()
    for fd in Path("/proc/self/fd").iterdir():
        with suppress(OSError):
            found.add(str(fd.readlink()))
    return found


@on("pi4-mc-imx708", "pi4-legacy-imx477")
def test_the_daemon_never_holds_the_embedded_node(rig, mediad, monkeypatch):
    # Other nodes may stay open a moment, which is too short to catch under emulation.
    monkeypatch.setattr("mediad.devices.worker.LINGER_SECONDS", 60)
    set_up(rig)
    calls = [
        ("events.subscribe", {}),
        ("device.state", {}),
        ("video.get", {"entity": EMBEDDED}),
        ("pipeline.snapshot", {}),
        ("pipeline.check", {}),
        ("pipeline.plan", pair(rig)),
    ]
    for method, params in calls:
        mediad.call(method, **params)
        assert rig.node(EMBEDDED) not in open_files(), f"after {method}"
    mediad.call("video.get", entity=EMBEDDED)
    assert (probed := probe(rig, mediad))["ok"], probed["message"]


@on("pi4-mc-imx708")
def test_what_unicam_does_not_compare_is_no_error(rig, mediad):
    set_up(rig)
    v4l2.meta_format(rig.node(EMBEDDED), 1000)
    rig.v4l2_ctl(IMAGE, "--set-fmt-video=field=interlaced")
    assert errors(check(rig, mediad)) == []


@on("pi4-mc-imx708", "pi5-imx708")
def test_connecting_the_embedded_node_gives_it_a_buffer_that_fits(rig, mediad):
    sink = EMBEDDED if sink_of(rig) == IMAGE else CH1
    connect(mediad, "imx708", sink)
    assert v4l2.meta_format(rig.node(sink)) == ("SENS", 28800)
    if sink == EMBEDDED:  # A read does not open that one.
        assert [x["entity"] for x in mediad.call("pipeline.snapshot")["left_out"]] == [sink]
        return
    saved = snapshot(mediad)
    v4l2.meta_format(rig.node(sink), 16384)
    mediad.call("pipeline.apply", config=saved)
    assert v4l2.meta_format(rig.node(sink)) == ("SENS", 28800)


@on("pi4-mc-tc358743")
def test_a_failed_probe_says_that_the_source_wants_more_lanes(rig, mediad):
    timings = "cvt,width=1920,height=1080,fps=60,reduced-blanking=1"
    rig.v4l2_ctl("tc358743 *", "--set-dv-bt-timings", timings)
    set_up(rig)
    probed = probe(rig, mediad)
    assert probed["errno"] == "EINVAL"
    assert "data lanes" in " ".join([probed["message"], *probed["kernel_log"]])


@on("pi4-legacy-imx477")
def test_the_crop_of_a_legacy_node_is_the_sensors(rig, mediad):
    v4l2.offer(rig.node(IMAGE), Layout(2028, 1520, "pRCC"))
    assert check(rig, mediad)["problems"] == []
    assert not snapshot(mediad).get("selections")
    assert met(rig, mediad, wish((2028, 1080))).view == (0, 440, 4056, 2160)


@on("pi4-legacy-imx477")
def test_a_legacy_node_chooses_the_mode_and_follows_the_flips(rig, mediad):
    picture = met(rig, mediad, wish((1332, 990), fps=100, rotate=180))
    assert picture.format.fourcc in ("pBAA", "BG10")


@on("pi4-legacy-imx219")
def test_a_sensor_that_ignores_its_legacy_node_is_noticed(rig, mediad):
    before = rig.state()
    with pytest.raises(CallFailed, match="3280x2464"):
        connect(mediad, **pair(rig), **wish((1920, 1080)))
    assert_same(before, rig.state(), "after the refusal")
    v4l2.offer(rig.node(IMAGE), Layout(1920, 1080, "pRAA"))
    assert_mended(rig, mediad)


@on("pi4-legacy-adv7282m")
def test_a_snapshot_restores_the_standard_through_a_legacy_node(rig, mediad):
    rig.v4l2_ctl(IMAGE, "--set-standard", "pal")
    saved = snapshot(mediad)
    rig.v4l2_ctl(IMAGE, "--set-standard", "ntsc")
    mediad.call("pipeline.apply", config=saved)
    assert rig.video_format(IMAGE)[:2] == (720, 576)


@on("pi4-legacy-adv7282m")
def test_a_deinterlacing_decoder_keeps_its_doubled_rate_with_a_new_standard(rig, mediad):
    rig.v4l2_ctl(IMAGE, "--set-standard", "ntsc")
    planned = mediad.call("pipeline.connect")
    assert planned["fps"] == 50
    assert "@1/50" in rig.media_ctl("-p")


@on("pi4-legacy-imx219")
def test_a_refusal_leaves_an_unpacked_format_in_its_outdated_order(booted, rig, mediad):
    v4l2.offer(rig.node(IMAGE), Layout(3280, 2464, "RG10"))
    v4l2.set_control(rig.node(IMAGE), v4l2.HFLIP, 1)
    before = rig.state()
    mediad.fails("rejected", "pipeline.plan", output="400x704")
    assert_same(before, rig.state(), "after the refusal")


# The CFE.


@on("pi5-imx708")
def test_a_metadata_buffer_that_is_too_small_is_an_error(rig, mediad):
    set_up(rig)
    rig.link(("csi2", CH1))
    assert [x for x in errors(check(rig, mediad)) if CH1 in x and "28800" in x]
    assert_mended(rig, mediad)


@on("pi5-imx708")
def test_the_embedded_link_must_match_though_nobody_uses_it(rig, mediad):
    set_up(rig)
    v4l2.pad_format(rig.node("csi2"), 1, Bus(16384, 1, SENSOR_DATA))
    assert [x for x in errors(check(rig, mediad)) if "28800" in x]
    assert_mended(rig, mediad)


@on("pi5-imx477")
def test_a_snapshot_takes_csi2_back_from_16_bits(rig, mediad):
    run_libcamera(rig)
    rig.media_ctl("--reset")
    set_up(rig)
    before, saved = rig.state(), snapshot(mediad)
    run_libcamera(rig)
    mediad.call("pipeline.apply", config=saved)
    assert_same(before, rig.state(), "after applying the snapshot")


@on("pi5-imx219")
def test_a_channel_that_nothing_feeds_is_not_called_ready(rig, mediad):
    set_up(rig)
    rig.link(("csi2", CH0), on=False)
    rig.link(("csi2", CH2))
    assert not mediad.call("pipeline.check", sink=CH2)["ok"]
    with pytest.raises(CallFailed):
        mediad.call("pipeline.plan", source="imx219 *", sink=CH2)


@on("pi5-tc358743")
def test_a_pi_5_needs_no_link_frequency(rig, mediad):
    connect(mediad, **pair(rig))
    assert kinds(check(rig, mediad)) == []


# The sensors.


@on("pi4-mc-ov5647")
def test_the_ov5647_is_not_slowed_by_its_earlier_mode(rig, mediad):
    assert round(met(rig, mediad, wish((2592, 1944))).fps, 1) == 15.6
    set_mode(rig, 640, 480)
    met(rig, mediad, wish((2592, 1944), fps=15))


@on("pi4-mc-imx708", "pi4-mc-imx477", "pi4-mc-ov5647")
def test_blanking_that_was_left_behind_does_not_decide_the_rate(rig, mediad):
    camera = rig.cameras[0]
    first = met(rig, mediad, asked := wish(camera.chip.sizes[0]))
    for control in (HBLANK, VBLANK):
        if limits := v4l2.limits(camera.node, control):
            v4l2.set_control(camera.node, control, limits.least + 3000)
    assert promises.same_rate(first.fps, met(rig, mediad, asked).fps)


@on("pi4-mc-imx708")
def test_an_exposure_is_not_cut_to_the_limit_of_an_earlier_mode(rig, mediad):
    node = rig.cameras[0].node
    v4l2.set_control(node, EXPOSURE, 2500)
    saved = snapshot(mediad)
    set_mode(rig, 1536, 864)
    for lines in (59, 58):  # It ends at the value that the snapshot has.
        v4l2.set_control(node, VBLANK, lines)
    mediad.call("pipeline.apply", config=saved)
    assert v4l2.controls(node)["Exposure"] == 2500


@on("pi4-mc-imx708")
def test_a_plan_follows_the_modes_that_hdr_offers(rig, mediad):
    node, full = rig.cameras[0].node, wish((4608, 2592))
    met(rig, mediad, full)
    v4l2.set_control(node, HDR, 1)
    met(rig, mediad, wish((2304, 1296), fps=20))
    assert v4l2.controls(node)["Wide Dynamic Range"] == 1
    mediad.fails("rejected", "pipeline.plan", **pair(rig), **full)
    v4l2.set_control(node, HDR, 0)
    met(rig, mediad, full)


@on("pi4-mc-imx708")
def test_a_snapshot_restores_hdr_before_the_mode(rig, mediad):
    node, states = rig.cameras[0].node, []
    for hdr in (0, 1):
        v4l2.set_control(node, HDR, hdr)
        set_up(rig)
        states.append((rig.state(), snapshot(mediad)))
    for before, saved in states:
        mediad.call("pipeline.apply", config=saved)
        assert_same(before, rig.state(), "after applying the snapshot")


@on("pi5-imx708")
def test_a_sensor_with_no_address_in_its_name_is_found_with_its_lens(rig, mediad, daemon):
    done = cli.mediad(daemon.running, "connect", "imx708", CH0, "-d", rig.media)
    assert done.status == 0, done.errors
    rig.v4l2_ctl("dw9807 *", "--set-ctrl", "focus_absolute=700")
    saved = snapshot(mediad)
    rig.v4l2_ctl("dw9807 *", "--set-ctrl", "focus_absolute=100")
    mediad.call("pipeline.apply", config=saved)
    assert rig.controls("dw9807 *")["Focus, Absolute"] == 700


@on("pi4-mc-imx296")
def test_the_rate_of_a_cropped_imx296_does_not_hang_on_its_blanking(rig, mediad):
    picture = met(rig, mediad, wish((800, 600), fps=50))
    mediad.call("pipeline.plan", **pair(rig), **wish((320, 240)))
    assert promises.same_rate(picture.fps, probe(rig, mediad)["expected_frame_rate"])
    region = Rect(100, 40, 640, 480)
    met(rig, mediad, wish(region=region._asdict(), fps=30))


@on("pi4-mc-imx296")
def test_a_flip_that_the_pad_of_the_imx296_has_missed_is_taken_up(rig, mediad):
    met(rig, mediad, {})
    v4l2.set_control(rig.cameras[0].node, HFLIP, 1)
    assert met(rig, mediad, {}).order == "GRBG"
