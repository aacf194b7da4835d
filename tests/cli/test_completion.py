"""The completion scripts, run by their shells."""

import os
import shlex
import shutil
import subprocess
import sys

import pytest

from mediad.sim.dumps import load_boards
from mediad.sim.system import Simulator
from tests.support.cli import mediad
from tests.support.daemon import DaemonThread
from tests.support.tracing import traced

COMMAND = f'mediad() {{ {shlex.quote(sys.executable)} -m mediad "$@"; }}'


def run(shell, socket, code, *words):
    env = os.environ | {"MEDIAD_SOCKET": str(socket)}
    script = f"{COMMAND}\n{code}"
    done = subprocess.run([shell, "-c", script, shell, *words], env=env, capture_output=True)
    assert done.stderr == b""
    return done.stdout.decode().splitlines()


def offered(socket, *words):
    ask = """
        . <(mediad completion bash); COMP_WORDS=(mediad "$@"); COMP_CWORD=$#; _shtab_mediad
        for word in "${COMPREPLY[@]}"; do echo "$word"; done
    """
    return run("bash", socket, ask, *words)


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        (["sna"], ["snapshot"]),
        (["connect", "--dr"], ["--dry-run"]),
        (["show", "-d", "vi"], [r"vimc\@vimc.0"]),
        (["control", "Sen"], [r"Sensor\ A", r"Sensor\ B"]),
        (["connect", "mux", r"RGB/YUV\ C"], [r"RGB/YUV\ Capture"]),
        (["format", "-d", "vimc", '"Debayer A'], ["Debayer A:0", "Debayer A:1"]),
        (["wait", "b"], ["bench"]),
        (["control", "-d", "vimc", "sc"], []),
        (["control", "--device", "'mediad-t*'", "sc"], ["scaler"]),
        (["control", "-d", r"mediad-test\@mediad-test.0", '"Sen'], []),
        (["wait", "-d", "mediad-test", "b"], []),
    ],
)
def test_bash_completes(daemon, words, expected):
    mediad(daemon, "profile", "save", "bench", "-d", "vimc")
    assert offered(daemon.socket, *words) == expected


def test_without_a_daemon_there_are_no_names_and_no_noise(tmp_path):
    assert offered(tmp_path / "none", "control", "") == []


def test_a_name_reaches_the_command_as_it_is(tmp_path):
    name = "a $(echo b); `echo c` 'd"
    (tmp_path / "dump").write_text(
        f"- entity 1: {name} (1 pad, 0 link)\n"
        "    type V4L2 subdev subtype Sensor flags 0\n"
        "  pad0: Source\n"
    )
    with DaemonThread(Simulator(load_boards(tmp_path / "dump"))) as daemon:
        word, short = sorted(offered(daemon.socket, "control", "a"), key=len, reverse=True)
        assert short == "a_echo_b_echo_c_d"
        assert run("bash", daemon.socket, f"printf '%s\\n' {word}") == [name]
        assert offered(daemon.socket, "control", '"a') == [short]


@pytest.mark.skipif(not shutil.which("zsh"), reason="needs zsh")
def test_zsh_is_given_each_name_whole(daemon):
    assert mediad(None, "completion", "zsh").output.startswith("#compdef mediad")
    ask = """
        compdef() { }; compadd() { print -l -- "${@:2}" }
        eval "$(mediad completion zsh)"; words=(format "$@"); _mediad_pad
    """
    assert {"Sensor A:0", "mux:4"} <= set(run("zsh", daemon.socket, ask))
    assert "mux:4" not in run("zsh", daemon.socket, ask, "-d", "vimc")


def test_cameras_and_their_sizes_are_offered_and_nothing_is_set(daemon, system):
    assert "sensor_a" in offered(daemon.socket, "connect", "sens")
    with traced(system) as calls:
        sizes = offered(daemon.socket, "connect", "sensor-a", "capture-0", "--size", "")
    assert sizes == ["1280x720", "1920x1080", "640x480", "max"]
    assert all(x.is_try for x in calls)
