"""Profiles keep the region and the orientation that they ask for."""

import pytest

from tests.contract.values import at
from tests.support.application import verdict
from tests.support.pipelines import SENSOR_A
from tests.support.profiles import node_of, size_of, status

FLIPS = ["horizontal_flip", "vertical_flip"]
MIDDLE = {"output": "320x180", "region": "640,360/640x360"}


def to(sink, **more):
    return {"plan": {"source": SENSOR_A, "sink": sink} | more}


def flips_of(board):
    found = board.call("control.get", entity=SENSOR_A, controls=FLIPS)["controls"]
    return [bool(found[name]) for name in FLIPS]


def apply_in_turn(wire, install, *profiles):
    for name, profile in zip("ab", profiles, strict=True):
        install(name, profile)
        status(wire, name, "applied")
    status(wire, "a", "applied")


@pytest.mark.parametrize("order", [1, -1])
def test_two_outputs_keep_their_sizes_and_rate_in_either_order(system, wire, board, install, order):
    both = [to("capture-scaled", output="640x360", fps=30), to("capture-0", output="1280x720")]
    apply_in_turn(wire, install, *both[::order])
    assert [size_of(board, x) for x in ("capture-scaled", "capture-0")] == [(640, 360), (1280, 720)]
    interval = board.call("interval.get", entity=SENSOR_A, pad=0)["interval"]
    assert interval == {"numerator": 1, "denominator": 30}
    assert verdict(system, node_of(board, "capture-scaled")) == "ok"


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("mode", [(1920, 1080), (640, 480)])
def test_a_region_may_come_from_another_mode(wire, board, install, mode, order):
    raw = to("capture-0", output="{}x{}".format(*mode))
    apply_in_turn(wire, install, *[to("capture-scaled", **MIDDLE), raw][::order])
    assert [size_of(board, x) for x in ("capture-scaled", "capture-0")] == [(320, 180), mode]


def test_one_that_moves_the_region_is_shadowed(wire, board, install):
    install("a", to("capture-scaled", **MIDDLE))
    status(wire, "a", "applied")
    before = board.call("pipeline.snapshot")
    moved = [
        at("scaler", 0, target="crop", rect="0,0/640x360"),
        at("scaler", 0, target="compose", rect="0,0/320x180"),
    ]
    formats = [x for x in before["config"]["formats"] if x["entity"] == "scaler"]
    install("b", {"config": {"selections": moved, "formats": formats}})
    assert "another view" in status(wire, "b", "shadowed")["message"]
    assert board.call("pipeline.snapshot") == before


def test_two_orientations_of_one_sensor_contradict_each_other(wire, board, install):
    install("a", to("capture-0", rotate=180))
    status(wire, "a", "applied")
    install("b", to("capture-scaled", rotate=0))
    assert status(wire, "b", "shadowed")["shadowed_by"] == "a"
    assert flips_of(board) == [True, True]


@pytest.mark.parametrize("order", [1, -1])
def test_a_wish_with_no_orientation_goes_with_any(system, wire, board, install, order):
    apply_in_turn(wire, install, *[to("capture-0", rotate=180), to("capture-scaled")][::order])
    assert flips_of(board) == [True, True]
    assert verdict(system, node_of(board, "capture-scaled")) == "ok"


def test_a_configs_flip_has_the_last_word_and_the_formats_follow_it(system, wire, board, install):
    config = {"controls": [{"entity": SENSOR_A, "controls": {"horizontal_flip": False}}]}
    install("x", to("capture-0", rotate=180), config=config)
    status(wire, "x", "applied")
    assert flips_of(board) == [False, True]
    assert verdict(system, node_of(board, "capture-0")) == "ok"
    assert not wire.call("profile.apply", name="x")["changed"]


def test_a_connection_is_not_overruled_by_the_flips_of_the_profile_that_it_replaces(board):
    config = {"controls": [{"entity": SENSOR_A, "controls": dict.fromkeys(FLIPS, True)}]}
    board.call("profile.save", name="x", auto=True, config=config)
    board.call("pipeline.connect", **to("capture-0", mirror=True)["plan"], save="x")
    assert flips_of(board) == [True, False]
