"""Which lines of the kernel's log reach a client. The bench does the same with real drivers."""

import errno
import socket

import pytest

from mediad.kernel import log
from mediad.kernel.linux import _Log
from mediad.sim.demo import demo_boards
from mediad.sim.system import Simulator
from mediad.uapi.subdev import VIDIOC_SUBDEV


class Logging(Simulator):
    """Its drivers write `says` at each S_FMT."""

    def __init__(self):
        super().__init__(demo_boards())
        self.lines, self.says, self.reads = [], [], 0

    def ioctl(self, fd, request, argument):
        self.lines += self.says * (request == VIDIOC_SUBDEV.S_FMT)
        super().ioctl(fd, request, argument)

    def open_log(self):
        return Place(self)

    def device_names(self, path):
        return ["fe801000.csi", "1-4.2:1.0"] if path == "/dev/media1" else []


class Place:
    def __init__(self, system):
        self.system, self.index = system, 0

    def skip(self):
        self.index = len(self.system.lines)

    def rewind(self):
        self.index = 0

    def read(self):
        self.system.reads += 1
        start, self.index = self.index, len(self.system.lines)
        return self.system.lines[start:]

    def close(self):
        pass


@pytest.fixture
def system():
    return Logging()


@pytest.fixture
def fail(system, board, knobs):
    def fail(*lines):
        system.says = list(lines)
        with knobs.failing(1, errno.EIO, VIDIOC_SUBDEV.S_FMT):
            change = {"width": 320}
            return board.fails("device_error", "format.set", entity="scaler", pad=0, format=change)

    return fail


def test_an_error_has_its_own_drivers_lines_from_during_the_call(system, board, fail):
    sensor = next(x for x in board.call("device.topology")["entities"] if "sensor-a" in x["name"])
    system.lines.append("unicam fe801000.csi: from before")
    ours = [
        "unicam fe801000.csi: no lanes",
        "scaler: too wide",
        f"i2c {sensor['name'].split()[1]}: no ack",
        "uvcvideo 1-4.2:1.1: stall",
    ]
    others = ["unicam fe800000.csi: a twin", "usb 1-4: a hub", "eth0: fe801000.csi", "scaler"]
    error = fail(*others, *ours)
    assert error.data["kernel_log"] == ours
    assert error.message.endswith(f"The kernel's log says: {' | '.join(ours)}")
    system.says = []
    assert board.call("device.log")["lines"][:5] == ["unicam fe801000.csi: from before", *ours]
    assert "kernel_log" not in fail().data


def test_lines_are_bounded_and_stay_text(board, fail):
    lines = fail(*(f"scaler: {n} \x1b[2J\n{'x' * 999}" for n in range(999))).data["kernel_log"]
    assert [len(line) for line in lines] == [log.LONGEST_LINE] * log.MOST_RECENT_LINES
    assert all(line.isprintable() for line in lines)
    assert len(board.call("device.log")["lines"]) == log.MOST_LINES


def test_a_call_that_succeeds_reads_nothing(system, board):
    system.says = ["scaler: resizing"]
    board.call("format.set", entity="scaler", pad=0, format={"width": 320})
    assert system.lines
    assert system.reads == 0


def test_only_the_kernels_own_records_are_read():
    kernel, reader = socket.socketpair(type=socket.SOCK_SEQPACKET)
    with kernel, reader:
        reader.setblocking(False)
        kernel.send(b"3,7,50,-;imx219 10-0010: a; b\n SUBSYSTEM=i2c\n")
        kernel.send(b"12,8,51,-;imx219 10-0010: written by a program\n")
        assert _Log(reader.fileno()).read() == ["imx219 10-0010: a; b"]
