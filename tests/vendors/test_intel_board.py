"""The simulated IPU6 does what Intel's out-of-tree driver does."""

import pytest

from mediad.uapi.bus_formats import MEDIA_BUS_FMT as CODE
from mediad.uapi.image import V4L2_COLORSPACE, V4L2_FIELD
from mediad.uapi.media import MEDIA_LNK_FL
from mediad.uapi.pixel_formats import V4L2_PIX_FMT as PIXEL
from tests.support.application import opened
from tests.vendors.intel import BACK_ENDS, NODES, PORTS, RAW_SENSOR, Intel
from tests.vendors.program import TRY, Program, failing

SIZE, RAW = (1640, 1232), CODE.SGRBG10_1X10


def wire_up(app, number):
    app.link(RAW_SENSOR, 0, PORTS[1], 0)
    app.link(PORTS[1], 1, BACK_ENDS[number], 0)
    app.link(BACK_ENDS[number], 1, NODES[number], 0)
    for name in (RAW_SENSOR, PORTS[1], BACK_ENDS[number]):
        app.set_pad(name, 0, *SIZE, RAW)
    app.set_video(NODES[number], *SIZE, PIXEL.SGRBG10)


@pytest.fixture
def app():
    app = Program(Intel())
    wire_up(app, 0)
    return app


@pytest.mark.parametrize("back_ends", [8, 1])
def test_every_port_has_a_link_to_every_back_end_and_all_start_disabled(back_ends):
    board = Program(Intel(back_ends)).board
    for port in PORTS:
        links = board.entity(port).pads[1].links
        assert [x.sink.entity.name for x in links] == BACK_ENDS[:back_ends]
    for link in {link for entity in board.entities.values() for link in entity.links}:
        assert link.flags == MEDIA_LNK_FL.DYNAMIC * (link.sink.entity.name in NODES)


def test_the_crop_gives_the_size_and_an_odd_top_changes_the_order(app):
    assert app.pad(BACK_ENDS[0], 1, TRY) == (0, 0, 0)
    app.set_crop(BACK_ENDS[0], 1, 0, 1, 640, 480)
    assert app.set_pad(BACK_ENDS[0], 1, *SIZE, RAW) == (640, 480, CODE.SBGGR10_1X10)


def test_a_node_lists_one_format_for_each_code_and_has_a_spare_line(app):
    listed = app.pixel_formats(NODES[0], RAW)
    assert not app.has_io_mc(NODES[0])
    assert {PIXEL.SGRBG10, PIXEL.YUYV, PIXEL.Z16} < set(listed) and PIXEL.UYVY not in listed
    found = app.set_video(NODES[0], 640, 480, PIXEL.UYVY)
    assert (found.pixelformat, found.colorspace) == (PIXEL.UYVY, V4L2_COLORSPACE.RAW)
    assert found.plane_fmt[0].sizeimage == 1280 * 481


@pytest.mark.parametrize(
    "wrong", [{"width": 1600}, {"pixel": PIXEL.SBGGR10}, {"field": V4L2_FIELD.INTERLACED}], ids=str
)
def test_streamon_compares_size_code_and_field(app, wrong):
    assert app.capture(NODES[0])[:4] == (True, SIZE, RAW, 30)
    app.set_video(NODES[0], **{"width": 1640, "height": 1232, "pixel": PIXEL.SGRBG10} | wrong)
    assert app.verdict(NODES[0]) == "EINVAL"


def test_the_sensor_waits_for_all_nodes_of_its_pipeline(app):
    wire_up(app, 3)
    with app.streaming(NODES[0]):
        assert not app.board.captures[0].witness().started
        assert app.capture(NODES[3]).started


def test_the_first_open_starts_the_firmware_and_fails_after_a_fault():
    app = Program(Intel())
    with opened(app.system, app.board.node(NODES[0])):
        app.video(NODES[1])
    assert app.board.firmware_starts == 1
    app.board.needs_power_cycle = True
    with failing("EIO"):
        app.video(NODES[1])
