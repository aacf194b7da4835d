"""events.*"""

from mediad.sim.knobs import HdmiSource
from mediad.uapi.signals import V4L2_STD
from tests.contract.values import DECODER, HDMI, SENSOR_A, at, node_of
from tests.support.application import streaming

SMALL = {"format": {"width": 640, "height": 480}}


def test_changes_are_told_to_those_who_subscribed_to_that_device(daemon, vimc, board):
    watcher = daemon.connect()
    subscribed = watcher.call("events.subscribe", device="mediad-test", types=["config_changed"])
    assert [device["driver"] for device in subscribed["devices"]] == ["mediad-test"]

    vimc.call("format.set", **at("Sensor A", 0), **SMALL)
    board.call("format.set", **SENSOR_A, **SMALL, which="try")
    board.call("link.reset")
    board.call("format.set", **SENSOR_A, **SMALL)
    events = [watcher.event(), watcher.event()]
    assert [(e["sequence"], e["method"]) for e in events] == [(1, "link.reset"), (2, "format.set")]
    assert {(e["type"], e["device"]) for e in events} == {
        ("config_changed", "mediad-test@mediad-test.0")
    }

    number = subscribed["subscription"]
    assert watcher.call("events.unsubscribe") == {"subscriptions": [number]}
    watcher.fails("not_found", "events.unsubscribe", subscription=number)
    board.call("format.set", **at("scaler", 0), format={"width": 100})
    watcher.call("device.list")
    assert not watcher.events


def test_a_change_of_source_is_told(board, knobs):
    board.call("events.subscribe", types=["source_change"])
    knobs.plug_hdmi(HdmiSource.P1080)
    event = board.event()
    assert (event["entity"], event["pad"], event["changes"]) == (HDMI, 0, ["resolution"])
    knobs.plug_analog(V4L2_STD.NTSC)
    assert board.event()["entity"] == DECODER


def test_a_change_of_a_value_a_range_or_flags_is_told(system, board):
    def told(control):
        event = board.event(type="control_change", control=control)
        return event["changes"], event["value"]

    board.call("events.subscribe", types=["control_change"])
    board.call("control.set", entity="sensor-a*", controls={"exposure": 1000})
    assert told("exposure") == (["value"], 1000)
    board.call("format.set", **SENSOR_A, **SMALL)
    assert told("exposure") == (["value", "range"], 480)
    board.call("control.set", entity="sensor-b*", controls={"test_string": "hello"})
    assert told("test_string") == (["value"], "hello")
    with streaming(system, node_of(board, "capture-1")):
        assert told("vertical_flip") == (["flags"], False)
