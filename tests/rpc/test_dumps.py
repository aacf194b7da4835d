"""dump.check"""

from mediad.model.device.state import DeviceState
from tests.support.ctl import dump_of


def test_a_dump_is_checked_like_the_device_that_it_came_from(daemon, vimc):
    text = dump_of(DeviceState.model_validate(vimc.call("device.state")))
    quoted = "".join(f"> {line}\r\n" for line in text.splitlines())
    wire = daemon.connect()
    (device,) = wire.call("dump.check", text=f"\ufeffHello,\r\n{quoted}")["devices"]
    assert len(device["state"]["entities"]) == len(vimc.call("device.topology")["entities"])
    problems = device["findings"]["problems"]
    assert problems[0]["message"] == vimc.call("pipeline.check")["problems"][0]["message"]
    assert len(device["changes"]) == len(problems) and device["changes"][0]
    assert len(wire.call("device.list")["devices"]) == 2


def test_what_is_no_dump_is_refused(daemon):
    wire = daemon.connect()
    for text in ("", "hello", "\0\1"):
        assert "no dump" in wire.fails("invalid_params", "dump.check", text=text).message
