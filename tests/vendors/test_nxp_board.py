"""The simulated i.MX8M Plus does what NXP's staging drivers do."""

import pytest

from mediad.uapi import subdev, videodev
from mediad.uapi.buffers import V4L2_BUF_TYPE
from mediad.uapi.bus_formats import MEDIA_BUS_FMT as CODE
from mediad.uapi.image import V4L2_SEL_TGT
from mediad.uapi.pixel_formats import V4L2_PIX_FMT as PIXEL
from mediad.uapi.subdev import VIDIOC_SUBDEV
from mediad.uapi.videodev import VIDIOC
from tests.vendors.nxp import CSI, MODES, NODE, SENSOR, Nxp
from tests.vendors.program import ACTIVE, TRY, Program, failing

UYVY, RGB = CODE.UYVY8_2X8, CODE.RGB565_2X8_LE


@pytest.fixture
def app():
    return Program(Nxp())


def test_the_receiver_passes_calls_on_to_the_sensor(app):
    assert app.set_pad(CSI, 5, 1280, 720, RGB) == app.pad(SENSOR, 0) == (1280, 720, UYVY)
    for request in (VIDIOC_SUBDEV.G_FMT, VIDIOC_SUBDEV.S_FMT):
        assert app.ioctl(CSI, request, subdev.v4l2_subdev_format(ACTIVE, 4)).pad == 0
        with failing("EINVAL"):
            app.ioctl(CSI, request, subdev.v4l2_subdev_format(TRY, 4))
    size = subdev.v4l2_subdev_frame_size_enum(2, 0, UYVY, which=ACTIVE)
    assert app.ioctl(CSI, VIDIOC_SUBDEV.ENUM_FRAME_SIZE, size).max_width == 1280
    with failing("ENOTTY"):
        app.ioctl(CSI, VIDIOC_SUBDEV.ENUM_MBUS_CODE, subdev.v4l2_subdev_mbus_code_enum())


def test_unknown_ioctls_are_einval_and_are_logged():
    app = Program(Nxp(kernel=(5, 4)))
    unknown = {
        VIDIOC_SUBDEV.QUERYCAP: subdev.v4l2_subdev_capability(),
        VIDIOC_SUBDEV.S_CLIENT_CAP: subdev.v4l2_subdev_client_capability(),
        VIDIOC_SUBDEV.G_ROUTING: subdev.v4l2_subdev_routing(),
    }
    for request, argument in unknown.items():
        with failing("EINVAL"):
            app.ioctl(CSI, request, argument)
        with failing("ENOTTY"):
            app.ioctl(SENSOR, request, argument)
    assert len(app.board.log) == 3


def test_streamon_sets_the_sensor_and_only_scales_down(app):
    app.set_pad(SENSOR, 0, 1920, 1080, RGB)
    assert app.set_video(NODE, 1200, 700, PIXEL.YUYV).width == 1200
    assert app.pad(SENSOR, 0) == (1920, 1080, RGB)
    seen = app.capture(NODE)
    assert (seen.size, seen.code, seen.receiver.size) == ((1280, 720), UYVY, (1200, 700))
    app.set_video(NODE, 800, 600, PIXEL.YUYV)
    assert (app.verdict(NODE), app.pad(SENSOR, 0)) == ("EINVAL", (720, 480, UYVY))


def test_the_node_lists_its_own_formats_and_the_sensors_modes(app):
    app.set_pad(SENSOR, 0, 640, 480, CODE.SBGGR8_1X8)
    assert not app.has_io_mc(NODE)
    assert {PIXEL.YUYV, PIXEL.RGB24, PIXEL.NV12} < set(app.pixel_formats(NODE))
    assert app.video_sizes(NODE, PIXEL.NV12) == list(MODES)
    assert app.video_rates(NODE, PIXEL.NV12, 2592, 1944) == [15]
    query = videodev.v4l2_streamparm(V4L2_BUF_TYPE.VIDEO_CAPTURE_MPLANE)
    query.parm.capture.timeperframe = 1, 15
    app.ioctl(NODE, VIDIOC.S_PARM, query)
    app.set_video(NODE, 640, 480, PIXEL.YUYV)
    assert app.capture(NODE).fps == 15


@pytest.mark.parametrize(
    ("kernel", "taken", "refused"), [((5, 4), "CAPTURE", "OUTPUT"), ((5, 10), "OUTPUT", "CAPTURE")]
)
def test_the_later_release_has_its_compose_under_the_output_types(kernel, taken, refused):
    app = Program(Nxp(kernel))

    def compose(side):
        query = videodev.v4l2_selection(V4L2_BUF_TYPE[f"VIDEO_{side}_MPLANE"], V4L2_SEL_TGT.COMPOSE)
        return app.ioctl(NODE, VIDIOC.G_SELECTION, query).r

    assert compose(taken).width == app.video(NODE).width
    with failing("EINVAL"):
        compose(refused)
