"""mediad on Rockchip's own kernels, where a camera is two media devices."""

import subprocess
import sys

import pytest

from tests.bench.board import Rect
from tests.bench.boards.rockchip_bsp import NAME
from tests.bench.vendors.rockchip import ioctls as io
from tests.bench.vendors.rockchip.witness import (
    ISP,
    MAIN,
    SELF,
    pairs,
)
from tests.support import cli

pytestmark = pytest.mark.boards(NAME)

P720 = {"output": "NV12/1280x720"}
SMALL_MODE = {"format": "SGBRG12_1X12/1944x1097"}
PART = Rect(100, 50, 1280, 720)
HOLD_LOCK = "import os, sys; os.lockf(os.open(sys.argv[1], os.O_RDWR), 1, 0); print(); input()"


@pytest.fixture
def pair(rig):
    """The second camera, whose capture device has fewer nodes to read."""
    for one in pairs():
        one.reset()
    return pairs()[1]


@pytest.fixture
def wire(daemon):
    """A connection that names no device."""
    yield daemon.running.connect()
    daemon.running.disconnect()


# Two devices, and one transaction


def test_the_sensor_is_left_alone_while_the_isp_streams(wire, pair):
    with pair.streaming(MAIN):
        before = pair.state()
        for change in (SMALL_MODE, {"fps": 10}):
            wish = {"source": pair.sensor, "sink": SELF} | change
            assert MAIN in wire.fails("busy", "pipeline.connect", **wish).message
        assert pair.state() == before


@pytest.mark.parametrize("device", ["cif", "isp"])
def test_a_lock_on_either_device_stops_it(wire, pair, device):
    before, command = pair.state(), [sys.executable, "-uSc", HOLD_LOCK, getattr(pair, device)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        holder.stdout.readline()
        try:
            wire.fails("busy", "pipeline.connect", source=pair.sensor, sink=MAIN, fps=10, **P720)
        finally:
            holder.communicate(b"\n")
    assert pair.state() == before


def test_a_refusal_by_the_isp_puts_the_sensor_back(wire, pair):
    before, wish = pair.state(), {"source": pair.sensor, "sink": MAIN, "fps": 10}
    error = wire.fails("rejected", "pipeline.connect", **wish, output={"pixelformat": "H264"})
    assert error.data["restored"] and pair.state() == before


# The ISP's TRY state


def test_no_read_moves_the_isps_crop(daemon, wire, pair):
    pair.call(ISP, io.set_crop, PART)
    before = pair.state()
    for device in (pair.cif, pair.isp):
        for method in ("device.state", "pipeline.snapshot", "pipeline.reach"):
            wire.call(method, device=device)
        wire.call("pipeline.check", device=device, fixes=False)
    assert cli.mediad(daemon.running, "show", "-d", pair.isp).status == 0
    assert pair.state() == before


def test_a_rehearsed_config_does_not_move_it(wire, pair):
    before, crop = pair.state(), {"entity": ISP, "pad": 0, "rect": "100,50/1280x720"}
    config = {"selections": [crop]}
    rehearsed = wire.call("pipeline.apply", device=pair.isp, config=config, dry_run=True)
    assert (rehearsed["untried"], pair.state()) == (["selections[0]"], before)
