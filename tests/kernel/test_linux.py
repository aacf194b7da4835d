"""The parts of the real system that need no media device."""

import errno
import os
import select
import termios
from ctypes import c_int
from pathlib import Path

import pytest

from mediad.kernel.linux import Linux, location_of

XHCI = "pci0000:00/0000:00:14.0"


@pytest.mark.parametrize(
    ("parent", "location"),
    [
        ("platform/vimc.0", "vimc.0"),
        ("platform/soc/fe801000.csi", "fe801000.csi"),
        ("platform/soc@0/32c00000.bus/32e00000.isi", "32e00000.isi"),
        ("platform/ff910000.isp/isp-core.3.auto", "isp-core"),
        ("pci0000:00/0000:00:1c.4/0000:03:00.0", "0000:03:00.0"),
        ("pci0000:00/0000:00:05.0/intel_ipu6.isys.40", "intel_ipu6.isys.40"),
        ("platform/soc/fe804000.i2c/i2c-1/1-0010", "1-0010"),
        (f"{XHCI}/usb1/1-4/1-4:1.0", "0000:00:14.0-usb-4:1.0"),
        (f"{XHCI}/usb1/1-4/1-4:1.2", "0000:00:14.0-usb-4:1.2"),
        (f"{XHCI}/usb3/3-2/3-2.1/3-2.1:1.0", "0000:00:14.0-usb-2.1:1.0"),
        (f"{XHCI}/usb1/1-4", "0000:00:14.0-usb-4"),
        ("platform/fc000000.usb/xhci-hcd.0.auto/usb5/5-1/5-1:1.0", "fc000000.usb-usb-1:1.0"),
        ("platform/soc/2184200.usb/ci_hdrc.1/usb1/1-1/1-1:1.0", "2184200.usb-usb-1:1.0"),
    ],
)
def test_a_location_names_the_hardware(parent, location):
    assert location_of(Path("/sys/devices", parent)) == location


def test_a_location_does_not_depend_on_the_order_of_probing():
    def location(n):
        parent = f"platform/fc000000.usb/xhci-hcd.{n}.auto/usb{n}/{n}-1/{n}-1.3/{n}-1.3:1.0"
        return location_of(Path("/sys/devices", parent))

    assert location(1) == location(12)


def test_what_is_not_there_has_no_path_and_no_incarnation():
    assert Linux().node_path(4095, 1234) is None
    assert Linux().incarnation("/dev/media1234") is None


@pytest.fixture
def pipe():
    ends = os.pipe()
    yield ends
    for end in ends:
        os.close(end)


def test_an_ioctl_answers_in_its_argument_or_raises(pipe):
    os.write(pipe[1], b"abc")
    waiting = c_int()
    Linux().ioctl(pipe[0], termios.FIONREAD, waiting)
    assert waiting.value == 3
    with pytest.raises(OSError) as raised:
        Linux().ioctl(pipe[0], termios.TIOCGPGRP, waiting)
    assert raised.value.errno == errno.ENOTTY


def test_a_poller_reports_ready_files_and_can_be_woken(pipe):
    poller = Linux().poller()
    poller.register(pipe[0], select.POLLIN)
    poller.wake()
    assert poller.wait(None) == []
    os.write(pipe[1], b"x")
    assert poller.wait(None) == [(pipe[0], select.POLLIN)]
    poller.unregister(pipe[0])
    assert poller.wait(0) == []
    poller.close()
