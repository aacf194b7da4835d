"""Two profiles are never both applied if one has undone the other."""

import pytest

from mediad.sim.knobs import HdmiSource
from tests.support.application import verdict
from tests.support.profiles import HDMI, gain, node_of, size_of, status


def plan(sink, width, height, **more):
    output = {"width": width, "height": height}
    return {"device": "vimc", "plan": {"source": "Sensor A", "sink": sink, "output": output} | more}


def sensor_at(width):
    formats = [{"entity": "Sensor A", "pad": 0, "format": {"width": width}}]
    return {"device": "vimc", "config": {"formats": formats}}


FULL = plan("Raw Capture 0", 1920, 1080)
SPOILERS = {
    "a plan that needs another mode": plan("RGB/YUV Capture", 640, 480, format={"width": 640}),
    "a config that breaks the pipe": sensor_at(640),
}


@pytest.mark.parametrize("spoiler", SPOILERS)
def test_one_that_would_undo_the_winner_is_shadowed(system, wire, vimc, install, spoiler):
    install("first", FULL)
    status(wire, "first", "applied")
    before = vimc.call("pipeline.snapshot")
    install("second", SPOILERS[spoiler])
    assert status(wire, "second", "shadowed")["shadowed_by"] == "first"
    assert vimc.call("pipeline.snapshot") == before
    assert verdict(system, node_of(vimc, "Raw Capture 0")) == "ok"


@pytest.mark.parametrize("spoiler", SPOILERS)
def test_one_that_the_winner_undoes_is_shadowed(wire, vimc, install, spoiler):
    install("first", FULL)
    status(wire, "first", "applied")
    install("second", SPOILERS[spoiler], priority=1)
    assert status(wire, "first", "shadowed")["shadowed_by"] == "second"
    status(wire, "second", "applied")
    assert vimc.call("format.get", entity="Sensor A", pad=0)["format"]["width"] == 640


def test_what_a_client_has_changed_is_not_blamed_on_a_profile(wire, vimc, install):
    install("first", FULL)
    status(wire, "first", "applied")
    vimc.call("pipeline.apply", config=sensor_at(800)["config"])
    install("second", sensor_at(640))
    for name in ("second", "first"):
        status(wire, name, "applied")
    assert size_of(vimc, "Raw Capture 0") == (1920, 1080)


def test_two_outputs_that_one_mode_can_serve_are_both_applied(wire, vimc, install):
    install("full", FULL)
    install("preview", plan("RGB/YUV Capture", 640, 480))
    for name in ("full", "preview"):
        status(wire, name, "applied")
    assert size_of(vimc, "Raw Capture 0") == (1920, 1080)
    assert size_of(vimc, "RGB/YUV Capture") == (640, 480)


def test_a_rate_is_kept_like_a_size(wire, board, install):
    install("first", {"plan": {"source": "sensor-b *", "sink": "capture-1", "fps": 15}})
    status(wire, "first", "applied")
    install(
        "second", {"config": {"intervals": [{"entity": "sensor-b *", "pad": 0, "interval": 30}]}}
    )
    assert "another rate" in status(wire, "second", "shadowed")["message"]
    interval = board.call("interval.get", entity="sensor-b *", pad=0)["interval"]
    assert interval == {"numerator": 1, "denominator": 15}


def test_one_that_waits_for_a_signal_cannot_be_undone(wire, board, knobs, install):
    knobs.plug_hdmi(HdmiSource.NONE)
    install("first", HDMI, config=HDMI["config"] | gain(16)["config"])
    status(wire, "first", "waiting", "signal")
    install("second", gain(32))
    status(wire, "second", "applied")
