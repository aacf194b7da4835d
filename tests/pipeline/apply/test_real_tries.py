"""Drivers that take a try for real, as Jetson's do, with the habit that says so and without."""

import pytest

from mediad.sim.system import Simulator
from tests.contract.values import node_of
from tests.support.application import streaming
from tests.support.daemon import DaemonThread
from tests.support.tracing import traced
from tests.vendors.jetson import NODE, SENSOR, Jetson

KNOWN, UNKNOWN = "tegra-camrtc-capture-vi", "acme"
FULL, SMALL = (3280, 2464), {"width": 1280, "height": 720}
PAD = {"entity": SENSOR, "pad": 0, "format": SMALL}
VIDEO = {"entity": NODE, "format": SMALL}
TRIES = {
    "format.set": PAD | {"which": "try"},
    "video.set": VIDEO | {"which": "try"},
    "pipeline.run": {"steps": [PAD | {"type": "pad", "which": "try"}]},
}


@pytest.fixture(params=[KNOWN, UNKNOWN])
def system(request):
    return Simulator([Jetson(driver=request.param)])


@pytest.fixture
def wire(system):
    """A connection to a daemon that knows, by a habit or from a first try, that tries are real."""
    with DaemonThread(system) as daemon:
        wire = daemon.connect()
        if wire.call("device.list")["devices"][0]["driver"] == UNKNOWN:
            wire.call("video.set", **TRIES["video.set"])
        assert system.boards[0].sensor.mode == FULL
        yield wire


@pytest.mark.parametrize("method", TRIES)
def test_with_full_access_an_idle_entity_is_tried_and_put_back(system, wire, method):
    assert "1280" in str(wire.call(method, **TRIES[method]))
    assert system.boards[0].sensor.mode == FULL


@pytest.mark.parametrize("method", TRIES)
def test_a_streaming_entity_is_not_tried(system, wire, method):
    with streaming(system, node_of(wire, NODE)), traced(system) as calls:
        error = wire.fails("busy", method, **TRIES[method])
    assert "is in use" in error.message
    assert {call.name for call in calls} == {"REQBUFS"}


def test_a_dry_run_says_what_it_has_not_tried(system, wire):
    with traced(system) as calls:
        done = wire.call(
            "pipeline.apply", config={"formats": [PAD], "video": [VIDEO]}, dry_run=True
        )
    assert [step["outcome"] for step in done["steps"]] == ["untried", "untried"]
    assert all("take the try for real" in step["reason"] for step in done["steps"])
    assert calls == []


def test_a_capture_command_does_without_tries(system, wire):
    with traced(system) as calls:
        found = wire.call("pipeline.command", sink=NODE, tool="gstreamer")
    assert "width=3280,height=2464" in found["command"]
    assert calls == []


def test_a_run_keeps_its_real_steps_around_a_try(system, wire):
    real = {"type": "pad", **PAD, "format": {"width": 1920, "height": 1080}}
    wire.call("pipeline.run", steps=[real, *TRIES["pipeline.run"]["steps"]])
    assert system.boards[0].sensor.mode == (1920, 1080)
