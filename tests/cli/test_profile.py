"""mediad profile and mediad wait."""

import os
import subprocess

from mediad.sim.drivers.testboard import board as testboard
from mediad.sim.knobs import HdmiSource
from tests.support.application import verdict
from tests.support.cli import mediad
from tests.support.daemon import MEDIAD, DaemonThread
from tests.support.profiles import EXAMPLES, gain, gain_of, node_of, size_of, status, write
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


def test_saving_again_keeps_what_is_not_given_and_each_can_be_turned_off(daemon, board):
    def save(*flags):
        outcome = mediad(daemon, "profile", "save", "x", *flags)
        assert outcome.status == 0, outcome.errors
        return daemon.connect().call("profile.get", name="x")["profile"], outcome.errors

    plan = {"source": "sensor-a *", "sink": "capture-0"}
    first = {"auto": True, "plan": plan, "hold": ["lens*"], "description": "mine", "priority": 3}
    board.call("profile.save", name="x", **first, **gain(32))
    board.call("pipeline.apply", **gain(64))
    saved, said = save()
    assert saved.items() >= (first | {"device": "mediad-test"}).items()
    assert (gain_of(board), "replaces its config" in said) == (64, True)
    assert "sensor-a *-0010" in [x["entity"] for x in saved["config"]["controls"]]
    board.call("pipeline.apply", **gain(100))
    off = ("--no-auto", "--no-plan", "--no-hold", "--description=", "--priority=0")
    bare = {"version": 1, "device": "mediad-test", "auto": False, "config": saved["config"]}
    assert save("--no-snapshot", *off) == (bare, "")


def test_the_method_keeps_nothing_unless_asked_to(board):
    board.call("profile.save", name="x", auto=True, description="mine", **gain(32))
    assert board.call("profile.save", name="x", keep=True)["description"] == "mine"
    saved = board.call("profile.save", name="x")
    assert (saved["auto"], saved["description"]) == (False, "")


def test_a_snapshot_can_follow_a_connected_receiver(system, daemon, board, knobs, caplog):
    save = ("profile", "save", "x", "-d", "mediad-test", "--auto", "--follow")
    board.call("link.reset")
    board.call("routing.set", entity="mux", routes=["0/0 -> 3/0 [ACTIVE]"])
    assert "nothing to follow" in mediad(daemon, *save).errors
    assert 'profile.save "x" failed: there is nothing to follow' in caplog.text
    mediad(daemon, "connect", "hdmi *", "capture-scaled")
    assert mediad(daemon, *save).status == 0
    knobs.plug_hdmi(HdmiSource.P1080)
    eventually(lambda: size_of(board, "capture-scaled") == (1920, 1080))
    status(board, "x", "applied")
    knobs.reset_counters()
    board.call("profile.apply", name="x")  # As at a start, with another signal than was saved.
    assert knobs.read("sets") == 0
    assert verdict(system, node_of(board, "capture-scaled")) == "ok"


def test_wait_passes_over_a_like_device_that_lacks_the_sensor(system, daemon):
    twin = testboard.TestBoard(1)
    twin.defer_sensor = True
    system.plug(twin)
    write(daemon.profile_dir, "x", gain(32, "sensor-b *"))
    daemon.reload()
    client = daemon.connect()
    eventually(lambda: len(client.call("profile.status")["profiles"]) == 2)
    (applied,) = mediad(daemon, "wait", "x", "--json", "--timeout", "20").json["profiles"]
    assert applied["device"] == "mediad-test@mediad-test.0"
    assert mediad(daemon, "wait", "x", "-d", "*.1", "--timeout", "0").status == 6
