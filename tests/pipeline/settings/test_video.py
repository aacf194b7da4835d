"""A video node's input, rectangles and frame interval, and one that pads its lines."""

import pytest

from mediad.sim.system import Simulator
from tests.contract.values import at, per_second, rect
from tests.pipeline.settings.video_nodes import WithGrabber
from tests.support.cli import mediad
from tests.support.pipelines import snapshot

CONFIG = {
    "intervals": [at("grabber", 0, interval=per_second(15))],
    "selections": [at("grabber", 0, target="crop", rect=rect(8, 8, 800, 600))],
    "video": [{"entity": "grabber", "format": {"width": 800, "height": 600}}],
    "inputs": [{"entity": "grabber", "input": "cam*"}],
}
"""The interval needs the input, and the format needs the crop."""


@pytest.fixture
def system():
    return Simulator([WithGrabber()])


def test_they_are_applied_in_an_order_that_works_and_shown_in_the_state(board):
    steps = board.call("pipeline.apply", config=CONFIG, strict=True)["steps"]
    assert [x["step"] for x in steps] == ["inputs[0]", "video[0]", "selections[0]", "intervals[0]"]
    (state,) = (x for x in board.call("device.state")["entities"] if x["entity"] == "grabber")
    assert state["video"][0]["format"]["width"] == 800
    assert state["selections"] == [{"target": "crop", "rect": rect(8, 8, 800, 600)}]
    assert (state["interval"], state["input"]["name"]) == (per_second(15), "Camera")


def test_a_dry_run_tries_none_of_them(board):
    before = snapshot(board)
    assert len(board.call("pipeline.apply", config=CONFIG, dry_run=True)["untried"]) == 4
    board.fails("unsupported", "selection.set", **CONFIG["selections"][0], which="try")
    assert snapshot(board) == before


def test_they_go_through_a_script(daemon, board):
    first = snapshot(board)
    board.call("pipeline.apply", config=CONFIG)
    wanted, script = snapshot(board), mediad(daemon, "export").output
    assert script.index("--set-input=1") < script.index("--set-selection=target=crop,left=8,")
    assert "--set-parm=15" in script
    board.call("pipeline.apply", config=first, strict=True)
    config = mediad(daemon, "import", "-", "--config", stdin=script.encode()).json
    board.call("pipeline.apply", config=config)
    assert snapshot(board) == wanted


def test_the_commands(daemon):
    assert mediad(daemon, "input", "grabber", "--list").lines == ["0 Composite", "1 Camera"]
    assert "no frame interval" in mediad(daemon, "interval", "grabber:0").errors
    assert '0 "Composite", 1 "Camera"' in mediad(daemon, "input", "grabber", "hdmi").errors
    assert mediad(daemon, "input", "grabber", "1").lines == ["1 Camera"]
    assert len(mediad(daemon, "interval", "grabber:0", "--list").lines) == 2
    assert "1/15" in mediad(daemon, "interval", "grabber:0", "15fps").output
    assert "/64x48" in mediad(daemon, "selection", "grabber:0", "crop", "64x48").output


def test_the_size_that_counts_on_a_node_that_pads_is_the_one_asked_for(board):
    def apply(**change):
        config = {"video": [{"entity": "padder", "format": change}]}
        board.call("pipeline.apply", config=config, strict=True, dry_run=True)
        return board.call("pipeline.apply", config=config, strict=True)["changed"]

    assert (apply(width=1366), apply(width=1366), apply(pixelformat="YUYV")) == (True, False, True)
    found, saved = board.call("video.get", entity="padder"), snapshot(board)
    assert (found["format"]["width"], found["picture"]["width"]) == (1368, 1366)
    assert "padder" not in str(saved["selections"])
    assert board.call("video.set", entity="padder", format={"width": 9999})["adjusted"] == ["width"]
    assert apply(width=1368)
    board.call("pipeline.apply", config=saved, strict=True)
    assert board.call("video.get", entity="padder") == found
