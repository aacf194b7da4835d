"""Devices that come and go, or whose nodes cannot be opened yet."""

from mediad.devices import registry
from tests.support.wire import eventually


def replug_unreadable(system, wire):
    system.unplug(board := system.boards[0])
    wire.event(type="device_removed")
    system.plug(board)
    return eventually(lambda: wire.call("device.list")["problems"])


def test_the_wait_for_udev_is_no_warning(system, daemon, caplog, monkeypatch):
    monkeypatch.setattr(registry, "_RETRY_SECONDS", 3600)
    wire = daemon.connect()
    wire.call("events.subscribe")
    with system.unreadable("/dev/media0"):
        (problem,) = replug_unreadable(system, wire)
    assert "no permission" in problem
    wire.event(type="device_added")
    assert "no permission" not in caplog.text


def test_a_node_that_stays_unreadable_is_warned_of_once(system, daemon, caplog):
    wire = daemon.connect()
    wire.call("events.subscribe")
    with system.unreadable("/dev/media0"):
        replug_unreadable(system, wire)
        eventually(lambda: "no permission" in caplog.text)
        system.unplug(system.boards[0])  # One more scan, and so one more try.
        wire.event(type="device_removed")
    wire.event(type="device_added")
    assert caplog.text.count("no permission") == 1


def test_a_selector_is_looked_up_anew_when_devices_come_or_go(system, daemon):
    wire, (vimc, board) = daemon.connect(), system.boards
    wire.call("events.subscribe")
    system.unplug(board)
    wire.event(type="device_removed")
    assert wire.call("device.state")["device"]["driver"] == "vimc"
    system.plug(board)
    wire.event(type="device_added")
    wire.fails("ambiguous", "device.state")
    wire.call("device.state", device="vimc")
    system.unplug(vimc)
    wire.event(type="device_removed")
    wire.fails("not_found", "device.state", device="vimc")
