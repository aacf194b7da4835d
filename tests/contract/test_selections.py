"""selection.*"""

from tests.contract.values import SENSOR_A, at, brief, rect

SINK, SOURCE = at("scaler", 0), at("scaler", 1)


def rects(wire, pad, **more):
    return {
        s["target"]: s["rect"] for s in wire.call("selection.list", **pad, **more)["selections"]
    }


def test_a_pad_lists_the_targets_that_it_has(board):
    array = rect(8, 8, 1920, 1080)
    assert rects(board, SENSOR_A) == {
        "crop": array,
        "crop_default": array,
        "crop_bounds": array,
        "native_size": rect(0, 0, 1936, 1096),
    }
    assert list(rects(board, SOURCE)) == ["crop", "crop_default", "crop_bounds"]
    assert rects(board, at("mux", 0)) == {}
    assert board.call("selection.get", **SENSOR_A) == {"target": "crop", "rect": array}
    board.fails("unsupported", "selection.get", **SOURCE, target="compose")
    board.fails("unsupported", "selection.set", **SENSOR_A, rect={"left": 0})


def test_a_rectangle_is_adjusted_as_its_flags_say_and_resets_what_follows(board):
    def crop(flags=(), **wish):
        chosen = board.call("selection.set", **SINK, rect=wish, flags=list(flags))
        return chosen["rect"], sorted(chosen["adjusted"])

    assert crop(left=10, top=20, width=300, height=200) == (rect(10, 20, 300, 200), [])
    assert crop(left=-5, width=301) == (rect(0, 20, 300, 200), ["left", "width"])
    assert crop(["ge"], width=301) == (rect(0, 20, 302, 200), ["width"])
    assert crop(["le"], width=9999) == (rect(0, 20, 640, 200), ["width"])
    too_wide = board.fails("rejected", "selection.set", **SINK, rect={"width": 700}, flags=["ge"])
    assert too_wide.data["errno"] == "ERANGE"

    board.call("selection.set", **SINK, target="compose", rect={"width": 320, "height": 100})
    assert brief(board.call("format.get", **SOURCE)) == "UYVY8_1X16/320x100"
    assert crop(["keep_config"], width=100) == (rect(0, 20, 320, 200), ["width"])
    assert rects(board, SINK)["compose"] == rect(0, 0, 320, 100)
    crop(width=100)
    assert rects(board, SINK)["compose"] == rect(0, 0, 100, 200)


def test_neither_strict_nor_try_leaves_a_trace(daemon, board):
    board.call("selection.set", **SINK, target="compose", rect={"width": 320})
    board.call("selection.set", **SOURCE, rect=rect(4, 4, 100, 100))
    before = board.call("device.state")

    board.fails("adjusted", "selection.set", **SINK, rect={"width": 501}, strict=True)
    board.call("selection.set", **SINK, rect={"width": 64}, which="try")

    assert board.call("device.state") == before
    assert rects(board, SINK, which="try")["compose"] == rect(0, 0, 64, 480)
    other = daemon.connect(device="mediad-test")
    assert rects(other, SINK, which="try")["crop"] == rect(0, 0, 640, 480)
