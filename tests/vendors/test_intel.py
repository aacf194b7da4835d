"""mediad on Intel's out-of-tree IPU6 driver."""

import pytest

from mediad.uapi.bus_formats import MEDIA_BUS_FMT as CODE
from mediad.uapi.image import V4L2_FIELD
from mediad.uapi.pixel_formats import V4L2_PIX_FMT as PIXEL
from tests.vendors.intel import BACK_ENDS, NODES, PORTS, RAW_SENSOR, YUV_SENSOR, Intel

FULL, HALF, HD = (3280, 2464), (1640, 1232), (1280, 720)
RAW = CODE.SGRBG10_1X10


def wire_up(app, number=0):
    app.link(RAW_SENSOR, 0, PORTS[1], 0)
    app.link(PORTS[1], 1, BACK_ENDS[number], 0)
    app.link(BACK_ENDS[number], 1, NODES[number], 0)
    for name in (RAW_SENSOR, PORTS[1], BACK_ENDS[number]):
        app.set_pad(name, 0, *HALF, RAW)
    app.set_video(NODES[number], *HALF, PIXEL.SGRBG10)


def interlaced_node(app):
    wire_up(app)
    app.set_video(NODES[0], *HALF, PIXEL.SGRBG10, field=V4L2_FIELD.INTERLACED)


def alternate_pad(app):
    wire_up(app)
    app.set_pad(BACK_ENDS[0], 0, *HALF, RAW, field=V4L2_FIELD.ALTERNATE)


def odd_crop(app):
    wire_up(app)
    app.set_crop(BACK_ENDS[0], 1, 0, 1, 640, 480)


def wrong_order(app):
    wire_up(app)
    app.set_video(NODES[0], *HALF, PIXEL.SBGGR10)


def other_camera(app):
    app.link(YUV_SENSOR, 0, PORTS[2], 0)
    app.link(PORTS[2], 1, BACK_ENDS[0], 0)


def idle_node(app):
    wire_up(app, 3)


def delivered(app, number=0):
    seen = app.capture(NODES[number])
    assert seen.frames, seen
    return seen.size, seen.receiver.size, seen.receiver.code, round(seen.fps, 1)


@pytest.mark.parametrize(("back_ends", "number"), [(8, 0), (8, 5), (1, 0)])
@pytest.mark.parametrize("size", [FULL, HALF], ids=str)
def test_connect_from_boot(boot, back_ends, number, size):
    app = boot(Intel(back_ends))
    assert app.connect(RAW_SENSOR, NODES[number], size, fps=20)["fps"] == pytest.approx(20, 0.01)
    assert delivered(app, number) == (size, size, PIXEL.SGRBG10, 20)
    assert app.problems(NODES[number], "error", "warning", "unknown") == []


@pytest.mark.parametrize("dirty", [interlaced_node, alternate_pad, odd_crop, other_camera])
def test_connect_from_a_dirty_state(boot, dirty):
    app = boot(Intel(), dirty)
    app.connect(RAW_SENSOR, NODES[0], HALF)
    assert delivered(app) == (HALF, HALF, PIXEL.SGRBG10, 30)


def test_connect_does_not_leave_the_sensor_waiting_for_an_idle_node(boot):
    app = boot(Intel(), idle_node)
    assert app.connect(RAW_SENSOR, NODES[0], HALF)["displaced"] == [NODES[3]]
    assert delivered(app) == (HALF, HALF, PIXEL.SGRBG10, 30)


@pytest.mark.parametrize("wanted", [None, "UYVY"])
def test_a_yuv_camera_is_stored_as_uyvy_which_the_node_does_not_list(boot, wanted):
    app = boot(Intel())
    app.connect(YUV_SENSOR, NODES[0], HD, wanted)
    assert delivered(app) == (HD, HD, PIXEL.UYVY, 30)


def test_two_cameras_stream_side_by_side(boot):
    app = boot(Intel(), wire_up)
    with app.streaming(NODES[0]):
        app.connect(YUV_SENSOR, NODES[1], HD, "UYVY")
        assert delivered(app, 1) == (HD, HD, PIXEL.UYVY, 30)
        assert app.board.captures[0].witness().frames


def test_a_region_is_cut_by_the_back_end(boot):
    app = boot(Intel())
    region = {"left": 100, "top": 200, "width": 640, "height": 480}
    done = app.connect(RAW_SENSOR, NODES[0], (640, 480), region=region)
    assert delivered(app) == (FULL, (640, 480), PIXEL.SGRBG10, 30)
    assert done["view"] == region
    assert list(app.board.entity(BACK_ENDS[0]).active.rects.values()) == [(100, 200, 640, 480)]


def test_a_region_with_an_odd_top_has_its_true_bayer_order(boot):
    app = boot(Intel())
    app.connect(RAW_SENSOR, NODES[0], (640, 480), region="100,201/640x480")
    (crop,) = app.board.entity(BACK_ENDS[0]).active.rects.values()
    assert delivered(app)[2] == (PIXEL.SBGGR10 if crop.top % 2 else PIXEL.SGRBG10)


def test_reads_and_dry_runs_change_nothing(boot):
    app = boot(Intel(), odd_crop)
    with app.unchanged() as calls:
        app.read_everything()
        assert calls == []
        app.connect(RAW_SENSOR, NODES[1], FULL, dry_run=True)
        assert all(call.is_try or call.name == "REQBUFS" for call in calls)


@pytest.mark.parametrize("dirty", [interlaced_node, alternate_pad, odd_crop, wrong_order])
def test_the_check_agrees_with_streamon_and_its_fix_streams(boot, dirty):
    app = boot(Intel(), dirty)
    assert app.verdict(NODES[0]) != "ok" and app.problems(NODES[0], "error")
    app.fix(NODES[0])
    assert app.capture(NODES[0]).frames


def test_the_check_names_the_node_that_the_sensor_waits_for(boot):
    app = boot(Intel(), idle_node)
    wire_up(app)
    assert not app.capture(NODES[0]).started
    assert any(NODES[3] in x for x in app.problems(NODES[0], "error", "warning"))


def test_a_snapshot_restores_what_streams(boot):
    app = boot(Intel(), odd_crop)
    app.set_video(NODES[0], 640, 480, PIXEL.SBGGR10)
    before, config = app.capture(NODES[0]), app.snapshot()
    interlaced_node(app)
    other_camera(app)
    app.restore(config)
    assert app.capture(NODES[0]) == before


@pytest.mark.parametrize("dirty", [None, other_camera])
def test_a_saved_wish_returns_at_boot(boot, dirty):
    boot(Intel()).connect(RAW_SENSOR, NODES[0], HALF, fps=15, save="camera")
    app = boot(Intel(), dirty)
    app.wait_for_profile("camera")
    assert delivered(app) == (HALF, HALF, PIXEL.SGRBG10, 15)


def test_a_firmware_fault_is_reported_and_changes_nothing(boot):
    app = boot(Intel())
    app.board.needs_power_cycle = True
    with app.unchanged():
        error = app.wire.fails("device_error", "pipeline.connect", source=RAW_SENSOR, sink=NODES[0])
    assert "cannot open" in error.message and "EIO" in error.message
    app.board.needs_power_cycle = False
    app.connect(RAW_SENSOR, NODES[0], HALF)
    assert app.capture(NODES[0]).frames
