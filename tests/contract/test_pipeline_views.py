"""What a node shows: regions, flips, neighbours, and the same picture from any state."""

from random import Random

import pytest

from tests.contract.values import at, brief, per_second, rect
from tests.support.application import verdict
from tests.support.pipelines import SENSOR_A, SENSOR_B, Scrambler, connect, snapshot

SCALED = {"source": SENSOR_A, "sink": "capture-scaled"}
VGA = {"width": 640, "height": 480}


def crop(board, entity, pad):
    return board.call("selection.get", **at(entity, pad), target="crop")["rect"]


def flips(board, entity):
    names = ["horizontal_flip", "vertical_flip"]
    return tuple(board.call("control.get", entity=entity, controls=names)["controls"].values())


def test_stretching_takes_the_whole_view(board):
    planned = connect(board, **SCALED, output=VGA, fit="stretch")
    assert planned["view"] == crop(board, "scaler", 0) == rect(0, 0, 1920, 1080)
    assert brief(board.call("format.get", **at(SENSOR_A, 0))) == "SRGGB10_1X10/1920x1080"


@pytest.mark.parametrize(
    ("orientation", "flipped", "cut", "order"),
    [
        ({"rotate": 0}, (False, False), rect(100, 60, 800, 600), "SRGGB"),
        ({"mirror": True}, (True, False), rect(1020, 60, 800, 600), "SGRBG"),
        ({"rotate": 180}, (True, True), rect(1020, 420, 800, 600), "SBGGR"),
        ({"rotate": 180, "mirror": True}, (False, True), rect(100, 420, 800, 600), "SGBRG"),
    ],
)
def test_a_region_is_where_it_lies_before_the_flips(
    system, board, orientation, flipped, cut, order
):
    board.call("control.set", entity=SENSOR_A, controls={"vertical_flip": True})
    before, wish = snapshot(board), SCALED | {"output": VGA, "region": "100,60/800x600"}
    board.call("pipeline.plan", **wish, **orientation)
    assert snapshot(board) == before
    for named in (orientation, {}):  # Left out, the flips stay.
        planned = connect(board, **wish, **named)
        assert (planned["view"], crop(board, "scaler", 0)) == (rect(100, 60, 800, 600), cut)
        assert flips(board, SENSOR_A) == flipped
        assert board.call("video.get", entity="capture-0")["format"]["pixelformat"] == f"{order}10"
        assert verdict(system, planned["node"]) == "ok"


def test_a_region_gets_the_most_detail_that_the_rate_allows(board):
    wish = SCALED | {"output": {"width": 320, "height": 240}, "region": rect(600, 300, 640, 480)}
    for fps, mode in [(30, "1280x720"), (90, "640x480")]:
        assert connect(board, **wish, fps=fps)["view"] == wish["region"]
        assert brief(board.call("format.get", **at(SENSOR_A, 0))).endswith(mode)


@pytest.mark.parametrize(
    ("wish", "nearest"),
    [
        ({"region": "1500,0/800x600", "output": VGA}, rect(1120, 0, 800, 600)),
        ({"region": "800,400/320x240", "output": VGA}, rect(640, 280, 640, 480)),
        ({"region": "0,0/640x480", "output": VGA, "fps": 60}, rect(320, 180, 640, 480)),
        ({"region": "0,0/640x480", "sink": "capture-0"}, rect(320, 180, 1280, 720)),
    ],
    ids=["outside", "too small to fill the size", "too slow", "nothing crops"],
)
def test_a_region_that_cannot_be_met_is_refused_with_the_nearest(board, wish, nearest):
    error = board.fails("rejected", "pipeline.plan", **SCALED | wish)
    assert error.data["nearest"] == nearest
    assert "({left},{top})/{width}x{height}".format_map(nearest) in error.message
    assert connect(board, **SCALED | wish | {"region": nearest})["view"] == nearest


def test_a_turn_that_nothing_can_make_is_refused(board):
    assert "rotate by 90" in board.fails("rejected", "pipeline.plan", **SCALED, rotate=90).message
    for bad in ({"rotate": 45}, {"rotate": False}, {"region": "640x480"}, {"region": "0,0/0x8"}):
        board.fails("invalid_params", "pipeline.plan", **SCALED, **bad)


def test_a_neighbours_rate_is_kept_or_its_loss_is_said(board):
    connect(board, SENSOR_A, "capture-0", output={"width": 1920, "height": 1080}, fps=30)
    second = SCALED | {"output": {"width": 640, "height": 360}}
    kept = connect(board, **second, strict=True)
    assert (kept["fps"], kept["resized"]) == (30, [])
    assert (
        "capture-0"
        in board.fails("rejected", "pipeline.plan", **second, fps=15, strict=True).message
    )
    planned = connect(board, **second, fps=15)
    assert [(x["entity"], x["fps_before"], x["fps_after"]) for x in planned["resized"]] == [
        ("capture-0", 30, 15)
    ]
    assert '"capture-0" goes from 30 to 15 frames a second' in planned["remarks"][-1]


def test_an_idle_branch_that_a_plan_has_set_up_has_no_say_in_the_next(board):
    connect(board, **SCALED, output={"width": 1920, "height": 1080}, fps=15)
    planned = connect(board, **SCALED, output=VGA, fps=90, strict=True)
    assert (planned["fps"], planned["resized"]) == (90, [])


@pytest.mark.parametrize("source", [SENSOR_A, SENSOR_B])
def test_the_same_wish_gives_the_same_picture_from_any_state(system, board, source):
    def picture(wish):
        planned = connect(board, source, "capture-scaled", rotate=0, **wish)
        assert verdict(system, planned["node"]) == "ok"
        sent = brief(board.call("format.get", **at(source, 0)))
        interval = board.call("interval.get", **at(source, 0))["interval"]
        assert interval == per_second(planned["fps"])
        return sent, interval, crop(board, "scaler", 0), brief({"format": planned["output"]})

    wishes = [{}, {"output": VGA}, {"fps": 30}, {"output": {"pixelformat": "RGB24", "width": 400}}]
    first, scrambler = [picture(x) for x in wishes], Scrambler(board, Random(source))
    for wish, expected in zip(wishes, first, strict=True):
        for _ in range(8):
            scrambler.change()
        for node in ("capture-0", "capture-1", "capture-fixed"):  # So that none is a neighbour.
            board.call("video.set", entity=node, format={"width": 18})
        assert picture(wish) == expected


def test_a_raw_neighbour_keeps_its_view_when_the_sensor_is_turned(board):
    board.call("pipeline.connect", source="sensor-a *", sink="capture-0")
    wish = {"source": "sensor-a *", "sink": "capture-scaled", "region": "320,180/1280x720"}
    (change,) = board.call("pipeline.connect", **wish, rotate=180)["resized"]
    assert (change["after"]["pixelformat"], change["after"]["width"]) == ("SBGGR10", 1920)
    assert change["flipped"]
    assert "view_after" not in change


def test_a_dry_run_says_that_it_has_not_tried_a_flip(vimc):
    wish = {"source": "Sensor A", "sink": "RGB/YUV Capture", "mirror": True}
    untried = vimc.call("pipeline.connect", **wish, dry_run=True)["untried"]
    assert "flipped Bayer order" in untried[0]
