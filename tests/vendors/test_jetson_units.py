"""Times and gains on a Jetson, whose factors only the device tree has."""

import pytest

from tests.vendors.jetson import NODE, SENSOR, Jetson


@pytest.mark.parametrize("entity", [SENSOR, NODE])
def test_a_time_and_a_gain_reach_the_chip(boot, entity):
    app = boot(Jetson())
    app.connect(SENSOR, NODE, (1920, 1080))
    app.call("control.set", entity=entity, controls={"exposure": "5ms", "gain": "4x"})
    seen = app.capture(NODE)
    assert (seen.exposure, seen.gain) == (5000, 64)

    asked = {"entity": entity, "controls": {"exposure": "50ms"}}
    fps = app.wire.fails("rejected", "control.set", **asked).data["fps"]
    app.connect(SENSOR, NODE, (1920, 1080), fps=fps)
    app.call("control.set", **asked)
    seen = app.capture(NODE)
    assert (seen.exposure, seen.fps) == (50_000, pytest.approx(19.9))


def test_another_device_trees_factor_is_not_guessed(boot):
    app = boot(Jetson())
    app.board.sensor.gain.set_range(1_000_000, 10_660_000)
    app.wire.fails("unsupported", "control.set", entity=SENSOR, controls={"gain": "4x"})
