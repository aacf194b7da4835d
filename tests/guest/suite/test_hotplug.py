"""Devices that come, go, come back and come slowly, announced by the real udev."""

import errno
import os

import pytest

from mediad.kernel.linux import Linux
from mediad.uapi.media import MEDIA_IOC
from tests.guest import kernel
from tests.guest.knobs import DRIVER, MODULE, Knobs
from tests.guest.witness import Witness
from tests.support.daemon import DaemonThread
from tests.support.wire import eventually

FIRST, SECOND = "mediad-test@mediad-test.0", "mediad-test@mediad-test.1"
SENSOR_A = {"entity": "sensor-a*", "pad": 0}
SENSOR_B = {"entity": "sensor-b*", "pad": 0}
HOTPLUG = ["device_added", "device_removed", "topology_changed"]


@pytest.fixture
def client(daemon):
    """A subscriber that was there before any device."""
    client = daemon.connect()
    assert client.call("events.subscribe", types=HOTPLUG)["devices"] == []
    return client


def paths(client):
    return {device["id"]: device["path"] for device in client.call("device.list")["devices"]}


def test_with_no_device_the_daemon_says_why(client):
    info = client.call("server.info")
    assert (info["hotplug"], info["simulated"], info["device_count"]) == ("udev", False, 0)
    assert "load the camera's drivers" in info["problems"][0]
    assert info["problems"][0] in client.fails("not_found", "device.topology").message


def test_a_driver_is_unloaded_and_reloaded_under_the_daemon(client):
    sensor = {"entity": "Sensor A", "pad": 0}
    for _ in range(2):
        with kernel.loaded("vimc"):
            assert client.event(type="device_added")["device"] == "vimc@vimc.0"
            assert client.call("format.get", **sensor)["format"]["width"] == 640
            client.call("format.set", **sensor, format={"width": 320})
            client.call("device.state")
        assert client.event(type="device_removed")["device"] == "vimc@vimc.0"
        client.fails("not_found", "format.get", **sensor)


@pytest.mark.parametrize("mode", ["kernel", "poll"])
def test_devices_are_followed_without_udev(mode):
    with DaemonThread(Linux(), hotplug=mode) as daemon:
        client = daemon.connect()
        client.call("events.subscribe", types=HOTPLUG)
        assert client.call("server.info")["hotplug"] == mode
        with kernel.loaded("vimc"):
            client.event(type="device_added")
        client.event(type="device_removed")


@pytest.mark.parametrize(("setting", "bus_info"), [(1, "platform:mediad-test"), (2, "")])
def test_identical_devices_keep_their_ids_when_their_nodes_swap(client, setting, bus_info):
    with kernel.loaded(MODULE, instances=2, bus_info=setting):
        eventually(lambda: len(paths(client)) == 2)
        assert paths(client) == {FIRST: "/dev/media0", SECOND: "/dev/media1"}
        assert {x["bus_info"] for x in client.call("device.list")["devices"]} == {bus_info}
        error = client.fails("ambiguous", "device.topology", device=bus_info or DRIVER)
        assert error.data["candidates"] == [FIRST, SECOND]

        first, second = Knobs(0), Knobs(1)
        for step in (first.unbind, second.unbind, second.bind, first.bind):
            step()
        eventually(lambda: paths(client) == {FIRST: "/dev/media1", SECOND: "/dev/media0"})
        client.call("format.set", device=SECOND, **SENSOR_A, format={"width": 640, "height": 480})
        assert (first.read("sets"), second.read("sets")) == (0, 1)


def test_devices_of_one_parent_are_told_apart(client):
    with kernel.loaded("vivid", n_devs=2, node_types=[1, 1]):
        eventually(lambda: len(paths(client)) == 2)
        assert {x["id"]: x["bus_info"] for x in client.call("device.list")["devices"]} == {
            "vivid@vivid.0": "platform:vivid-000",
            "vivid@vivid.0#2": "platform:vivid-001",
        }


def test_late_nodes_work_once_they_are_there(client):
    with kernel.loaded(MODULE, node_delay_ms=600_000):
        client.event(type="device_added")
        assert "waiting" in client.fails("unsupported", "format.get", **SENSOR_A).message
        Knobs().complete()
        client.event(type="topology_changed")
        assert client.call("format.get", **SENSOR_A)["format"]["width"] == 1920


def test_a_half_built_graph_is_served_and_then_completed(client):
    with kernel.loaded(MODULE, defer_sensor=True):
        client.event(type="device_added")
        before = client.call("device.topology")
        client.fails("not_found", "format.get", **SENSOR_B)
        Knobs().complete()
        assert client.event(type="topology_changed")["device"] == FIRST
        after = client.call("device.topology")
        assert after["version"] > before["version"]
        (new,) = (link for link in after["links"] if link not in before["links"])
        assert (new["source"]["entity"], new["sink"]["entity"]) == ("sensor-b 4-0036", "mux")
        assert client.call("format.get", **SENSOR_B)["format"]["width"] == 640


class Overtaken(Linux):
    """Binds the deferred sensor just after the graph's objects have first been counted."""

    def __init__(self):
        super().__init__()
        self.outcomes = []

    def ioctl(self, fd, request, argument):
        if request != MEDIA_IOC.G_TOPOLOGY:
            return super().ioctl(fd, request, argument)
        if len(self.outcomes) == 1:
            Knobs().complete()
        try:
            super().ioctl(fd, request, argument)
        except OSError as error:
            self.outcomes.append(error.errno)
            raise
        return self.outcomes.append(0)


def test_a_graph_that_grows_while_it_is_read_is_read_again():
    system = Overtaken()
    with kernel.loaded(MODULE, defer_sensor=True), DaemonThread(system) as daemon:
        assert system.outcomes[:4] == [0, errno.ENOSPC, 0, 0]
        assert len(daemon.connect().call("device.topology")["entities"]) == 12


def test_a_device_that_goes_during_a_call_is_gone(board, knobs):
    with knobs.delaying(60_000):
        board.send(board.request("format.get", **SENSOR_A))
        eventually(lambda: knobs.read("in_flight"))
        knobs.unbind()
    assert board.receive()["error"]["data"]["kind"] == "gone"
    eventually(lambda: not kernel.users(MODULE))


def test_a_selector_never_opens_a_path(daemon, board, tmp_path):
    witness = Witness(DRIVER)
    (tmp_path / "link").symlink_to(witness.media)
    os.mkfifo(tmp_path / "fifo")
    assert board.call("device.topology", device=str(witness.media))["entities"]

    opened, real_open = [], daemon.system.open
    daemon.system.open = lambda path: opened.append(path) or real_open(path)
    roundabout = f"/dev/../dev/{witness.media.name}"
    for path in (tmp_path / "link", tmp_path / "fifo", witness.node("mux"), roundabout):
        board.fails("not_found", "device.topology", device=str(path))
    assert set(opened) <= {str(witness.media)}


def open_nodes():
    links = (os.path.realpath(entry) for entry in os.scandir("/proc/self/fd"))
    return [link for link in links if link.startswith(("/dev/media", "/dev/v"))]


def test_nodes_stay_open_only_for_a_hold_a_try_or_a_subscription(daemon, board):
    witness = Witness(DRIVER)

    def comes_to(*entities):
        expected = sorted(str(witness.node(entity)) for entity in entities)
        eventually(lambda: sorted(open_nodes()) == expected)

    board.call("device.state")
    comes_to()

    with_hold = daemon.connect()
    assert with_hold.call("subdev.hold", entity="lens*")["held"]
    with_hold.close()
    comes_to("lens-a 4-000c")
    assert kernel.users(MODULE)
    assert not board.call("subdev.hold", entity="lens*", held=False)["held"]
    comes_to()

    with_try = daemon.connect()
    with_try.call("format.set", **SENSOR_A, which="try", format={"width": 640})
    comes_to("sensor-a 4-0010")
    with_try.close()
    comes_to()

    board.call("events.subscribe", types=["source_change"])
    comes_to("hdmi 4-000f", "decoder 4-0021")
    board.call("events.unsubscribe")
    comes_to()


def test_a_removed_device_has_every_node_closed(board, knobs):
    board.call("subdev.hold", entity="lens*")
    board.call("format.get", **SENSOR_A, which="try")
    board.call("events.subscribe", types=["control_change", "source_change", *HOTPLUG])
    knobs.unbind()
    board.event(type="device_removed")
    eventually(lambda: not kernel.users(MODULE))

    knobs.bind()
    board.event(type="device_added")
    kernel.settle()
    board.call("device.topology")
    knobs.plug_analog(0)
    assert board.event(type="source_change")["entity"] == "decoder 4-0021"
