"""Undo records. A simulated daemon keeps none, so here the simulator passes for a real kernel."""

import errno
import json
import os

import pytest

from mediad.sim.demo import demo_boards
from mediad.sim.system import Simulator
from mediad.uapi.videodev import VIDIOC
from tests.support.daemon import DaemonThread
from tests.support.profiles import gain, gain_of, status, write
from tests.support.wire import eventually


class Lasting(Simulator):
    simulated = False


@pytest.fixture
def system():
    return Lasting(demo_boards())


@pytest.fixture
def start(system, tmp_path):
    return lambda **options: DaemonThread(system, state_dir=tmp_path, hotplug="poll", **options)


@pytest.fixture(params=["pipeline.apply"])
def record(request, system, start, tmp_path):
    """Leave things as a kill does just after a write: the gain is 64, and the record says 16."""
    with start() as daemon:
        board = daemon.connect(device="mediad-test")
        params = gain(64)
        if request.param == "profile.apply":
            params = {"name": board.call("profile.save", name="x", **params)["name"]}
        with system.boards[1].knobs.delaying(60_000, VIDIOC.S_EXT_CTRLS):
            board.send(board.request(request.param, **params))
            (path,) = eventually(lambda: list(tmp_path.glob("undo/*.json")))
            content = path.read_bytes()
        assert board.receive()["result"]["changed"]
        assert not path.exists()
    path.write_bytes(content)
    return path


def gain_after(daemon):
    with daemon:
        return gain_of(daemon.connect(device="mediad-test"))


@pytest.mark.parametrize("record", ["pipeline.apply", "profile.apply"], indirect=True)
def test_an_interrupted_transaction_is_undone_at_start(record, start, caplog):
    assert gain_after(start()) == 16
    assert "undid a transaction" in caplog.text
    assert not record.exists()


def test_it_is_undone_before_a_profile_is_applied(record, start, tmp_path):
    write(tmp_path / "profiles", "x", gain(32))
    with start() as daemon:
        board = daemon.connect(device="mediad-test")
        status(board, "x", "applied")
        assert gain_of(board) == 32


def test_it_is_not_undone_on_a_device_that_has_been_replugged(system, record, start):
    content, twin = record.read_bytes(), system.boards[1]
    system.unplug(twin)
    system.plug(twin)
    with start() as daemon:
        daemon.connect(device="mediad-test").call("pipeline.apply", **gain(100))
    record.write_bytes(content)
    assert gain_after(start()) == 100
    assert not record.exists()


def test_it_is_not_undone_under_a_program_that_has_the_camera(system, record, start):
    with system.locked(system.boards[1], "cam (pid 41)"):
        assert gain_after(start()) == 64


@pytest.mark.parametrize(
    "spoil",
    [lambda x: x[:100], lambda x: "", lambda x: json.dumps(json.loads(x) | {"version": 2})],
    ids=["cut short", "empty", "later version"],
)
def test_a_record_that_cannot_be_read_changes_nothing(record, start, caplog, spoil):
    record.write_text(spoil(record.read_text()))
    assert gain_after(start()) == 64
    assert "ignoring the unreadable undo record" in caplog.text


def test_a_full_disk_does_not_stop_a_transaction(record, start, caplog, monkeypatch):
    def no_room(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    record.unlink()
    monkeypatch.setattr(os, "replace", no_room)
    with start() as daemon:
        board = daemon.connect(device="mediad-test")
        board.call("pipeline.apply", **gain(100))
        assert gain_of(board) == 100
    assert "No space left on device" in caplog.text
    assert not list(record.parent.iterdir())
