"""mediad import and mediad export."""

import json
import tomllib

import pytest

from mediad.model.daemon.profiles import Profile
from tests.contract.values import node_of
from tests.support.application import verdict
from tests.support.cli import mediad

SCRIPT = """#!/bin/sh
media-ctl -d 0 -r
media-ctl -d 0 -V '"Sensor A":0 [fmt:SBGGR8/320x240]'
"""
FORMAT = {"code": "SBGGR8_1X8", "width": 320, "height": 240}


def formats(profile):
    return {x.entity: x.format.model_dump() for x in profile.config.formats}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_import_prints_a_profile_for_the_daemons_device(daemon, encoding):
    script = SCRIPT.replace("\n", "\r\n").encode(encoding)
    status, output, errors = mediad(daemon, "import", "-", stdin=script)
    profile = Profile(**tomllib.loads(output))
    assert (status, errors, profile.device) == (0, "", "vimc@vimc.0")
    assert formats(profile) == {"Sensor A": FORMAT, "Debayer A": FORMAT}


def test_import_with_a_dump(daemon, vimc_dump, tmp_path):
    (tmp_path / "dump").write_text(vimc_dump)
    arguments = ("import", "-", "--board", str(tmp_path / "dump"), "--json")
    profile = Profile(**json.loads(mediad(daemon, *arguments, stdin=SCRIPT.encode()).output))
    assert (profile.device, len(formats(profile))) == ("platform:vimc", 2)


def test_import_names_the_lines_that_it_leaves_out(daemon):
    script = f"{SCRIPT}modprobe vimc\n".encode()
    status, output, errors = mediad(daemon, "import", "-", "--offline", stdin=script)
    assert (status, formats(Profile(**tomllib.loads(output)))) == (1, {"Sensor A": FORMAT})
    assert [line.split(": ")[1] for line in errors.splitlines()] == ["line 2", "line 3", "line 4"]
    assert mediad(daemon, "import", "-", "--save", "camera", stdin=script).status == 1
    assert daemon.connect().call("profile.list")["profiles"] == []


def test_an_imported_profile_can_be_saved_and_applied(daemon, vimc):
    assert mediad(daemon, "import", "-", "--save", "camera", stdin=SCRIPT.encode()).status == 0
    vimc.call("profile.apply", name="camera")
    assert vimc.call("format.get", entity="Debayer A", pad=0)["format"].items() >= FORMAT.items()


@pytest.mark.parametrize(
    ("second", "options", "expected"),
    [("platform:vimc", [], 0), ("1", [], 1), ("1", ["-d", "mediad-test"], 1)],
)
def test_a_script_may_call_its_one_device_by_two_names(daemon, second, options, expected):
    script = f"media-ctl -d 0 -r\nmedia-ctl -d {second} -r\n".encode()
    status, _, errors = mediad(daemon, "import", "-", *options, stdin=script)
    assert (status, "a profile is for one device" in errors) == (expected, bool(expected))


def test_import_of_something_else(daemon):
    status, output, errors = mediad(daemon, "import", "-", stdin=b"hello\n")
    assert (status, output) == (2, "")
    assert "no media-ctl command" in errors


@pytest.mark.parametrize("form", [[], ["--config"]])
def test_export_takes_what_import_prints(daemon, form):
    printed = mediad(daemon, "import", "-", *form, stdin=SCRIPT.encode()).output
    status, output, _ = mediad(daemon, "export", "-", stdin=printed.encode())
    assert status == 0
    assert """media-ctl -d platform:vimc -V '"Sensor A":0 [fmt:SBGGR8_1X8/320x240 """ in output


def test_export_of_a_device_names_what_it_leaves_out(daemon):
    status, output, errors = mediad(daemon, "export", "-d", "mediad-test")
    assert (status, output.count(" -R ")) == (0, 1)
    assert "left out: the control test_string" in errors


def test_export_of_a_dump(daemon, vimc_dump):
    output = mediad(daemon, "export", "--board", "-", stdin=vimc_dump.encode()).output
    assert """-l '"Debayer A":1 -> "Scaler":0 [1]'""" in output


def test_export_of_a_bad_config(daemon):
    status, _, errors = mediad(daemon, "export", "-", stdin=b'{"formats": [{"entity": "a"}]}')
    assert status == 2
    assert "standard input: line 1: formats[0].pad" in errors


def test_export_reads_a_profile_as_the_daemon_does(daemon):
    profile = b"""version = 1\nDevice = "vimc"
        [[config.controls]]\nentity = "Sensor A"\ncontrols = { hue = 3, button = {} }"""
    status, output, errors = mediad(daemon, "export", "-", stdin=profile)
    assert (status, output.count("--set-ctrl=hue=3")) == (0, 1)
    assert "left out: the control button" in errors


def test_export_names_a_device_by_its_path_if_another_has_its_bus_info(vimc_dump, tmp_path):
    (tmp_path / "dump").write_text(vimc_dump + vimc_dump.replace("/video", "/video1"))
    output = mediad(None, "export", "--board", tmp_path / "dump", "-d", "1").output
    assert "media-ctl -d /dev/media1 -l" in output and "platform:" not in output


PLANNED = """version = 1
device = "mediad-test"
plan = { source = "sensor-a*", sink = "capture-scaled", output = { width = 640, height = 360 } }
edid_files = [{ entity = "hdmi*", file = "720p60" }]
config.controls = [{ entity = "sensor-a*", controls = { horizontal_flip = 1, exposure = 77 } }]
"""


def test_the_export_of_a_planned_profile_sets_a_fresh_board_up(system, daemon, board):
    def export(*more):
        return mediad(daemon, "export", "-", *more, stdin=PLANNED.encode())

    assert "apply the profile first" in export().errors
    assert "left out: the profile's plan" in export("--offline").errors
    fresh, content = board.call("pipeline.snapshot"), tomllib.loads(PLANNED)
    board.call("profile.save", name="camera", **{key: content[key] for key in ("plan", "config")})
    board.call("profile.apply", name="camera")
    done = export()
    assert (done.status, done.errors) == (0, "")

    board.call("pipeline.apply", **fresh)
    config = mediad(daemon, "import", "-", "--config", stdin=done.output.encode()).json
    board.call("pipeline.apply", config=config)
    assert board.call("edid.get", entity="hdmi*")["modes"][0] == "1280x720p60"
    assert verdict(system, node_of(board, "capture-scaled")) == "ok"
    planned = board.call("pipeline.plan", **content["plan"])["config"]
    for wanted in (planned, content["config"]):
        assert board.call("pipeline.diff", config=wanted)["differences"] == []
