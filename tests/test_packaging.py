"""Installed, mediad needs nothing from the checkout."""

import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest

from tests.support.daemon import DaemonProcess

PROJECT = Path(__file__).parent.parent


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_it_runs_outside_the_checkout(source, tmp_path):
    run = partial(subprocess.check_output, cwd=tmp_path, text=True, timeout=600)
    pip, scripts = [sys.executable, "-m", "pip", "--quiet"], tmp_path / "venv/bin"
    requirement = f"git+{PROJECT.as_uri()}"
    if source == "wheel":
        run([*pip, "wheel", "--no-deps", PROJECT])
        (requirement,) = tmp_path.glob("mediad-*-py3-none-any.whl")
    run([sys.executable, "-m", "venv", "--without-pip", "venv"])
    run([*pip, "--python", scripts / "python", "install", "--no-compile", requirement])

    serve = [scripts / "mediad", "serve"]
    with DaemonProcess("--demo", "--http", "127.0.0.1:0", command=serve, cwd=tmp_path) as daemon:
        assert "Sensor A" in run([scripts / "mediad-ctl", "-d", "vimc", "-p"], env=daemon.env)
        assert b"<title>" in daemon.http().fetch("GET", "/").body
    run([scripts / "mediad", "install", "--root", "image"])
    assert (tmp_path / "image/etc/systemd/system/mediad.service").exists()
