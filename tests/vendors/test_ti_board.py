"""The simulated AM62A does what TI's drivers do."""

import ctypes

import pytest

from mediad.uapi import subdev
from mediad.uapi.subdev import VIDIOC_SUBDEV, VIDIOC_SUBDEV_6_3
from tests.vendors import ti
from tests.vendors.program import ACTIVE, Program, failing, rows
from tests.vendors.ti import BRIDGE, IMX390, NODES, OV2312, SHIM, Imx390, Ov2312, Ti

IMAGE = 1600, 1300, ti.SBGGI10_1X10
each_kernel = pytest.mark.parametrize("kernel", [ti.OLDEST, ti.NEWEST], ids=str)


def test_5_10_has_the_number_of_6_3s_routing_but_reads_the_count_elsewhere():
    app, table = Program(Ti(Imx390, ti.OLDEST)), (subdev.v4l2_subdev_route * 4)()
    address = ctypes.addressof(table)
    as_6_3 = subdev.v4l2_subdev_routing_6_3(ACTIVE, 4, address)
    with failing("ENOSPC"):
        app.ioctl(IMX390, VIDIOC_SUBDEV_6_3.G_ROUTING, as_6_3)
    query = (ctypes.c_char * 40)(*ti.ROUTING_5_10.pack(ACTIVE, address, 4))
    app.ioctl(IMX390, VIDIOC_SUBDEV_6_3.G_ROUTING, query)
    assert ti.ROUTING_5_10.unpack(bytes(query))[2] == 2
    assert rows(table[:2]) == [(0, 0, 0, 0, 7), (0, 0, 0, 1, 6)]
    found = app.ioctl(IMX390, VIDIOC_SUBDEV.QUERYCAP, subdev.v4l2_subdev_capability())
    assert found.capabilities == 2
    for request in (VIDIOC_SUBDEV.S_CLIENT_CAP, VIDIOC_SUBDEV.G_ROUTING):
        with failing("ENOTTY"):
            app.ioctl(IMX390, request, subdev.v4l2_subdev_routing())


def test_a_sensor_writes_its_own_table():
    app = Program(Ti(Ov2312))
    app.set_routes(OV2312, (0, 0, 0, 0, 1))
    assert app.routes(OV2312) == [(0, 0, 0, 0, 1), (0, 0, 0, 1, 1)]
    assert Program(Ti(Imx390)).routes(IMX390) == [(0, 0, 0, 0, 1), (0, 0, 0, 1, 0)]


@each_kernel
def test_the_ov2312_has_two_pictures_and_only_the_first_can_be_set(kernel):
    app = Program(Ti(Ov2312, kernel))
    assert app.set_pad(OV2312, 0, *IMAGE) == app.pad(OV2312, 0, stream=1) == IMAGE
    with failing("EINVAL"):
        app.set_pad(OV2312, 0, *IMAGE, stream=1)


@each_kernel
def test_a_context_needs_its_route_and_its_pads_format(kernel):
    app = Program(Ti(Ov2312, kernel))
    assert app.has_io_mc(NODES[0])
    assert (app.verdict(NODES[0]), app.verdict(NODES[1])) == ("EPIPE", "ENODEV")
    with failing("ENXIO"):
        app.set_routes(SHIM, (0, 0, 1, 0, 1), (0, 0, 2, 0, 1))
    app.set_routes(BRIDGE, (0, 0, 1, 0, 1), (0, 1, 1, 1, 1))
    app.set_routes(SHIM, (0, 0, 1, 0, 1), (0, 1, 2, 0, 1))
    for stream in (0, 1):
        app.set_pad(BRIDGE, 0, *IMAGE, stream=stream)
        app.set_pad(SHIM, 0, *IMAGE, stream=stream)
        assert app.verdict(NODES[1]) == "EPIPE"
        app.set_video(NODES[stream], 1600, 1300, ti.SBGGI10)
    seen = app.capture(NODES[1])
    assert (seen.frames, seen.size, seen.fps) == (True, (1600, 1300), 30)
    assert app.board.contexts[1].stream == 1
