"""mediad on NXP's staging ISI driver, where the node decides and STREAMON sets the sensor."""

import pytest

from mediad.uapi.bus_formats import MEDIA_BUS_FMT as CODE
from mediad.uapi.pixel_formats import V4L2_PIX_FMT as PIXEL
from tests.support.wire import CallFailed
from tests.vendors import nxp
from tests.vendors.nxp import CSI, ISI, NODE, SENSOR, Nxp

HD, FULL_HD, FULL = (1280, 720), (1920, 1080), (2592, 1944)


def slow_and_raw(app):
    app.set_pad(SENSOR, 0, *FULL, CODE.SBGGR8_1X8)


def unlinked(app):
    app.link(CSI, 4, ISI, 0, enabled=False)


@pytest.fixture(params=[(5, 4), (5, 10)], ids=["5.4", "5.10"])
def new_board(request):
    return lambda: Nxp(request.param)


@pytest.fixture
def app(boot, new_board):
    return boot(new_board())


def delivered(app):
    seen = app.capture(NODE)
    assert seen.frames, seen
    return seen.receiver.size, seen.receiver.code, seen.fps


@pytest.mark.parametrize(
    ("size", "pixel", "fps"),
    [(HD, "YUYV", 30), (FULL_HD, "NV12", 30), (FULL, "RGB24", 15)],
    ids=str,
)
def test_connect_gives_a_mode_in_any_of_the_nodes_formats(app, size, pixel, fps):
    done = app.connect(SENSOR, NODE, size, pixel)
    assert delivered(app) == (size, PIXEL[pixel], fps)
    assert done["fps"] == fps
    assert app.problems(NODE, "error", "warning") == []


def test_connect_sets_the_rate(app):
    assert app.connect(SENSOR, NODE, HD, "YUYV", fps=15)["fps"] == 15
    assert delivered(app) == (HD, PIXEL.YUYV, 15)


@pytest.mark.parametrize("dirty", [slow_and_raw, unlinked])
def test_connect_from_a_dirty_state(app, dirty):
    dirty(app)
    app.connect(SENSOR, NODE, HD, "YUYV", fps=30)
    assert delivered(app) == (HD, PIXEL.YUYV, 30)


def test_a_size_just_below_a_mode_is_scaled_down(app):
    app.connect(SENSOR, NODE, (1200, 676), "YUYV")
    assert delivered(app) == ((1200, 676), PIXEL.YUYV, 30)
    assert app.pad(SENSOR, 0)[:2] == HD


@pytest.mark.parametrize(
    "wish",
    [
        {"size": (800, 600)},  # At STREAMON the sensor would take 720x480, whatever it was set to.
        {"size": (4000, 3000)},
        {"format": {"code": "SBGGR8_1X8"}},
        {"size": (640, 360), "format": {"width": 1280, "height": 720}},
    ],
    ids=str,
)
def test_what_streamon_would_undo_is_refused(app, wish):
    with app.unchanged(), pytest.raises(CallFailed) as refusal:
        app.connect(SENSOR, NODE, **wish)
    assert refusal.value.kind == "rejected", refusal.value.message


def test_a_sensor_that_lacks_the_code_that_streamon_sets_is_refused(boot, monkeypatch):
    monkeypatch.setattr(nxp, "_CODES", (CODE.SBGGR8_1X8,))
    app = boot(Nxp((5, 10)), slow_and_raw)
    with pytest.raises(CallFailed) as refusal:
        app.connect(SENSOR, NODE, HD, "YUYV")
    assert refusal.value.kind == "rejected"


def test_reads_set_and_try_nothing(app):
    slow_and_raw(app)
    with app.unchanged() as calls:
        app.read_everything()
    assert calls == []


def test_a_dry_run_changes_nothing(app):
    slow_and_raw(app)
    with app.unchanged() as calls:
        done = app.connect(SENSOR, NODE, HD, "YUYV", dry_run=True)
    assert done["output"]["width"] == 1280
    assert all(call.is_try or call.name == "REQBUFS" for call in calls)


def test_the_kernels_log_does_not_grow(app):
    def work():
        app.read_everything()
        app.call("subdev.capabilities", entity=CSI)
        app.call("pipeline.check")
        return len(app.board.log)

    assert work() == work() <= 2


def test_the_isis_missing_node_is_not_blamed_on_the_sensor(app):
    app.set_video(NODE, 640, 480, PIXEL.YUYV)
    found = app.call("pipeline.check")["problems"]
    assert [x["message"] for x in found if "failed to probe" in x["message"]] == []


def test_the_check_does_not_mind_a_sensor_that_streamon_will_set(app):
    slow_and_raw(app)
    app.set_video(NODE, *HD, PIXEL.YUYV)
    assert app.problems(NODE, "error") == []
    assert app.verdict(NODE) == "ok"


def test_the_check_knows_that_the_isi_cannot_enlarge(app):
    app.set_pad(SENSOR, 0, *HD, CODE.UYVY8_2X8)
    app.set_video(NODE, 800, 600, PIXEL.YUYV)
    problems = app.problems(NODE, "error")
    assert app.verdict(NODE) == "EINVAL"
    assert any("800x600" in x and "720x480" in x for x in problems), problems
    app.fix(NODE)
    assert app.verdict(NODE) == "ok"


def test_a_disabled_link_is_found_and_fixed(app):
    app.set_video(NODE, *HD, PIXEL.YUYV)
    unlinked(app)
    assert app.problems(NODE, "error") and app.verdict(NODE) == "EINVAL"
    app.fix(NODE)
    assert app.verdict(NODE) == "ok"


def test_a_snapshot_restores_what_streams(app):
    app.set_video(NODE, *HD, PIXEL.NV12)
    app.set_rate(SENSOR, 15)
    before, config = app.capture(NODE), app.snapshot()
    app.set_video(NODE, *FULL_HD, PIXEL.YUYV)
    app.set_rate(SENSOR, 30)
    app.capture(NODE)
    app.restore(config)
    assert app.capture(NODE) == before


def test_a_snapshot_restores_a_code_that_the_receiver_would_replace(app):
    slow_and_raw(app)
    config = app.snapshot()
    app.set_pad(SENSOR, 0, *HD, CODE.UYVY8_2X8)
    app.restore(config)
    assert app.pad(SENSOR, 0) == (*FULL, CODE.SBGGR8_1X8)


@pytest.mark.parametrize("dirty", [None, slow_and_raw])
def test_a_saved_wish_returns_at_boot(boot, new_board, dirty):
    boot(new_board()).connect(SENSOR, NODE, HD, "YUYV", fps=15, save="camera")
    app = boot(new_board(), dirty)
    app.wait_for_profile("camera")
    assert delivered(app) == (HD, PIXEL.YUYV, 15)


def test_a_saved_snapshot_returns_at_boot(boot, new_board):
    app = boot(new_board())
    app.set_video(NODE, *HD, PIXEL.YUYV)
    app.call("control.set", entity=SENSOR, controls={"analogue_gain": 99})
    before = app.capture(NODE)
    app.call("profile.save", name="camera", auto=True)
    app = boot(new_board())
    app.wait_for_profile("camera")
    assert app.capture(NODE) == before
    assert before.gain == 99


def test_a_stream_is_not_disturbed(app):
    app.set_video(NODE, *HD, PIXEL.YUYV)
    with app.streaming(NODE), app.unchanged():
        app.read_everything()
        with pytest.raises(CallFailed) as refusal:
            app.connect(SENSOR, NODE, FULL_HD, "YUYV")
    assert refusal.value.kind == "busy", refusal.value.message
