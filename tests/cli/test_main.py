"""What all commands share: start-up, help, exit statuses, terminals and signals."""

import json
import os
import pty
import re
import shlex
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from mediad.cli import output, status
from mediad.cli.main import COMMANDS
from mediad.model.errors import ERRORS
from mediad.sim.drivers.vimc.board import Vimc
from mediad.sim.system import Simulator
from tests.support.cli import mediad
from tests.support.daemon import DaemonThread
from tests.support.wire import PATIENCE

MEDIAD = [sys.executable, "-m", "mediad"]
MANUAL = Path(__file__).parents[2] / "docs/cli.md"
HEAVY = {"pydantic", "asyncio", "aiohttp", "typing", "dataclasses", "pathlib", "logging", "ssl"}


@pytest.fixture
def env(daemon):
    return os.environ | {"MEDIAD_SOCKET": str(daemon.socket), "NO_COLOR": "", "TERM": "xterm"}


@pytest.mark.parametrize(
    "arguments", [["call", "server.info", "{}"], ["format", "Sensor A:0", "64x48"], ["show"]]
)
def test_nothing_heavy_is_imported(env, arguments):
    # Without site, as a .pth file may import anything; and so without third-party packages.
    code = "import sys; from mediad.cli.main import main; assert not main(); print(*sys.modules)"
    env["PYTHONPATH"] = str(Path(status.__file__).parents[2])
    printed = subprocess.check_output([sys.executable, "-S", "-c", code, *arguments], env=env)
    assert not HEAVY & set(printed.decode().splitlines()[-1].split())


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_has_help_and_is_in_the_manual(command):
    outcome = mediad(None, command, "--help")
    assert outcome.status == 0 and outcome.output.startswith(f"usage: mediad {command}")
    assert "--json" in outcome.output or command in ("completion", "profile")
    assert f"`{command}" in MANUAL.read_text()


def test_the_manuals_commands_work_on_the_demo(daemon):
    blocks = re.findall("```sh\n(.*?)```", MANUAL.read_text(), re.DOTALL)
    lines = [shlex.split(line, comments=True) for block in blocks for line in block.splitlines()]
    commands = [words[1:] for words in lines if words[0] == "mediad" and ">" not in words]
    assert len(commands) > 15
    for arguments in commands:
        assert mediad(daemon, *arguments).status == 0, arguments


def test_without_a_command():
    assert mediad(None).status == status.BAD_INPUT
    assert "  connect " in mediad(None, "--help").output
    assert mediad(None, "--version").output.startswith("mediad 0.")
    assert 'did you mean "check"' in mediad(None, "chekc").errors
    assert "`mediad-ctl` takes" in mediad(None, "-d", "0", "-p").errors
    assert mediad(None, "show", "--frobnicate").status == status.BAD_INPUT


def test_closed_streams_are_no_crash(env):
    command = ["sh", "-c", '"$@" <&- >&-', "sh", *MEDIAD, "devices"]
    done = subprocess.run(command, env=env, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")


def test_without_a_daemon():
    outcome = mediad(None, "devices", "--json")
    assert outcome.status == status.NO_DAEMON
    assert "start one with `mediad serve`" in outcome.errors
    assert outcome.json["error"]["data"]["kind"] == "unreachable"


def test_only_failures_of_the_device_or_daemon_share_the_last_status():
    rest = {error.kind for error in ERRORS if status.of(error("")) == status.FAILED}
    assert rest == {"gone", "device_error", "internal_error"}


def test_devices_and_info(daemon):
    assert mediad(daemon, "devices").lines[1].startswith("vimc@vimc.0 /dev/media0 vimc VIMC MDEV")
    assert len(mediad(daemon, "devices", "-d", "vimc", "--json").json["devices"]) == 1
    assert "devices 2, simulated" in mediad(daemon, "info").lines


def test_one_device_needs_no_name_and_none_is_explained():
    system = Simulator([Vimc()])
    with DaemonThread(system) as daemon:
        assert len(mediad(daemon, "link").lines) == 8
    with DaemonThread(Simulator([])) as daemon:
        assert mediad(daemon, "show").status == status.NOT_FOUND
        outcome = mediad(daemon, "devices")
        assert (outcome.status, outcome.output) == (0, "") and outcome.errors


def test_call(daemon):
    pad = '{"entity": "Sensor A", "pad": 0}'
    found = mediad(daemon, "call", "format.get", "-d", "vimc", pad).json
    assert found["format"]["width"] == 640
    assert mediad(daemon, "call", "-d", "vimc", "format.get", "-", stdin=pad.encode()).json == found
    for params in ("{entity: 1}", "[]", '{"pad": NaN}', '{"pad": 1, "pad": 2}', "9" * 5000):
        assert mediad(daemon, "call", "format.get", params).status == status.BAD_INPUT


def test_text_is_harmless_and_columns_line_up(capsys):
    output.table([["\x1b[2J", "a"], ["\u30ab\u30e1\u30e9", "b"], [output.Styled("x", "red"), "c"]])
    output.print_json("\x9b\x7f")
    assert capsys.readouterr().out.splitlines() == [
        "\\x1b[2J  a",
        "\u30ab\u30e1\u30e9   b",
        "x        c",
        '"\\u009b\\u007f"',
    ]


@pytest.mark.parametrize(("no_color", "is_coloured"), [("", True), ("1", False)])
def test_a_terminal_gets_colour(env, no_color, is_coloured):
    ours, theirs = pty.openpty()
    subprocess.run(
        [*MEDIAD, "devices"], env=env | {"NO_COLOR": no_color}, stdout=theirs, check=True
    )
    os.close(theirs)
    shown = b""
    with open(ours, "rb", buffering=0) as terminal, suppress(OSError):
        while more := terminal.read(4096):
            shown += more
    assert b"vimc" in shown and (b"\x1b[" in shown) == is_coloured


def test_a_reader_who_leaves_causes_no_complaint(env):
    read_end, write_end = os.pipe()
    os.close(read_end)
    done = subprocess.run([*MEDIAD, "show"], env=env, stdout=write_end, stderr=subprocess.PIPE)
    os.close(write_end)
    assert (done.returncode, done.stderr) == (status.BROKEN_PIPE, b"")


def test_a_full_disk_is_reported(env):
    with open("/dev/full", "wb") as full:
        done = subprocess.run([*MEDIAD, "info"], env=env, stdout=full, stderr=subprocess.PIPE)
    assert done.returncode == status.FAILED
    assert done.stderr == b"mediad: the output is incomplete: No space left on device\n"


def watching(env, *arguments):
    process = subprocess.Popen(
        [*MEDIAD, "watch", *arguments],
        env=env,
        text=True,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(
            signal.SIGINT, signal.SIG_DFL
        ),  # Background jobs ignore it.
    )
    assert process.stderr.readline().startswith("Watching vimc@vimc.0")
    return process


def test_watch_prints_events_until_ctrl_c(env, vimc):
    with watching(env, "control_change") as text, watching(env, "--json", "-n", "1") as counted:
        try:
            vimc.call("control.set", entity="Sensor A", controls={"hue": 3})
            assert text.stdout.readline().endswith('control_change    "Sensor A" hue=3 (value)\n')
            assert json.loads(counted.communicate(timeout=PATIENCE)[0])["method"] == "control.set"
        finally:
            text.send_signal(signal.SIGINT)
            counted.kill()
        assert text.communicate(timeout=PATIENCE) == ("", "")
        assert (text.returncode, counted.returncode) == (status.INTERRUPTED, 0)
