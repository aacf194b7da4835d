"""A camera that is two media devices. The simulated bridge shows what it is set to."""

import errno
import threading
from contextlib import contextmanager
from pathlib import Path

import pytest

from mediad.sim.dumps import boards_in
from mediad.sim.system import Simulator
from mediad.uapi.media import MEDIA_IOC
from mediad.uapi.subdev import VIDIOC_SUBDEV
from mediad.uapi.videodev import VIDIOC
from tests.support import cli
from tests.support.daemon import DaemonProcess, DaemonThread
from tests.support.profiles import size_of, status, write
from tests.support.wire import eventually

BOARD = Path(__file__).parents[1] / "boards/vendors/rockchip-camera-behind-bridge.txt"
NODE = """
$ v4l2-ctl -d /dev/video11 --get-fmt-video
Format Video Capture Multiplanar:
\tWidth/Height      : 3864/2192
\tPixel Format      : 'NV12'
\tField             : None
"""
DUMP = BOARD.read_text() + NODE
SENSOR, BRIDGE = "m00_b_imx415 3-001a", "rkcif-mipi-lvds2"
ISP, MAIN = "rkisp-isp-subdev", "rkisp_mainpath"
CIF_ID, ISP_ID = "rkcif@cif0", "rkisp0-vir0@isp0"
WISH = {"source": "m00_b_imx415*", "sink": MAIN}
SMALL = WISH | {"format": "SGBRG10_1X10/1920x1080", "output": "NV12/1280x720"}
FIRST = (3864, 2192)


class Watched(Simulator):
    """Notes each lock, and lets a test step in before an ioctl. It keeps undo records too."""

    simulated = False

    def __init__(self, boards):
        super().__init__(boards)
        self.locks, self.paths, self.before = [], {}, lambda path, request, argument: None

    def open(self, path):
        self.paths[fd := super().open(path)] = path
        return fd

    def lock(self, fd):
        super().lock(fd)
        self.locks.append(self.paths[fd])

    def ioctl(self, fd, request, argument):
        self.before(self.paths[fd], request, argument)
        super().ioctl(fd, request, argument)


def camera(text=DUMP, number=0):
    """Return the two devices, each in a place of its own."""
    middle = text.rindex("Media controller API")
    parts = {f"cif{number}": text[:middle], f"isp{number}": text[middle:]}
    return [boards_in(part.encode(), place, place)[0] for place, part in parts.items()]


def second_camera():
    text = DUMP.replace("lvds2", "lvds4").replace("m00_b", "m01_f").replace("rkisp0", "rkisp1")
    return camera(text, 1)


@pytest.fixture
def system():
    return Watched(camera())


@pytest.fixture
def start(system, tmp_path):
    return lambda on=system, **more: DaemonThread(on, state_dir=tmp_path, hotplug="poll", **more)


@pytest.fixture
def daemon(start):
    with start() as running:
        yield running


def size_at(wire, device, entity):
    found = wire.call("format.get", device=device, entity=entity, pad=0)["format"]
    return found["width"], found["height"]


def sizes(wire):
    """At the sensor, and at the ISP's input."""
    return size_at(wire, CIF_ID, SENSOR), size_at(wire, ISP_ID, ISP)


def both(wire):
    return [wire.call("pipeline.snapshot", device=x)["config"] for x in (CIF_ID, ISP_ID)]


def is_last_step(request):
    return request == VIDIOC.S_FMT


@contextmanager
def failing_last_step(system, and_then=lambda path, request, argument: None):
    def fail(path, request, argument):
        if is_last_step(request) and path == "/dev/video11":
            system.before = and_then
            raise OSError(errno.EIO, "injected")

    system.before = fail
    yield
    assert system.before is and_then, "the step was not reached"
    system.before = lambda *_: None


@pytest.mark.parametrize("device", [(), ("-d", "rkcif"), ("-d", "rkisp0")])
def test_a_sensor_is_connected_to_the_isps_node(daemon, wire, device):
    line = ("connect", "m00_b_imx415*", MAIN, "--size", "1280x720", "--pixelformat", "NV12")
    done = cli.mediad(daemon, *line, *device)
    assert (done.status, done.output) == (0, "/dev/video11\n"), done.errors
    assert f"rockchip-mipi-csi2 -> {BRIDGE} -> {ISP} -> {MAIN}  NV12/1280x720" in done.errors
    assert done.errors.startswith(SENSOR)
    assert size_of(daemon.connect(device=ISP_ID), MAIN) == (1280, 720)
    assert sizes(wire) == (FIRST, FIRST)


def test_so_it_is_on_the_bare_dump():
    with DaemonProcess("--simulate", BOARD) as daemon:
        line = ("connect", "m00_b_imx415*", MAIN, "--size", "1280x720", "--pixelformat", "NV12")
        assert cli.mediad(daemon, *line)[:2] == (0, "/dev/video11\n")
        assert size_of(daemon.connect(device="rkisp0"), MAIN) == (1280, 720)


@pytest.mark.parametrize("left", ["YUYV8_2X8", "SGBRG10_1X10"])
@pytest.mark.parametrize(
    ("output", "code"),
    [({}, "YUYV8_2X8"), ("NV12/1280x720", "YUYV8_2X8"), ({"pixelformat": "GB10"}, "SGBRG10_1X10")],
)
def test_the_isp_develops_or_not_as_is_asked(start, left, output, code):
    with start(Simulator(camera(DUMP.replace("YUYV8_2X8", left)))) as daemon:
        (wire := daemon.connect()).call("pipeline.connect", **WISH, output=output)
        assert wire.call("format.get", device=ISP_ID, entity=ISP, pad=2)["format"]["code"] == code


def test_the_isps_check_names_the_device_that_has_the_sensor(wire):
    found = wire.call("pipeline.check", device=ISP_ID)["problems"]
    assert [x["severity"] for x in found if BRIDGE in x["message"]] == ["unknown"]


def test_the_format_and_the_rate_go_to_the_sensor(wire):
    connected = wire.call("pipeline.connect", **SMALL, fps=15)
    assert sizes(wire) == ((1920, 1080), (1920, 1080))
    interval = wire.call("interval.get", device=CIF_ID, entity=SENSOR, pad=0)["interval"]
    assert interval["denominator"] / interval["numerator"] == connected["fps"] == 15
    assert (connected["device"], connected["upstream"]["device"]) == (ISP_ID, CIF_ID)
    assert not connected["upstream"]["config"]["video"]
    assert connected["applied"]["steps"][0]["step"].startswith("upstream.")
    assert not wire.call("pipeline.connect", **SMALL, fps=15)["applied"]["changed"]


def test_a_size_beyond_the_default_mode_takes_a_larger_one(wire):
    wire.call("pipeline.connect", **WISH, output="4000x3000")
    assert sizes(wire) == ((4000, 3000), (4000, 3000))


def test_the_sensor_decides_which_isp_is_meant(system, start):
    for board in second_camera():
        system.plug(board)
    with start() as daemon:
        for sensor, isp in (("m01_f*", "rkisp1-vir0@isp1"), ("m00_b*", ISP_ID)):
            assert cli.mediad(daemon, "connect", sensor, MAIN, "--json").json["device"] == isp
        either = cli.mediad(daemon, "connect", "*imx415*", MAIN)
        assert either.status and "name one source and one device" in either.errors
        chosen = cli.mediad(daemon, "connect", "*imx415*", MAIN, "-d", "rkisp1", "--json")
        assert chosen.json["path"][0].startswith("m01_f")
        for source, more in (("m00_b*", ("-d", "rkisp1")), ("m00_b*", ("-d", "*lvds4"))):
            assert cli.mediad(daemon, "connect", source, MAIN, *more).status == 4


def test_a_name_alone_makes_no_bridge(start):
    other = Simulator(camera(DUMP.replace(ISP, "rkisp1_isp")))
    with start(other) as daemon:
        done = cli.mediad(daemon, "connect", SENSOR, MAIN)
    assert done.status == 4 and "no one device has all of" in done.errors


def test_the_bridge_itself_will_still_do_as_a_source(wire):
    connected = wire.call("pipeline.connect", device=ISP_ID, source=BRIDGE, sink=MAIN)
    assert connected["path"][0] == BRIDGE and "upstream" not in connected


def test_a_dry_run_shows_both_parts_and_changes_nothing(start, system, tmp_path):
    (tmp_path / "safe.toml").write_text('version = 2\n[[match]]\nseen_in = "x"\ntries = "safe"')
    with start(habit_dir=tmp_path) as daemon:
        before = both(wire := daemon.connect())
        rehearsed = wire.call("pipeline.connect", **SMALL, dry_run=True)
        done = cli.mediad(daemon, "connect", SENSOR, MAIN, "--format", "1920x1080", "-n")
        assert (both(wire), system.locks) == (before, [])
    targets = " ".join(x["target"] for x in rehearsed["applied"]["steps"])
    assert SENSOR in targets and MAIN in targets
    assert any("sends now" in x for x in rehearsed["untried"])
    assert done.status == 0 and "SGBRG10_1X10/1920x1080" in done.output


@pytest.mark.parametrize("device", [{}, {"device": CIF_ID}, {"device": ISP_ID}])
def test_a_plan_has_a_config_for_each_device(wire, device):
    before = both(wire)
    planned = wire.call("pipeline.plan", **WISH, **device, output="NV12/640x360", fps=10)
    assert both(wire) == before
    wire.call("pipeline.apply", **planned["upstream"])
    wire.call("pipeline.apply", device=ISP_ID, config=planned["config"])
    again = wire.call("pipeline.connect", **WISH, output="NV12/640x360", fps=10)
    assert not again["applied"]["changed"]


def test_a_plan_that_depends_on_a_new_mode_is_left_to_connect(wire):
    assert "pipeline.connect" in wire.fails("unsupported", "pipeline.plan", **SMALL).message


def test_the_locks_are_taken_in_one_order_and_either_stops_it(wire, system):
    before, paths = both(wire), {x["id"]: x["path"] for x in wire.call("device.list")["devices"]}
    for board in system.boards:
        with system.locked(board):
            assert wire.fails("busy", "pipeline.connect", **SMALL).data["holder"]
        assert both(wire) == before

    def note_locks(path, request, argument):
        if request == VIDIOC_SUBDEV.S_FMT and argument.which and argument.format.width == 1920:
            seen.append(system.locks[-2:])

    seen, system.before = [], note_locks
    wire.call("pipeline.connect", **SMALL)
    assert seen[-1] == [paths[ISP_ID], paths[CIF_ID]]


@pytest.mark.parametrize("more", [{}, {"save": "camera"}])
def test_a_failure_puts_both_devices_back(wire, system, tmp_path, more):
    before = both(wire)
    with failing_last_step(system):
        error = wire.fails("device_error", "pipeline.connect", **SMALL, **more)
    assert error.data["restored"] and error.message.count("Nothing was changed") == 1
    assert both(wire) == before
    assert not [*tmp_path.glob("undo/*"), *tmp_path.glob("profiles/*")]


def test_the_sensor_is_put_back_before_the_isp(wire, system):
    def fail_at_the_link(path, request, argument):
        if request == MEDIA_IOC.SETUP_LINK:
            written.clear()
            raise OSError(errno.EIO, "injected")
        if request == VIDIOC_SUBDEV.S_FMT and argument.which:
            written.append(path)

    link = {"source": {"entity": ISP, "pad": 3}, "sink": {"entity": "rkisp-statistics", "pad": 0}}
    link["enabled"] = False
    wire.call("profile.save", name="x", device=ISP_ID, plan=SMALL, config={"links": [link]})
    written, system.before = [], fail_at_the_link
    assert wire.fails("device_error", "profile.apply", name="x").data["restored"]
    assert written.index("/dev/v4l-subdev2") < written.index("/dev/v4l-subdev3")
    assert sizes(wire) == (FIRST, FIRST)


def test_a_sensor_that_cannot_be_put_back_is_named(wire, system):
    def refuse(path, request, argument):
        if request == VIDIOC_SUBDEV.S_FMT and path == "/dev/v4l-subdev2":
            raise OSError(errno.EIO, "injected")

    with failing_last_step(system, refuse):
        error = wire.fails("device_error", "pipeline.connect", **SMALL)
    assert error.data["restored"] is False and "Nothing was changed" not in error.message
    assert SENSOR in error.data["left_changed"][0]["target"] and SENSOR in error.message
    assert sizes(wire) == ((1920, 1080), FIRST)


def test_after_a_crash_the_sensor_is_put_back_before_the_isp(system, start, tmp_path):
    def keep_records(path, request, argument):
        if is_last_step(request):
            records.update({x: x.read_bytes() for x in tmp_path.glob("undo/*")})

    def slow_sensor(path, request, argument):
        if request == VIDIOC_SUBDEV.S_FMT:
            if path == "/dev/v4l-subdev3":
                isp_was_set.set()
            early.append(path == "/dev/v4l-subdev2" and isp_was_set.wait(0.3))

    records, early, isp_was_set, system.before = {}, [], threading.Event(), keep_records
    with start() as daemon:
        before = both(wire := daemon.connect())
        wire.call("pipeline.connect", **SMALL)
    assert len(records) == 2
    for path, content in records.items():
        path.write_bytes(content)
    system.before = slow_sensor
    with start() as daemon:
        assert both(daemon.connect()) == before
    assert early and not any(early)


def test_the_sensors_device_waits_for_the_end_of_the_transaction(daemon, wire, system):
    def hold(path, request, argument):
        if is_last_step(request):
            system.before = lambda *_: None
            reached.set()
            go_on.wait(30)
            raise OSError(errno.EIO, "injected")

    reached, go_on, system.before, other = (
        threading.Event(),
        threading.Event(),
        hold,
        daemon.connect(),
    )
    wire.send(wire.request("pipeline.connect", **SMALL))
    assert reached.wait(30)
    other.send(other.request("format.get", device=CIF_ID, entity=SENSOR, pad=0))
    eventually(lambda: daemon.service.registry.select(CIF_ID).worker.backlog == 2)
    go_on.set()
    assert other.receive()["result"]["format"]["width"] == FIRST[0]
    assert "error" in wire.receive()


def test_both_devices_announce_the_change(daemon, wire):
    listener = daemon.connect()
    listener.call("events.subscribe", types=["config_changed"])
    wire.call("pipeline.connect", **SMALL)
    assert {listener.event(method="pipeline.connect")["device"] for _ in "ab"} == {CIF_ID, ISP_ID}


@pytest.mark.parametrize("late", [0, 1])
def test_a_saved_connection_returns_at_boot_whichever_device_is_late(start, late):
    with start() as daemon:
        line = ("connect", SENSOR, MAIN, "--format", "1920x1080", "--save", "camera", "-d", "rkcif")
        assert cli.mediad(daemon, *line).status == 0
        profile = daemon.connect().call("profile.get", name="camera")["profile"]
    assert (profile["device"], profile["plan"]["source"]) == (ISP_ID, "m00_b_imx415 *-001a")
    boards = camera()
    with start(rebooted := Simulator([boards[1 - late]])) as daemon:
        wire = daemon.connect()
        status(wire, "camera", "waiting", "device" if late else "entity")
        rebooted.plug(boards[late])
        status(wire, "camera", "applied")
        assert sizes(wire) == ((1920, 1080), (1920, 1080))


def test_a_profile_returns_when_the_sensors_device_does(daemon, wire, system):
    wire.call("pipeline.connect", **SMALL, save="camera")
    system.unplug(system.boards[0])
    eventually(lambda: len(wire.call("device.list")["devices"]) == 1)
    system.plug(camera()[0])
    eventually(lambda: len(wire.call("device.list")["devices"]) == 2)
    eventually(lambda: size_at(wire, CIF_ID, SENSOR) == (1920, 1080))


def test_profiles_that_want_different_rates_of_the_sensor_conflict(daemon, wire):
    for name, fps in (("a", 10), ("b", 20)):
        write(daemon.profile_dir, name, {"plan": WISH | {"fps": fps}}, device="rkisp0")
    daemon.reload()
    status(wire, "a", "applied")
    assert f'rate of "{SENSOR}"' in status(wire, "b", "shadowed")["message"]


@pytest.mark.parametrize("text", [DUMP, BOARD.read_text()], ids=["node-known", "bare"])
def test_a_dry_run_can_name_a_size_though_the_isp_cannot_be_tried(start, text):
    with start(Simulator(camera(text))) as daemon:
        before = both(wire := daemon.connect())
        done = cli.mediad(daemon, "connect", SENSOR, MAIN, "--size", "1280x720", "-n")
        assert done.status == 0 and "1280x720" in done.output, done.errors
        assert both(wire) == before


def test_a_camera_behind_a_bridge_is_one_camera_and_needs_no_node_named(daemon, wire):
    (camera,) = wire.call("camera.list")["cameras"]
    assert (camera["name"], camera["device"], camera["sinks"][0]) == ("imx415", CIF_ID, MAIN)
    assert wire.call("camera.list", device=ISP_ID)["cameras"] == [camera]
    connected = wire.call("pipeline.connect", output="NV12/1280x720")
    assert (connected["device"], connected["path"][0], connected["path"][-1]) == (
        ISP_ID,
        SENSOR,
        MAIN,
    )
    assert wire.call("pipeline.connect", source="imx415", output="SGBRG10")["device"] == CIF_ID
