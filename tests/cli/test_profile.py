"""mediad profile and mediad wait."""

import os
import subprocess

from tests.support.cli import mediad
from tests.support.daemon import MEDIAD, DaemonThread
from tests.support.profiles import EXAMPLES, gain, gain_of, status, write
from tests.support.wire import PATIENCE, eventually


def test_a_profile_from_saving_to_deleting(daemon, board):
    assert "no profiles" in mediad(daemon, "profile").errors
    assert mediad(daemon, "profile", "--json", "list").json["profiles"] == []
    saved = mediad(daemon, "profile", "save", "x", "-d", "mediad-test", "--generalize")
    assert saved.output == f"saved {daemon.state_dir}/profiles/x.toml\n"
    assert mediad(daemon, "profile", "list").lines[1].startswith("x mediad-test /")
    assert mediad(daemon, "profile", "show", "x").json["device"] == "mediad-test"
    board.call("pipeline.apply", **gain(64))
    assert "sensor-a" in mediad(daemon, "profile", "apply", "x").output
    assert gain_of(board) == 16
    assert "x mediad-test@mediad-test.0 applied" in mediad(daemon, "profile", "status").lines[1]
    assert mediad(daemon, "profile", "delete", "x") == (0, "", "")
    assert mediad(daemon, "profile", "show", "x").status == 4


def test_saving_a_config_finds_its_device_and_its_faults(daemon, board):
    config = b'[[controls]]\nentity = "sensor-a *"\ncontrols = { analogue_gain = %b }\n'
    save = ("profile", "save", "x", "--auto", "--config", "-")
    assert "standard input: line 3" in mediad(daemon, *save, stdin=config % b"1.5").errors
    assert mediad(daemon, *save, stdin=config % b"32").status == 0
    assert gain_of(board) == 32


def test_check_needs_no_daemon(tmp_path):
    examples = [*EXAMPLES.glob("*.toml"), *EXAMPLES.glob("*.json")]
    assert mediad(None, "profile", "check", *examples).lines == [f"{x}: ok" for x in examples]
    bad = tmp_path / "bad.toml"
    bad.write_text((EXAMPLES / "camera.toml").read_text().replace("width", "widht"))
    outcome = mediad(None, "profile", "check", bad)
    assert outcome[:2] == (1, f"{bad}: line 11: plan.format.widht: unknown field\n")


def test_wait_outlasts_a_missing_daemon_and_a_missing_device(system, tmp_path):
    twin = system.boards[1]
    system.unplug(twin)
    daemon = DaemonThread(system)
    write(daemon.profile_dir, "x", gain(32))
    env = os.environ | {"MEDIAD_SOCKET": str(daemon.socket)}
    command = [*MEDIAD, "wait", "x", "--timeout", str(PATIENCE)]
    with subprocess.Popen(command, env=env) as waiting, daemon:
        eventually(lambda: len(daemon.service.registry.bus))
        assert waiting.poll() is None
        system.plug(twin)
        assert waiting.wait(PATIENCE) == 0
        assert gain_of(daemon.connect(device="mediad-test")) == 32


def test_wait_says_why_it_gave_up(daemon):
    write(daemon.profile_dir, "late", gain(32, "imx219 *"))
    write(daemon.profile_dir, "wrong", gain(32, "mux"))
    write(daemon.profile_dir, "broken", {})
    daemon.reload()
    status(daemon.connect(), "late", "waiting", "entity")
    late = mediad(daemon, "wait", "late", "--timeout", "0")
    assert (late.status, 'no entity matches "imx219 *"' in late.errors) == (6, True)
    assert '"wrong" has failed' in mediad(daemon, "wait", "wrong", "--timeout", "inf").errors
    assert "sets nothing" in mediad(daemon, "wait", "broken").errors
    assert mediad(daemon, "wait", "unknown").status == 4
    assert mediad(None, "wait", "x", "--timeout", "0.3").status == 3
