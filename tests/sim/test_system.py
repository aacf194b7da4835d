"""What only the simulator has: plugging, permissions, locks and counts."""

import errno
import select
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from mediad.sim.core.board import Board, Identity
from mediad.sim.core.graph import SINK, SOURCE
from mediad.sim.core.subdev import Subdev
from mediad.sim.core.video import Video
from mediad.sim.drivers.testboard.board import TestBoard
from mediad.sim.drivers.vimc.board import Vimc
from mediad.sim.system import Simulator
from mediad.uapi.media import MEDIA_ENT_F, MEDIA_IOC, media_device_info
from mediad.uapi.subdev import VIDIOC_SUBDEV, v4l2_subdev_format
from tests.contract.values import SENSOR_A, at, brief
from tests.support.application import opened
from tests.support.daemon import DaemonThread
from tests.support.wire import PATIENCE, eventually


class Given(Board):
    """A board with ids and paths of its own choosing."""

    def __init__(self, location):
        super().__init__(Identity("given", "", "", location, path="/dev/media7"))

    def probe(self):
        unit = self.add(Subdev("unit", MEDIA_ENT_F.PROC_VIDEO_ISP, [SOURCE]), 40)
        video = self.add(Video("video", [SINK]), 4)
        self.add_node(video, "/dev/video9")
        self.link(unit, 0, video, 0)


def errno_of(call, *arguments):
    with pytest.raises(OSError) as failure:
        call(*arguments)
    return failure.value.errno


def test_the_simulator_needs_no_pydantic():
    code = "import sys, mediad.sim.system, mediad.sim.demo; sys.exit('pydantic' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_open_files_fail_after_an_unplug_even_once_the_board_is_back(system):
    vimc, _ = system.boards
    path = vimc.node("Sensor A")
    with opened(system, "/dev/media0") as media, opened(system, path) as sensor:
        poller = system.poller()
        poller.register(sensor, select.POLLPRI)
        with ThreadPoolExecutor() as pool:
            waiting = pool.submit(poller.wait, PATIENCE)
            system.unplug(vimc)
            assert waiting.result()[0][1] & select.POLLHUP
        assert errno_of(system.open, path) == errno.ENOENT
        system.plug(vimc)
        assert (
            errno_of(system.ioctl, media, MEDIA_IOC.DEVICE_INFO, media_device_info()) == errno.EIO
        )
        assert (
            errno_of(system.ioctl, sensor, VIDIOC_SUBDEV.G_FMT, v4l2_subdev_format())
            == errno.ENODEV
        )
        assert (system.open_files(vimc), system.open_files(system.boards[0])) == (2, 0)
    assert system.open_files() == 0
    assert errno_of(system.close, media) == errno.EBADF


def test_numbers_are_reused_lowest_first_but_incarnations_never(system):
    vimc, _ = system.boards
    changes, first = [], system.incarnation("/dev/media0")
    system.on_change = lambda: changes.append([found.path for found in system.discover()])
    system.unplug(vimc)
    assert system.incarnation("/dev/media0") is None
    system.plug(second := TestBoard(1))
    system.plug(vimc)

    assert [path[-1] for path in changes[-1]] == ["1", "0", "2"]
    assert len(changes) == 3
    assert [second.node(f"capture-{name}")[-1] for name in ("0", "scaled", "fixed")] == [
        "0",
        "2",
        "7",
    ]
    assert first not in [found.incarnation for found in system.discover()]
    with pytest.raises(ValueError, match="already"):
        system.plug(vimc)


def test_a_board_comes_back_in_its_first_state(system, board):
    board.call("format.set", **SENSOR_A, format={"width": 640, "height": 480})
    board.call("events.subscribe", types=["device_added"])
    twin = system.boards[1]
    system.unplug(twin)
    system.plug(twin)
    board.event(type="device_added")
    assert brief(board.call("format.get", **SENSOR_A)) == "SRGGB10_1X10/1920x1080"


def test_a_half_built_graph_completes():
    twin = TestBoard(defer_sensor=True, defer_nodes=True, odd_names=True)
    with DaemonThread(Simulator([twin])) as daemon:
        wire = daemon.connect()
        entities = wire.call("device.topology")["entities"]
        assert [e["name"][:7] for e in entities if e["node"]] == ["capture"] * 4
        assert {"d\\xe9codeur 4-0021", "lens-" + "x" * 59} < {e["name"] for e in entities}
        wire.call("events.subscribe", types=["topology_changed"])
        twin.knobs.complete()
        wire.event(type="topology_changed")
        assert brief(wire.call("format.get", **at("sensor-b*", 0))) == "UYVY8_1X16/640x480"


def test_without_the_streams_api_there_is_no_routing():
    with DaemonThread(Simulator([TestBoard()], streams_api=False)) as daemon:
        mux = daemon.connect(entity="mux")
        assert not mux.call("subdev.capabilities")["streams"]
        mux.fails("unsupported", "routing.get")
        mux.fails("unsupported", "format.set", pad=0, stream=1, format={"width": 100})
        assert brief(mux.call("format.get", pad=3)) == "UYVY8_1X16/640x480"


def test_an_unreadable_node_and_a_held_lock_are_explained(system, vimc):
    twin, sensor = system.boards[0], at("Sensor A", 0)
    with system.unreadable(twin.node("Sensor A")):
        assert vimc.fails("forbidden", "format.get", **sensor).data["errno"] == "EACCES"
    with system.locked(twin, "cam (pid 9)"):
        assert vimc.fails("busy", "format.set", **sensor, format={}).data["holder"] == "cam (pid 9)"
    vimc.call("format.set", **sensor, format={})


def test_a_stalled_board_holds_up_no_other_and_overlaps_are_counted():
    system = Simulator([stalled := Vimc(), TestBoard()])

    def ask(path):
        with opened(system, path) as fd:
            system.ioctl(fd, MEDIA_IOC.DEVICE_INFO, info := media_device_info())
        return info.driver

    with ThreadPoolExecutor() as pool:
        with stalled.knobs.delaying(PATIENCE * 1000):
            waiting = [pool.submit(ask, "/dev/media0") for _ in range(2)]
            eventually(lambda: stalled.knobs.read("in_flight") == 2)
            assert ask("/dev/media1") == b"mediad-test"
            assert not any(call.done() for call in waiting)
        assert [call.result() for call in waiting] == [b"vimc"] * 2
    assert [stalled.knobs.read(k) for k in ("calls", "in_flight", "max_in_flight")] == [2, 0, 2]


def test_given_ids_and_paths_are_kept_where_they_are_free():
    with DaemonThread(Simulator([Given("a"), Given("b")])) as daemon:
        first, second = daemon.connect(device="/dev/media7"), daemon.connect(device="/dev/media0")
        entities = first.call("device.topology")["entities"]
        assert {e["id"]: e["node"] for e in entities} == {40: None, 4: "/dev/video9"}
        assert second.fails("unsupported", "video.get", entity=4).data["errno"] == "ENODATA"
