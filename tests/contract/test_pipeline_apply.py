"""pipeline.apply, diff and snapshot."""

import random

from mediad.uapi.subdev import VIDIOC_SUBDEV
from tests.contract.values import HDMI, at, brief, image, link, node_of, rect, route
from tests.support.application import streaming, verdict
from tests.support.pipelines import LONG_CONFIG, SENSOR_A, SENSOR_B, Scrambler, snapshot
from tests.support.wire import eventually


def apply(wire, config, **params):
    return wire.call("pipeline.apply", config=config, **params)


def differences(wire, config):
    return wire.call("pipeline.diff", config=config)["differences"]


def test_items_run_in_the_order_that_drivers_need(system, board):
    applied = apply(board, LONG_CONFIG, strict=True)
    assert [step["step"] for step in applied["steps"]] == [
        *("links[0]", "links[1]", "routing[0]", "controls[0]"),
        *("formats[3]", "intervals[0]", "formats[2]"),
        *("formats[1]", "selections[1]", "selections[0]", "formats[0]"),
        *("video[0]", "video[1]", "controls[0]"),
    ]
    assert differences(board, LONG_CONFIG) == []
    assert verdict(system, node_of(board, "capture-scaled")) == "ok"


def test_what_is_in_place_is_not_written_so_it_succeeds_while_streaming(system, board, knobs):
    apply(board, LONG_CONFIG)
    everything = snapshot(board)
    with streaming(system, node_of(board, "capture-scaled")):
        knobs.reset_counters()
        for config in (LONG_CONFIG, everything):
            assert {x["outcome"] for x in apply(board, config)["steps"]} == {"in_place"}
        assert knobs.read("sets") == 0
        change = {"formats": [at("scaler", 0, format={"width": 320})]}
        assert board.fails("busy", "pipeline.apply", config=change).data["restored"]


def test_what_an_earlier_step_resets_is_set_again(board):
    crop = at("scaler", 0, target="crop", rect=rect(0, 0, 64, 48))
    apply(board, {"selections": [crop]})
    config = {"selections": [crop], "formats": [at("scaler", 0, format={"width": 800})]}
    assert [x["outcome"] for x in apply(board, config)["steps"]] == ["written", "written"]
    assert differences(board, config) == []


def test_the_read_back_sees_what_a_later_step_undid(vimc):
    config = {"formats": [at("Scaler", 0, format={"width": 320})]}
    config["selections"] = [at("Scaler", 0, target="crop", rect={"width": 400})]
    assert apply(vimc, config)["adjusted"] == ["selections[0].width"]
    controls = {"entity": "Sensor A", "controls": {"brightness": 999}}
    assert apply(vimc, {"controls": [controls]})["adjusted"] == ["controls[0].brightness"]


def test_strict_restores_everything_side_effects_included(board):
    board.call("control.set", entity=SENSOR_A, controls={"exposure": 1000})  # The mode clamps it.
    board.call("format.set", **at("mux", 1), format=image("SBGGR8_1X8", 320, 240))
    board.call("selection.set", **at("scaler", 0), target="crop", rect=rect(2, 2, 64, 48))
    before = snapshot(board)
    config = LONG_CONFIG | {"video": [{"entity": "capture-0", "format": {"width": 99999}}]}
    error = board.fails("adjusted", "pipeline.apply", config=config, strict=True)
    assert (error.data["step"], error.data["restored"]) == ("video[0]", True)
    assert snapshot(board) == before
    assert apply(board, config)["adjusted"] == ["video[0].width"]


def test_a_failed_restore_says_exactly_what_is_left(board, knobs):
    before = snapshot(board)
    config = {
        "formats": [at(x, 0, format={"width": 1280, "height": 960}) for x in (SENSOR_B, "mux")]
    }
    with knobs.failing(2, ioctl=VIDIOC_SUBDEV.S_FMT, forever=True):
        error = board.fails("device_error", "pipeline.apply", config=config)
    assert not error.data["restored"]
    left = {x["target"] for x in error.data["left_changed"]}
    assert f'format of "{SENSOR_B}":0' in left
    assert left - {f'crop of "{SENSOR_B}":0'} == {x["target"] for x in differences(board, before)}


def test_all_is_validated_before_anything_is_written(board, knobs):
    knobs.reset_counters()
    for kind, more in [
        ("not_found", {"standards": [{"entity": "nobody", "standard": "PAL"}]}),
        ("not_found", {"controls": [{"entity": SENSOR_A, "controls": {"exposur": 1}}]}),
        ("rejected", {"links": [link(SENSOR_A, 0, "mux", 0, False)]}),
        ("read_only", {"formats": [at("bridge", 0, format={"width": 32})]}),
        ("invalid_params", {"links": [link(HDMI, 0, "mux", 2, x) for x in (True, False)]}),
        ("invalid_params", {"formats": [at("mux", 0, format={"width": x}) for x in (32, 64)]}),
    ]:
        error = board.fails(kind, "pipeline.apply", config=LONG_CONFIG | more)
        assert f"{next(iter(more))}[" in error.message
    assert knobs.read("sets") == 0


def test_a_client_that_disconnects_does_not_interrupt_it(daemon, board, knobs):
    leaver = daemon.connect(device="mediad-test")
    knobs.reset_counters()
    with knobs.delaying(60_000, VIDIOC_SUBDEV.S_ROUTING):
        leaver.send(leaver.request("pipeline.apply", config=LONG_CONFIG))
        eventually(lambda: knobs.read("sets") >= 3)  # Two links, and now the routes.
        leaver.close()
        board.call("server.info")
    assert differences(board, LONG_CONFIG) == []


def test_a_dry_run_starts_from_active_state_and_says_what_it_could_not_try(board, knobs):
    board.call("format.set", **at("scaler", 0), format={"width": 200, "height": 100})
    config = {
        "links": [link(HDMI, 0, "mux", 2, True)],
        "routing": [{"entity": "mux", "routes": [route(2, 0, 3, 0)]}],
        "formats": [at("mux", 2, format={"width": 99999})],
        "selections": [at("scaler", 0, target="crop", rect=rect(2, 0, 400, 50))],
    }
    knobs.reset_counters()
    tried = apply(board, config, dry_run=True)
    assert (tried["changed"], tried["untried"], knobs.read("sets")) == (False, ["links[0]"], 0)
    assert rect(0, 0, 200, 50) in [step["value"] for step in tried["steps"]]
    applied = apply(board, config)
    assert applied["adjusted"] == tried["adjusted"]
    assert [x["value"] for x in applied["steps"][1:]] == [x["value"] for x in tried["steps"][1:]]


def test_diff_names_the_fields_with_both_values(board):
    (found,) = differences(
        board, {"formats": [at(SENSOR_B, 0, format=image("UYVY8_1X16", 32, 480))]}
    )
    assert (found["step"], found["fields"], found["wanted"]["width"]) == (
        "formats[0]",
        ["width"],
        32,
    )
    assert brief({"format": found["value"]}) == "UYVY8_1X16/640x480"


def test_a_snapshot_undoes_any_scramble(vimc, board):
    for wire in (vimc, board):
        scrambler = Scrambler(wire, random.Random(2))
        for _ in range(3):
            saved = snapshot(wire)
            for _ in range(20):
                scrambler.change()
            scrambled = snapshot(wire)
            assert scrambled != saved
            apply(wire, saved, strict=True)
            assert snapshot(wire) == saved
            apply(wire, scrambled, strict=True)
