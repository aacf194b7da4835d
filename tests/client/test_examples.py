import json
import os
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from mediad.sim.knobs import HdmiSource
from tests.support.wire import PATIENCE

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"


@pytest.fixture
def env(daemon):
    places = {"MEDIAD_SOCKET": str(daemon.socket), "MEDIAD_URL": daemon.url}
    return os.environ | places | {"MEDIAD_TOKEN": daemon.token, "no_proxy": "*"}


def lines_of(env, *command):
    return subprocess.check_output(command, env=env, text=True, timeout=PATIENCE).splitlines()


@pytest.mark.skipif(not shutil.which("curl"), reason="needs curl")
def test_curl(env):
    listed, chosen, tried = map(json.loads, filter(None, lines_of(env, EXAMPLES / "curl.sh")))
    assert len(listed["result"]["devices"]) == 2
    assert chosen["result"]["format"]["width"] == 1280
    assert tried[1]["result"]["format"]["width"] == 4096


@pytest.mark.skipif(not shutil.which("socat"), reason="needs socat")
def test_socat(env):
    replies = map(json.loads, lines_of(env, EXAMPLES / "socat.sh"))
    assert [reply["result"]["link"]["enabled"] for reply in replies] == [False, True]


def test_connect(env):
    lines = lines_of(env, sys.executable, EXAMPLES / "connect.py")
    assert lines[0].startswith("error: ")
    assert lines[-1] == "/dev/video2 now gives RGB24/1280x720"


def test_follow_hdmi(env, knobs):
    command = [sys.executable, EXAMPLES / "follow_hdmi.py"]
    with subprocess.Popen(command, env=env, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout.readline() == "1280x720p60\n"
            knobs.plug_hdmi(HdmiSource.P1080)
            assert process.stdout.readline() == "1920x1080p60\n"
        finally:
            process.send_signal(signal.SIGTERM)


def test_the_manuals_python_runs(daemon, monkeypatch):
    monkeypatch.setenv("MEDIAD_SOCKET", str(daemon.socket))
    blocks = re.findall("```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL)
    printed = []
    exec("\n".join(blocks), {"print": lambda *parts: printed.append(" ".join(map(str, parts)))})
    assert printed == re.findall(r"print\(.*  # (.*)", "\n".join(blocks))
    assert len(printed) > 4
