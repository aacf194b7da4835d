"""Enumerations that are indexed by one table of modes, as in Rockchip's kernels."""

import pytest

from mediad.sim.core.images import Format, Interval
from mediad.sim.demo import demo_boards
from mediad.uapi.bus_formats import MEDIA_BUS_FMT as CODE
from mediad.uapi.subdev import VIDIOC_SUBDEV
from tests.kernel.opening import named, subdev_of
from tests.pipeline.boards import opened
from tests.vendors.imx415 import SENSOR, LoneImx415
from tests.vendors.nxp import CSI, MODES, Nxp

TEN, TWELVE = "SGBRG10_1X10", "SGBRG12_1X12"


def widths(subdev, code):
    return [size.max_width for size in subdev.sizes(0, 0, code)]


def rates(subdev, code, width, height):
    mode = subdev.get_format(0).model_copy(update={"code": code, "width": width, "height": height})
    return [x.denominator / x.numerator for x in subdev.intervals(0, 0, mode)]


def test_the_imx415s_lists_are_whole_and_true():
    sensor = subdev_of(LoneImx415(), SENSOR)
    assert (widths(sensor, TEN), widths(sensor, TWELVE)) == ([3864], [3864, 1944])
    assert widths(sensor, "UYVY8_1X16") == []
    assert [x.code for x in sensor.codes(0)] == [TEN, TWELVE]
    assert rates(sensor, TEN, 3864, 2192) == [30, 20]
    assert rates(sensor, TWELVE, 3864, 2192) == [30, 15]
    assert rates(sensor, TWELVE, 1944, 1097) == [30, 60]
    assert rates(sensor, TEN, 1944, 1097) == []


@pytest.mark.parametrize("table", [(TEN, TWELVE), (TEN, TWELVE, TEN), (TWELVE, TEN, TEN, TWELVE)])
def test_a_table_in_any_order(table):
    modes = [(Format(100 + n, 100, CODE[x]), Interval(1, 30)) for n, x in enumerate(table)]
    sensor = subdev_of(LoneImx415(modes), SENSOR)
    for code in (TEN, TWELVE):
        assert widths(sensor, code) == [100 + n for n, x in enumerate(table) if x == code]


def test_a_driver_that_answers_for_its_nearest_mode_keeps_its_interval():
    modes = [(Format(1920, 1080, CODE[TEN]), Interval(1, 30))]
    assert rates(subdev_of(LoneImx415(modes), SENSOR), TWELVE, 1920, 1080) == [30]


def test_sizes_are_listed_where_codes_are_not():
    assert widths(subdev_of(Nxp(), CSI), "UYVY8_2X8") == [width for width, _ in MODES]


def test_an_ordinary_sensor_lists_its_codes_once_more_at_most():
    board = demo_boards()[1]
    device = opened(board)

    def ioctls_for_sizes():
        device.release()
        sensor = device.subdev(named(device, "sensor-a 4-0010"))
        board.knobs.reset_counters()
        assert widths(sensor, "SRGGB8_1X8") == [1920, 1280, 640]
        return board.knobs.read("calls")

    assert [ioctls_for_sizes(), ioctls_for_sizes()] == [4 + 3, 4]
    assert VIDIOC_SUBDEV.S_FMT not in board.knobs.succeeded()
