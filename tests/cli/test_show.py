"""Showing a dump, and the names of vendors' bus codes."""

from mediad.cli import status
from mediad.sim.dumps import load_boards
from mediad.sim.system import Simulator
from tests.support.cli import mediad
from tests.support.ctl import mediad_ctl
from tests.support.daemon import DaemonThread


def test_a_dump_is_shown_as_its_device_is(daemon, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("dump", "Scaler"):
        (tmp_path / name).write_text(mediad_ctl(daemon, "-p")[1])
    for running in (None, daemon):
        assert mediad(running, "show", "dump").lines[0].startswith("vimc@dump ")
    shown, live = mediad(None, "show", "dump", "Scaler"), mediad(daemon, "show", "Scaler")
    assert live.lines[0].startswith("vimc@vimc.0") and shown.lines[3:] == live.lines[3:]
    missing = mediad(daemon, "show", "dmup.txt")
    assert missing.status == status.BAD_INPUT and "there is no file" in missing.errors


def test_a_vendors_name_in_a_dump_is_shown_and_can_be_set(daemon, tmp_path):
    dump = mediad_ctl(daemon, "-p")[1].replace("RGB888_1X24", "VYYUYY8_1X24", 1)
    (tmp_path / "dump").write_text(dump)
    with DaemonThread(Simulator(load_boards(tmp_path / "dump"))) as board:
        assert mediad(board, "format", "Sensor A:0").output.startswith("VYYUYY8_1X24/")
        assert mediad(board, "format", "Scaler:0", "vyyuyy8_1x24", "--strict").status == 0
        assert mediad_ctl(board, "-V", '"Sensor B":0 [fmt:VYYUYY8_1X24/8x8]')[0] == 0
        assert "fmt:VYYUYY8_1X24/8x8" in mediad_ctl(board, "-p")[1]
        assert mediad(board, "format", "Scaler:0", "0x3024").output.startswith("SRGGB20_1X20/")
        assert "give its number" in mediad(board, "format", "Scaler:0", "SBGGI9_1X9").errors
