"""Each section of a config has a row, and everything that derives from the table serves it."""

import shlex
from unittest.mock import Mock

import pytest

from mediad.kernel.media import MediaDevice
from mediad.mediactl.exporting import export_script
from mediad.mediactl.importing import import_script
from mediad.model.device.state import DeviceState
from mediad.model.settings.config import SECTIONS, Config
from mediad.pipeline.apply.configs import apply
from mediad.pipeline.settings.table import ROWS
from mediad.sim.system import Simulator
from tests.contract.values import DECODER, HDMI, at, link, per_second, rect, route
from tests.pipeline.settings.video_nodes import WithGrabber
from tests.support.pipelines import SENSOR_A, snapshot

SAMPLES = {
    "links": link(HDMI, 0, "mux", 2, True),
    "routing": {"entity": "mux", "routes": [route(1, 0, 3, 0)]},
    "edid": {"entity": HDMI, "pad": 0, "edid": "720p60"},
    "timings": {"entity": HDMI, "timings": {"width": 1920, "height": 1080}},
    "standards": {"entity": DECODER, "standard": "NTSC"},
    "formats": at(SENSOR_A, 0, format={"width": 1280, "height": 720}),
    "selections": at("scaler", 0, target="crop", rect=rect(8, 8, 320, 240)),
    "intervals": at(SENSOR_A, 0, interval=per_second(15)),
    "controls": {"entity": SENSOR_A, "controls": {"horizontal_flip": 1}},
    "inputs": {"entity": "grabber", "input": 1},
    "video": {"entity": "capture-0", "format": {"pixelformat": "RGB24", "width": 320}},
}
"""For each section, a setting that the test board does not start with."""

TOO_MUCH_GAIN = {"entity": SENSOR_A, "controls": {"analogue_gain": 99999}, "strict": True}
"""Fails, in the last phase."""


@pytest.fixture
def system():
    """The test board, with a video node that has inputs."""
    return Simulator([WithGrabber()])


@pytest.fixture
def knobs(system):
    return system.boards[0].knobs


@pytest.fixture(params=SECTIONS)
def section(request, board):
    board.call("edid.set", entity=HDMI, edid="00ffffffffffff00" + "00" * 119 + "06")
    board.call("timings.set", entity=HDMI, timings={})  # The kernel drops their first labels.
    return request.param


def differing(board, config):
    return [x["step"] for x in board.call("pipeline.diff", config=config)["differences"]]


def test_the_rows_are_the_sections():
    assert sorted(ROWS) == sorted(SECTIONS)


def test_diff_sees_it_and_apply_sets_it(board, section):
    config = {section: [SAMPLES[section]]}
    assert differing(board, config) == [f"{section}[0]"]
    assert board.call("pipeline.apply", config=config)["changed"]
    assert differing(board, config) == []


def test_a_snapshot_holds_it_and_it_changes_only_what_its_row_says(board, section):
    before = snapshot(board)
    board.call("pipeline.apply", config={section: [SAMPLES[section]]})
    changed = {name for name, settings in snapshot(board).items() if settings != before.get(name)}
    assert {section} <= changed <= ROWS[section].resets
    board.call("pipeline.apply", config=before)
    assert snapshot(board) == before


def test_undo_restores_it(board, knobs, section):
    before, config = snapshot(board), {"controls": [TOO_MUCH_GAIN]}
    config[section] = [SAMPLES[section], *config.get(section, ())]
    knobs.reset_counters()
    assert board.fails("adjusted", "pipeline.apply", config=config).data["restored"]
    assert knobs.read("sets") >= 4  # Each of the two, there and back.
    assert snapshot(board) == before


def test_it_is_exported_and_imported_again(board, section):
    config = {section: [SAMPLES[section]]}
    state = DeviceState(**board.call("device.state"))
    imported = import_script(export_script(Config(**config), None, state), lambda _: state.topology)
    assert imported.problems == []
    board.call("pipeline.apply", config=imported.config.model_dump())
    assert differing(board, config) == []


def test_a_script_has_the_order_of_an_apply(board):
    controls = {"exposure": 500, "vertical_blanking": 2500, "horizontal_flip": 1}
    config = {"controls": [{"entity": SENSOR_A, "controls": controls}]}
    config |= {name: [SAMPLES[name]] for name in ("video", "formats")}
    state = DeviceState(**board.call("device.state"))
    lines = export_script(Config(**config), None, state).splitlines()[2:]
    applied = board.call("pipeline.apply", config=config)["steps"]
    order = ["horizontal_flip", "1280", "RGB", "vertical_blanking", "exposure"]
    for word, line, step in zip(order, lines, applied, strict=True):
        assert word in shlex.split(line)[-1]
        assert word in str(step["wanted"])


def test_the_undo_record_holds_only_what_the_change_can_touch(system, board):
    journal, device = Mock(), MediaDevice(system, system.discover()[0])
    in_place = {name: snapshot(board)[name] for name in ("links", "routing")}
    apply(device, Config(**in_place, formats=[SAMPLES["formats"]]), journal=journal)
    device.close()
    (record,) = journal.record.call_args.args
    assert {path.partition("[")[0] for path, _ in record.settings()} == {
        *("formats", "selections", "intervals", "controls")
    }
