"""mediad on a Jetson, judged by what reaches the chip."""

from unittest.mock import patch

import pytest

from mediad.sim.core.images import Format, Sizes
from mediad.uapi.bus_formats import MEDIA_BUS_FMT as CODE
from mediad.uapi.pixel_formats import V4L2_PIX_FMT as PIXEL
from tests.support.wire import CallFailed
from tests.vendors import jetson
from tests.vendors.jetson import MODES, NODE, SENSOR, Jetson
from tests.vendors.program import TRY

RAW, FULL, FULL_HD, HD = CODE.SRGGB10_1X10, (3280, 2464), (1920, 1080), (1280, 720)
MODE, GAIN, EXPOSURE, RATE = range(0x9A2008, 0x9A200C)
BYPASS, OVERRIDE, STRIDE = 0x9A2064, 0x9A2065, 0x9A206E


def after_argus(app):
    app.set_control(NODE, BYPASS, 1)
    app.set_control(NODE, MODE, 3)
    app.set_video(NODE, 1640, 1232, PIXEL.SRGGB10)


def slowed(app):
    app.set_control(NODE, OVERRIDE, 1)
    app.set_control(NODE, RATE, 5_000_000)


def disagreeing(app):
    app.set_control(SENSOR, MODE, 4)
    app.set_pad(SENSOR, 0, *HD, RAW, TRY)


@pytest.fixture(params=[False, True], ids=["by_size", "by_mode_id"])
def new_board(request):
    return lambda: Jetson(use_sensor_mode_id=request.param)


@pytest.fixture
def app(boot, new_board):
    return boot(new_board())


def delivered(app):
    seen = app.capture(NODE)
    assert seen.frames, seen
    return seen.size, seen.fps


@pytest.mark.parametrize("size", [FULL, (1640, 1232), HD], ids=str)
def test_connect_gives_a_mode_at_its_usual_rate(app, size):
    done = app.connect(SENSOR, NODE, size)
    assert delivered(app) == (size, MODES[size]) == (size, done["fps"])
    assert app.problems(NODE, "error", "warning") == []


@pytest.mark.parametrize("dirty", [after_argus, slowed, disagreeing])
def test_connect_from_a_dirty_state(app, dirty):
    dirty(app)
    done = app.connect(SENSOR, NODE, FULL_HD)
    assert delivered(app) == (FULL_HD, 30) == (FULL_HD, done["fps"])


@pytest.mark.parametrize(("size", "fps"), [(FULL, 10), (HD, 45)], ids=str)
def test_connect_sets_the_rate_through_frame_rate(app, size, fps):
    done = app.connect(SENSOR, NODE, size, fps=fps)
    assert delivered(app) == (size, fps) == (size, done["fps"])


def test_a_rate_alone_chooses_the_mode_that_has_it(app):
    app.connect(SENSOR, NODE, fps=60)
    assert delivered(app) == (HD, 60)


def test_connect_tells_the_true_stride_when_preferred_stride_was_left_set(app):
    app.set_control(NODE, STRIDE, 8192)
    done = app.connect(SENSOR, NODE, FULL)
    assert app.video(NODE).bytesperline == done["output"]["bytesperline"]


@pytest.mark.parametrize(
    "wish", [{"pixelformat": "YUYV"}, {"size": (800, 600)}, {"size": FULL, "fps": 60}], ids=str
)
def test_what_the_sensor_cannot_give_is_refused(app, wish):
    app.set_control(NODE, MODE, 4)
    app.set_video(NODE, *HD, PIXEL.SRGGB10)
    with app.unchanged(), pytest.raises(CallFailed) as refusal:
        app.connect(SENSOR, NODE, **wish)
    assert refusal.value.kind == "rejected", refusal.value.message


def test_reads_set_and_try_nothing(app):
    disagreeing(app)
    with app.unchanged() as calls:
        app.read_everything()
    assert calls == []


def test_a_plan_puts_the_mode_back(app):
    app.set_control(SENSOR, MODE, 4)
    app.set_pad(SENSOR, 0, *HD, RAW)
    app.set_control(SENSOR, RATE, 50_000_000)
    with app.unchanged():
        planned = app.call("pipeline.plan", source=SENSOR, sink=NODE, output={"width": 1920})
    assert planned["output"]["width"] == 1920


def test_a_dry_run_tries_no_format(app):
    with app.unchanged() as calls:
        done = app.connect(SENSOR, NODE, HD, dry_run=True)
    assert {call.name for call in calls} == {"TRY_EXT_CTRLS"}  # The core keeps those apart.
    assert done["untried"] and done["output"]["width"] == 1280


def test_nothing_is_tried_while_it_streams(app):
    with app.streaming(NODE), app.unchanged() as calls:
        app.read_everything()
        app.call("pipeline.check")
        app.wire.fails("busy", "pipeline.connect", source=SENSOR, sink=NODE, output={"width": 1280})
    assert {call.name for call in calls} <= {"REQBUFS"}


def test_a_refused_connect_leaves_the_rate_of_a_running_stream(boot):
    app = boot(Jetson())
    app.set_video(NODE, *HD, PIXEL.SRGGB10)
    app.set_control(NODE, RATE, 60_000_000)
    rates, frame_rate = [], app.board.sensor.frame_rate
    with app.streaming(NODE), patch.object(frame_rate, "apply", rates.append):
        app.wire.fails("busy", "pipeline.connect", source=SENSOR, sink=NODE, output={"width": 1920})
    assert rates == []  # Setting a slower mode clamps the control, which then reaches the chip.


def test_the_check_is_silent_when_all_agrees(app):
    assert app.problems(NODE, "error", "warning", "unknown") == []


def test_the_check_names_both_sizes_when_the_node_and_the_sensor_disagree(app):
    disagreeing(app)
    assert not app.capture(NODE).frames
    assert any("1280x720" in x and "3280x2464" in x for x in app.problems(NODE, "error"))
    app.fix(NODE)
    assert app.capture(NODE).frames


def test_the_check_sees_a_mode_id_that_the_pad_does_not_show(boot):
    app = boot(Jetson(use_sensor_mode_id=True))
    app.set_control(SENSOR, MODE, 4)
    app.set_video(NODE, *FULL, PIXEL.SRGGB10)  # Both now show this, but the mode is 1280x720.
    assert not app.capture(NODE).frames
    assert any("sensor_mode" in x for x in app.problems(NODE, "error", "warning"))


def test_the_check_names_bypass_mode(app):
    app.set_control(NODE, BYPASS, 1)
    assert any("bypass_mode" in x for x in app.problems(NODE, "error"))
    app.fix(NODE)
    assert delivered(app) == (FULL, 21)


@pytest.mark.parametrize("dirty", [after_argus, slowed, disagreeing])
def test_a_snapshot_restores_what_streams(app, dirty):
    app.set_control(NODE, MODE, 4)
    app.set_video(NODE, *HD, PIXEL.SRGGB10)
    for id_, value in {OVERRIDE: 1, RATE: 50_000_000, GAIN: 80}.items():
        app.set_control(NODE, id_, value)
    before, config = app.capture(NODE), app.snapshot()
    app.set_control(NODE, MODE, 0)
    app.set_video(NODE, *FULL, PIXEL.SRGGB10)
    dirty(app)
    app.restore(config)
    assert app.capture(NODE) == before


@pytest.mark.parametrize("dirty", [None, after_argus])
def test_a_saved_wish_returns_at_boot(boot, new_board, dirty):
    boot(new_board()).connect(SENSOR, NODE, HD, fps=45, save="camera")
    app = boot(new_board(), dirty)
    app.wait_for_profile("camera")
    assert delivered(app) == (HD, 45)


@pytest.mark.parametrize("entity", [SENSOR, NODE], ids=["sensor", "node"])
def test_a_profiles_controls_reach_the_chip(boot, entity):
    plan = {"source": SENSOR, "sink": NODE, "output": {"width": 1280, "height": 720}}
    config = {"controls": [{"entity": entity, "controls": {"gain": 100, "exposure": 9000}}]}
    boot(Jetson()).call("profile.save", name="night", auto=True, plan=plan, config=config)
    app = boot(Jetson())
    app.wait_for_profile("night")
    seen = app.capture(NODE)
    assert (seen.gain, seen.exposure) == (100, 9000)
    assert seen.fps == 60  # The stale frame_rate of the first mode must not come with them.


def test_controls_that_were_set_and_then_saved_reach_the_chip(boot):
    app = boot(Jetson())
    app.call("control.set", entity=SENSOR, controls={"gain": 100})
    app.call("profile.save", name="night", auto=True)
    app = boot(Jetson())
    app.wait_for_profile("night")
    assert app.capture(NODE).gain == 100


def test_a_state_that_another_program_left_is_saved_so_that_it_counts(boot):
    app = boot(Jetson())
    app.set_video(NODE, *HD, PIXEL.SRGGB10)
    for id_, value in {GAIN: 100, BYPASS: 1}.items():
        app.set_control(NODE, id_, value)
    app.call("profile.save", name="night", auto=True)
    app = boot(Jetson())
    app.wait_for_profile("night")
    assert (*delivered(app), app.capture(NODE).gain) == (HD, 60, 100)


@pytest.mark.parametrize(
    ("method", "params"),
    [("format.set", {"entity": SENSOR, "pad": 0}), ("video.set", {"entity": NODE})],
)
def test_no_setter_changes_the_mode_under_a_stream(app, method, params):
    with app.streaming(NODE), app.unchanged():
        app.wire.fails("busy", method, **params, format={"width": 1280, "height": 720})


def test_a_gain_leaves_the_rate_of_a_running_stream(app):
    with app.streaming(NODE):
        app.set_control(NODE, RATE, 10_000_000)
        app.call("control.set", entity=SENSOR, controls={"gain": 100})
        assert (app.board.sensor.chip.gain, app.board.sensor.chip.fps) == (100, 10)


def test_modes_that_share_a_size_count_for_the_mode_control(boot, monkeypatch):
    sizes = [FULL, FULL_HD, FULL_HD, (1640, 1232), HD]
    monkeypatch.setattr(jetson, "_SIZES", sizes)
    listed = [Sizes.only(Format(*size, RAW)) for size in sizes]
    monkeypatch.setattr(jetson.Imx219, "sizes", lambda *_: listed)
    app = boot(Jetson(use_sensor_mode_id=True))
    app.connect(SENSOR, NODE, HD)
    assert delivered(app) == (HD, 60)


def test_a_plan_leaves_a_mode_control_waiting(boot):
    app = boot(Jetson(use_sensor_mode_id=True))
    app.connect(SENSOR, NODE, HD)
    app.set_control(SENSOR, MODE, 2)
    with app.unchanged():
        app.call("pipeline.plan", source=SENSOR, sink=NODE, output={"width": 1640})
    assert delivered(app) == (HD, 60)


def test_a_rate_that_a_size_lacks_is_named_as_the_cause(app):
    app.connect(SENSOR, NODE, HD)
    with pytest.raises(CallFailed, match="at 50 frames a second"):
        app.connect(SENSOR, NODE, FULL_HD, fps=50)


def test_a_probe_gets_frames(app):
    assert len(app.call("pipeline.probe", sink=NODE, frames=2)["frames"]) == 2


def test_a_driver_that_no_habit_knows_comes_to_no_harm(boot):
    app = boot(Jetson(driver="acme"))
    with app.unchanged():
        app.call("pipeline.plan", source=SENSOR, sink=NODE, output={"width": 1280})
    with app.streaming(NODE), app.unchanged():
        app.wire.fails("busy", "pipeline.connect", source=SENSOR, sink=NODE, output={"width": 1920})
    app.connect(SENSOR, NODE, HD)
    assert delivered(app) == (HD, 60)


def test_a_dry_run_on_a_driver_that_no_habit_knows_keeps_the_mode(boot):
    app = boot(Jetson(driver="acme"))
    with app.unchanged():
        app.connect(SENSOR, NODE, HD, dry_run=True)
    assert delivered(app) == (FULL, 21)
