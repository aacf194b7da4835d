"""The simulated Jetson does what NVIDIA's drivers do."""

import pytest

from mediad.uapi import subdev, videodev
from mediad.uapi.bus_formats import MEDIA_BUS_FMT as CODE
from mediad.uapi.controls import V4L2_CTRL_TYPE as TYPE
from mediad.uapi.pixel_formats import V4L2_PIX_FMT as PIXEL
from mediad.uapi.videodev import VIDIOC
from tests.vendors.jetson import MODES, NODE, NVCSI, SENSOR, Jetson
from tests.vendors.program import ACTIVE, TRY, Program, failing

RAW, FULL, HD = CODE.SRGGB10_1X10, (3280, 2464), (1280, 720)
MODE, GAIN, EXPOSURE, RATE = range(0x9A2008, 0x9A200C)
BYPASS, OVERRIDE, HEIGHT_ALIGN, SIZE_ALIGN, STRIDE = *range(0x9A2064, 0x9A2068), 0x9A206E


@pytest.fixture
def app():
    return Program(Jetson())


def test_nvcsi_lists_codes_but_has_no_format(app):
    for pad in (0, 1):
        with failing("ENOTTY"):
            app.pad(NVCSI, pad)
        with failing("ENOTTY"):
            app.set_pad(NVCSI, pad, *HD, RAW)
    query = subdev.v4l2_subdev_mbus_code_enum(1, 1, which=ACTIVE)
    assert app.ioctl(NVCSI, subdev.VIDIOC_SUBDEV.ENUM_MBUS_CODE, query).code != RAW


def test_a_try_selects_the_mode_even_while_streaming_but_leaves_the_ranges(app):
    with app.streaming(NODE):
        app.set_pad(SENSOR, 0, *HD, RAW, TRY)
    assert app.pad(SENSOR, 0) == app.pad(SENSOR, 0, TRY) == (*HD, RAW)
    assert app.describe_control(SENSOR, RATE).maximum == 21_000_000
    seen = app.capture(NODE)
    assert (seen.size, seen.fps, seen.receiver.size, seen.frames) == (HD, 60, FULL, False)
    assert app.describe_control(SENSOR, RATE).maximum == 60_000_000


def test_another_size_gives_the_default_mode_and_a_wrong_code_fails_late(app):
    with failing("EINVAL"):
        app.set_pad(SENSOR, 0, *HD, CODE.UYVY8_1X16, TRY)
    assert app.pad(SENSOR, 0) == (*HD, RAW)
    assert app.set_pad(SENSOR, 0, 1280, 721, RAW, TRY) == (*FULL, RAW)
    assert app.capture(NODE).size == FULL


def test_with_use_sensor_mode_id_the_control_chooses_at_the_next_format():
    app = Program(Jetson(use_sensor_mode_id=True))
    assert app.set_pad(SENSOR, 0, *HD, RAW) == (*FULL, RAW)
    app.set_control(SENSOR, MODE, 4)
    assert app.capture(NODE).size == FULL
    assert app.set_pad(SENSOR, 0, 1920, 1080, RAW, TRY) == (*FULL, RAW)
    assert app.capture(NODE).size == HD
    assert app.set_video(NODE, *HD, PIXEL.SRGGB10).width == 1280
    assert app.capture(NODE).frames


def test_the_node_drives_the_sensor_even_when_it_is_busy(app):
    assert not app.has_io_mc(NODE)
    assert app.pixel_formats(NODE) == [PIXEL.SRGGB10]
    assert app.video_sizes(NODE, PIXEL.SRGGB10) == list(MODES)
    assert app.video_rates(NODE, PIXEL.SRGGB10, *HD) == [60]
    assert app.set_video(NODE, 1920, 1080, PIXEL.YUYV, VIDIOC.TRY_FMT).bytesperline == 3840
    assert app.pad(SENSOR, 0) == (1920, 1080, RAW)
    with app.streaming(NODE), failing("EBUSY"):
        app.set_video(NODE, *HD, PIXEL.SRGGB10)
    assert (app.pad(SENSOR, 0), app.video(NODE).width) == ((*HD, RAW), 3280)


def test_the_interval_cannot_be_set(app):
    query = videodev.v4l2_streamparm(1)
    query.parm.capture.timeperframe = 1, 10
    assert app.ioctl(NODE, VIDIOC.S_PARM, query).parm.capture.timeperframe.denominator == 21
    assert app.set_rate(SENSOR, 10) == app.capture(NODE).fps == 21


def test_controls_reach_the_chip_while_it_streams_or_with_override_enable(app):
    for id_, value in {GAIN: 100, EXPOSURE: 9000, RATE: 10_000_000}.items():
        assert app.describe_control(NODE, id_).type == TYPE.INTEGER64
        app.set_control(NODE, id_, value)
    with app.streaming(NODE):
        app.set_control(SENSOR, GAIN, 50)
        assert app.board.video.witness()[3:6] == (21, 50, 2495)
    app.set_control(NODE, OVERRIDE, 1)
    app.set_video(NODE, *HD, PIXEL.SRGGB10)
    assert app.capture(NODE)[3:6] == (10, 50, 9000)


def test_bypass_mode_starts_the_sensor_and_captures_nothing(app):
    assert app.capture(NODE).frames
    app.set_control(NODE, BYPASS, 1)
    with app.streaming(NODE), failing("EBUSY"):
        app.set_control(NODE, BYPASS, 0)
    seen = app.capture(NODE)
    assert (seen.started, seen.frames) == (True, False)


def test_the_nodes_controls_change_its_layout(app):
    app.set_control(NODE, STRIDE, 8192)
    assert app.video(NODE).bytesperline == 8192
    assert app.set_video(NODE, 1920, 1080, PIXEL.SRGGB10).bytesperline == 8192
    assert app.set_video(NODE, 1920, 1080, PIXEL.SRGGB10, VIDIOC.TRY_FMT).bytesperline == 3840
    app.set_control(NODE, HEIGHT_ALIGN, 16)
    assert app.video(NODE).sizeimage == 8192 * 1088
    app.set_control(NODE, STRIDE, 0)
    app.set_control(NODE, SIZE_ALIGN, 1)
    assert app.video(NODE).sizeimage == 64 * 65536
