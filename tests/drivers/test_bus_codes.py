"""A vendor's names for its kernel's bus codes."""

import json
import os
import subprocess
import sys

import pytest

from mediad.sim.demo import demo_boards
from mediad.sim.system import Simulator
from mediad.uapi.bus_formats import MEDIA_BUS_FMT
from tests.support.daemon import DaemonThread

# The vendor has given one of mainline's numbers another meaning.
NUMBER = MEDIA_BUS_FMT.SRGGB10_1X10
HABIT = f"""
version = 2
[[match]]
driver = "vimc"
bus_codes.media_bus_fmt_sbggi10_1x10 = {NUMBER:#x}
seen_in = "media-bus-format.h"
"""
SENSOR = {"entity": "Sensor A", "pad": 0}


@pytest.fixture
def daemon(tmp_path):
    (tmp_path / "vendor.toml").write_text(HABIT)
    with DaemonThread(Simulator(demo_boards()), habit_dir=tmp_path) as running:
        yield running


@pytest.mark.parametrize("which", ["active", "try"])
@pytest.mark.parametrize("code", ["sbggi10_1x10", int(NUMBER)])
def test_a_name_or_its_number_is_set_and_reads_back_by_name(daemon, code, which):
    vimc = daemon.connect(device="vimc")
    chosen = vimc.call("format.set", **SENSOR, format={"code": code}, which=which, strict=True)
    assert chosen["format"]["code"] == "SBGGI10_1X10"
    assert "SBGGI10_1X10" in [x["code"] for x in vimc.call("format.codes", **SENSOR)["codes"]]
    stored = vimc.call("video.list", entity="Raw Capture 0", code="SBGGI10_1X10")["formats"]
    assert [x["pixelformat"] for x in stored] == ["SRGGB10"]


def test_other_drivers_keep_mainlines_name(daemon):
    found = daemon.connect(device="mediad-test").call("format.get", entity="sensor-a*", pad=0)
    assert found["format"]["code"] == "SRGGB10_1X10"


def test_import_takes_a_name_that_only_the_daemon_knows(daemon):
    script = """media-ctl -V '"Sensor A":0 [fmt:SBGGI10_1X10/640x480]'"""
    command = [sys.executable, "-m", "mediad", "import", "-", "--config"]
    env = os.environ | {"MEDIAD_SOCKET": str(daemon.socket)}
    done = subprocess.run(command, input=script, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)["formats"][0]["format"]["code"] == "SBGGI10_1X10"
