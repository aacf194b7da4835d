"""The test driver does what its README says, by v4l-utils and raw ioctls, without mediad."""

import ctypes
import errno
import fcntl
import os
import struct
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.guest import kernel
from tests.guest.knobs import DRIVER, MODULE, HdmiSource, Knobs
from tests.guest.witness import Witness

DEVICE_INFO = kernel.MEDIA_IOC_DEVICE_INFO
G_TOPOLOGY = 0xC0487C04
QUERYCAP = 0x80685600
ENUM_MBUS_CODE = 0xC0305602
G_FMT = 0xC0585604
S_FMT = 0xC0585605
G_ROUTING = 0xC0405626
OLD_G_ROUTING = 0xC0285626
OLD_S_ROUTING = 0xC0285627
S_CLIENT_CAP = 0xC0085666
TRY, ACTIVE = 0, 1

SENSOR_A, HDMI, DECODER = "sensor-a 4-0010", "hdmi 4-000f", "decoder 4-0021"


class Board(Witness):
    """The first instance, through v4l-utils."""

    def __init__(self):
        self.knobs = Knobs()
        super().__init__(bus_info=self.knobs.bus_info)


@pytest.fixture
def board():
    with kernel.loaded(MODULE):
        yield Board()


def ioctl(node, number, start=b""):
    """Make one call, with an argument that is zero after `start`. Return errno and argument."""
    argument = bytearray(start.ljust(number >> 16 & 0x3FFF, b"\0"))
    with open(node, "rb", buffering=0) as file:
        try:
            fcntl.ioctl(file, number, argument)
        except OSError as error:
            return error.errno, argument
    return 0, argument


def topology_array(media, position, item):
    """Return the entities (position 0) or the pads (2) that G_TOPOLOGY gives."""
    array = ctypes.create_string_buffer(64 * item.size)
    wish = bytes(8 + 16 * position) + struct.pack("I4xQ", 64, ctypes.addressof(array))
    (count,) = struct.unpack_from("I", ioctl(media, G_TOPOLOGY, wish)[1], 8 + 16 * position)
    return list(item.iter_unpack(array.raw))[:count]


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@pytest.mark.parametrize("streams_api", [False, True])
def test_both_cameras_stream_at_once(board, streams_api):
    with kernel.streams(streams_api), board.streaming("capture-1"):
        assert "Broken pipe" in board.capture("capture-0")
        board.media_ctl("-V", f'"{SENSOR_A}":0[fmt:SRGGB8_1X8/640x480]')
        assert board.streams("capture-0", "pixelformat=RGGB")


def test_routes_swap_the_cameras(board):
    with kernel.streams():
        board.media_ctl("-R", '"mux"[0/0->4/0[1],1/0->3/0[1]]')
        assert board.streams("capture-0")
        assert "Broken pipe" in board.capture("capture-1")


def test_hdmi_streams_through_the_scaler_and_the_bridge(board):
    board.media_ctl("-l", '"scaler":1->"bridge":0[5]')
    board.media_ctl("-V", '"scaler":0[fmt:RGB888_1X24/1280x720 compose:(0,0)/640x480]')
    assert board.streams("capture-scaled", "pixelformat=NM12")
    assert board.streams("capture-fixed")
    assert ioctl(board.node("bridge"), S_FMT, struct.pack("I", ACTIVE))[0] == errno.EPERM


def test_the_decoder_streams_in_the_size_of_its_standard(board):
    board.media_ctl("-l", f'"mux":4->"capture-1":0[0],"{DECODER}":0->"capture-1":0[1]')
    board.v4l2_ctl(DECODER, "--set-standard", "ntsc")
    assert "Broken pipe" in board.capture("capture-1", "width=720,height=576")
    assert board.streams("capture-1", "width=720,height=480")


def test_flips_change_the_code_and_streaming_freezes_the_sensor(board):
    board.v4l2_ctl(SENSOR_A, "--set-ctrl", "horizontal_flip=1")
    assert "SGRBG10_1X10" in board.media_ctl("--get-v4l2", f'"{SENSOR_A}":0')
    sensor_b = "sensor-b 4-0036"
    with board.streaming("capture-1"):
        assert "busy" in board.v4l2_ctl(sensor_b, "--set-ctrl", "vertical_flip=1")
        assert ioctl(board.node(sensor_b), S_FMT, struct.pack("I", ACTIVE))[0] == errno.EBUSY
    assert board.v4l2_ctl(sensor_b, "--set-ctrl", "vertical_flip=1") == ""


def test_sources_can_be_switched(board):
    board.knobs.plug_hdmi(HdmiSource.P1080)
    board.v4l2_ctl(HDMI, "--set-dv-bt-timings", "query")
    assert "1920x1080" in board.media_ctl("--get-v4l2", f'"{HDMI}":0')
    board.knobs.plug_analog(0x1000)
    assert "NTSC-M" in board.v4l2_ctl(DECODER, "--get-detected-standard")


def test_calls_are_counted_and_failed_on_every_kind_of_node(board):
    knobs, scaler, video = board.knobs, board.node("scaler"), board.node("capture-0")
    calls = [(board.media, DEVICE_INFO), (scaler, G_FMT), (video, QUERYCAP)]
    knobs.reset_counters()
    with knobs.failing(2, errno.EPROTO):
        assert [ioctl(*call)[0] for call in calls] == [0, errno.EPROTO, 0]
    with knobs.failing(2, forever=True):
        assert [ioctl(*call)[0] for call in calls] == [0, errno.EIO, errno.EIO]
    with knobs.failing(ioctl=G_FMT), knobs.refusing(DEVICE_INFO):
        assert [ioctl(*call)[0] for call in calls] == [errno.ENOTTY, errno.EIO, 0]
    for which in TRY, ACTIVE:
        ioctl(scaler, S_FMT, struct.pack("I", which))
    assert [knobs.read(name) for name in ("calls", "sets", "max_in_flight")] == [11, 1, 1]
    assert S_FMT in knobs.succeeded()
    assert G_FMT not in knobs.succeeded()


def test_unbinding_ends_stalled_calls_and_streams(board):
    knobs, scaler = board.knobs, board.node("scaler")
    with ThreadPoolExecutor() as pool, knobs.delaying(60_000):
        calls = [pool.submit(ioctl, board.media, DEVICE_INFO), pool.submit(ioctl, scaler, G_FMT)]
        wait_for(lambda: knobs.read("in_flight") == 2)
        assert knobs.read("max_in_flight") == 2
        knobs.unbind()
        assert [call.result()[0] for call in calls] == [errno.EIO, errno.ENODEV]
    knobs.bind()
    kernel.settle()
    with Board().streaming("capture-1") as process:
        knobs.unbind()
        process.wait(60)
    assert kernel.media_nodes(DRIVER) == []


def test_older_kernels(board):
    knobs, mux, pad = board.knobs, board.node("mux"), struct.Struct("12xI16x")
    assert max(topology_array(board.media, 2, pad)) == (4,)
    with knobs.media_version(4, 14):
        assert "4.14.0" in board.media_ctl("-p")
        assert max(topology_array(board.media, 2, pad)) == (0,)
    with kernel.streams(), knobs.granting(1):
        assert ioctl(mux, S_CLIENT_CAP, struct.pack("Q", 3)) == (0, struct.pack("Q", 1))
    with knobs.endless(ENUM_MBUS_CODE):
        assert ioctl(mux, ENUM_MBUS_CODE, struct.pack("II", 0, 9999))[0] == 0


def test_the_old_routing_struct(board):
    mux, routes = board.node("mux"), (ctypes.c_uint32 * 20)()

    def call(number, count):
        error, answer = ioctl(
            mux, number, struct.pack("IIQ", ACTIVE, count, ctypes.addressof(routes))
        )
        return error, struct.unpack_from("4xI", answer)[0]

    with kernel.streams():
        assert call(OLD_G_ROUTING, 2)[0] == errno.ENOTTY
        with board.knobs.old_routing():
            assert ioctl(mux, G_ROUTING)[0] == errno.ENOTTY
            assert call(OLD_G_ROUTING, 0) == (errno.ENOSPC, 2)
            assert call(OLD_G_ROUTING, 2) == (0, 2)
            assert routes[10:15] == [1, 0, 4, 0, 1]
            assert call(OLD_S_ROUTING, 1) == (0, 1)
            assert call(OLD_G_ROUTING, 2) == (0, 1)


def test_a_half_built_graph_is_completed_by_its_knob():
    with kernel.loaded(MODULE, defer_sensor=True, node_delay_ms=600_000, i2c_bus=11):
        board = Board()
        assert "sensor-b" not in board.media_ctl("-p")
        assert "v4l-subdev" not in board.media_ctl("-p")
        board.knobs.complete()
        kernel.settle()
        assert os.path.exists(board.node("sensor-b 11-0036"))
        assert board.streams("capture-1")


def test_identical_boards_with_odd_names():
    with kernel.loaded(MODULE, instances=2, bus_info=2, odd_names=True):
        nodes = kernel.media_nodes(DRIVER, bus_info="")
        assert len(nodes) == 2
        names = [
            name.rstrip(b"\0") for (name,) in topology_array(nodes[0], 0, struct.Struct("4x64s28x"))
        ]
        assert b"d\xe9codeur 4-0021" in names
        assert b"lens-" + b"x" * 59 in names
