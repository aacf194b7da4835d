"""--no-daemon. The simulator stands in for Linux here; tests/guest/suite runs it on the kernel."""

import signal
import subprocess
import sys

import pytest

from mediad.cli import no_daemon, offline, status
from mediad.cli.ctl.main import main as mediad_ctl
from tests.support.application import verdict
from tests.support.cli import mediad

CAPTURE = "RGB/YUV Capture"


@pytest.fixture
def alone(system, monkeypatch, tmp_path):
    monkeypatch.setattr(offline, "Linux", lambda: system)
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    (tmp_path / "mediad.toml").touch()
    monkeypatch.setenv("MEDIAD_CONFIG", str(tmp_path / "mediad.toml"))
    return lambda *arguments, **options: mediad(None, *arguments, "--no-daemon", **options)


def test_a_board_is_brought_up_with_no_daemon(system, alone, tmp_path):
    saved = alone("snapshot", "-d", "vimc").output.encode()
    assert alone("check", "-d", "vimc").status == status.NEGATIVE
    assert alone("connect", "Sensor A", CAPTURE, "--size", "320x240").output == "/dev/video2\n"
    assert verdict(system, "/dev/video2") == "ok"
    assert alone("probe", CAPTURE, "--save", tmp_path / "frame").status == 0
    assert (tmp_path / "frame").stat().st_size == 320 * 240 * 3
    assert "320x240" in mediad(None, "--no-daemon", "-d", "vimc", "show").output
    assert alone("control", "Sensor A", "brightness=7").status == 0
    assert alone("apply", "-", stdin=saved).status == 0
    assert verdict(system, "/dev/video2") == "EPIPE"
    assert mediad_ctl(["--no-daemon", "-d", "platform:vimc", "-r"]) == 0
    assert system.open_files() == 0


def test_it_takes_the_media_nodes_lock(system, alone):
    with system.locked(system.boards[0]):
        outcome = alone("connect", "Sensor A", CAPTURE)
    assert outcome.status == status.TRY_AGAIN and "cam (pid 41)" in outcome.errors


def test_what_needs_a_daemon_is_refused(alone):
    for command in no_daemon.NEED_A_DAEMON:
        outcome = alone(command)
        assert outcome.status == status.BAD_INPUT and "a daemon" in outcome.errors
    assert "needs a daemon" in alone("call", "profile.list").errors


def test_the_error_for_no_daemon_names_it(alone):
    assert alone("devices").status == 0
    outcome = mediad(None, "devices")
    assert outcome.status == status.NO_DAEMON and "--no-daemon" in outcome.errors


def test_it_imports_no_more_than_it_needs():
    code = "import sys; from mediad.cli.main import main; main(); print(*sys.modules)"
    printed = subprocess.check_output([sys.executable, "-c", code, "devices", "--no-daemon"])
    modules = set(printed.decode().splitlines()[-1].split())
    assert "mediad.kernel.linux" in modules
    unwanted = {"aiohttp", "pyudev", "tomlkit", "PIL", "mediad.sim", "mediad.profiles"}
    assert not modules & {*unwanted, "mediad.transport", "mediad.pipeline.probe"}
