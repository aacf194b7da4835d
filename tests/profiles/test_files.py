"""Reading profiles: as people write them, and as they get them wrong."""

import json
import os
import shutil
from pathlib import Path

import pytest
import tomlkit

from mediad.profiles.files import read_profile
from mediad.profiles.store import ProfileStore
from tests.support.application import verdict
from tests.support.profiles import EDID, EXAMPLES, gain, gain_of, node_of, status, write

FROZEN = Path(__file__).parent / "frozen"
VGA = {"width": 640, "height": 480}
HEAD = 'version = 1\ndevice = "vimc"\n'
FORMAT = '[[config.formats]]\nentity = "Sensor A"\npad = 0\n'


def read(folder, content, name="x.toml"):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_profile(folder / name, "config")


@pytest.mark.parametrize("name", ["version-1.toml", "version-1.json"])
def test_version_1_is_still_read_and_applied(daemon, board, name):
    daemon.profile_dir.mkdir()
    for file in (name, "version-1.edid"):
        shutil.copy(FROZEN / file, daemon.profile_dir)
    daemon.reload()
    status(board, "version-1", "applied")
    controls = board.call("control.get", entity="sensor-b *")["controls"]
    assert (controls["test_button_presses"], controls["test_pattern"]) == (1, 3)
    assert board.call("edid.get", entity="hdmi *")["edid"] == EDID


@pytest.mark.parametrize("region", ["8,16/640x480", {"left": 8, "top": 16} | VGA])
@pytest.mark.parametrize("suffix", [".toml", ".json"])
def test_a_region_and_an_orientation_are_read_and_written_back(tmp_path, suffix, region):
    plan = {"source": "a", "sink": "b", "region": region, "rotate": 0, "mirror": False}
    document = {"version": 1, "device": "vimc", "plan": plan}
    text = (json if suffix == ".json" else tomlkit).dumps(document)
    profile = read(tmp_path, text, f"x{suffix}").profile
    assert profile.plan.model_dump() == plan | {"region": {"left": 8, "top": 16} | VGA}
    store = ProfileStore(None, tmp_path)
    turned = profile.model_copy(update={"plan": profile.plan.model_copy(update={"rotate": 180})})
    for name, wanted in (("x", turned), ("new", profile)):
        store.save(name, wanted)
        assert store.read(name).profile == wanted


def test_the_examples_make_the_demo_boards_stream_side_by_side(system, daemon, wire, board, vimc):
    shutil.copytree(EXAMPLES, daemon.profile_dir)
    names = [profile["name"] for profile in wire.call("profile.reload")["profiles"]]
    assert names == ["camera", "hdmi", "vimc"]
    for name in names:
        status(wire, name, "applied")
    assert gain_of(board) == 32
    assert board.call("subdev.capabilities", entity="lens*")["held"]
    for device, sinks in {board: ["capture-0", "capture-scaled"], vimc: ["Raw Capture 0"]}.items():
        assert [verdict(system, node_of(device, sink)) for sink in sinks] == ["ok"] * len(sinks)


@pytest.mark.parametrize("name", ["camera.toml", "vimc.json"])
@pytest.mark.parametrize(
    "resave",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.replace("device", "Device").replace("config", "CONFIG").encode(),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, name, resave):
    clean = read_profile(EXAMPLES / name, "config")
    assert clean.profile
    resaved = read(tmp_path, resave((EXAMPLES / name).read_text()), name.upper())
    assert resaved.profile == clean.profile


@pytest.mark.parametrize(
    ("content", "line", "field", "words"),
    [
        (HEAD + "auto = yes\n", 3, None, "Invalid value"),
        (HEAD.encode() + b"# caf\xe9\n", 3, None, "save the file as UTF-8"),
        (HEAD, 1, None, "sets nothing"),
        ('device = "vimc"\nhold = ["x"]', 1, "version", "required"),
        ('# New.\nversion = 2\nfuture = "x"', 2, "version", "upgrade mediad"),
        ('version = true\ndevice = "vimc"\nhold = ["x"]', 1, "version", "number 1"),
        (HEAD + 'hold = ["x"]\n\nauot = true', 5, "auot", "unknown field"),
        (HEAD + 'hold = ["x"]\nfollow = true', 1, None, "follow needs a plan"),
        (HEAD + FORMAT + "format = {}\n" + FORMAT, 7, "config.formats[1].format", "required"),
        (HEAD + FORMAT + "\nformat.width = -1", 7, "config.formats[0].format.width", "equal to 0"),
        (HEAD + '[[edid_files]]\nentity = "x"\nfile = "../x"', 5, "edid_files[0].file", "path"),
        (HEAD + '[[edid_files]]\nentity = "x"\nfile = "no"', 5, "edid_files[0].file", "No such"),
        ('{"version": 1,\n"device": "vimc",\n"hold": [\n1,\n null]}', 5, "hold[1]", "entity"),
        ('{"version": 1,\n"auto": true,\n"auto": false}', 3, None, "given twice"),
        ('{"version": 1,\n// Why.\n}', 2, None, "no comments"),
        ('{"hold":' + "[" * 100_000, 1, None, "too deeply"),
    ],
    ids=lambda value: str(value)[-16:],
)
def test_a_fault_is_given_with_its_line_and_field(tmp_path, content, line, field, words):
    file = read(tmp_path, content, "x.json" if content[:1] == "{" else "x.toml")
    (problem,) = file.problems
    assert (file.profile, problem.line, problem.field) == (None, line, field)
    assert words in problem.message


def test_what_is_broken_or_no_file_at_all_disables_only_itself(daemon, wire, board):
    write(daemon.profile_dir, "good", gain(32))
    write(daemon.profile_dir, "bad", gain(64), auto="yes")
    os.mkfifo(daemon.profile_dir / "pipe.toml")
    (daemon.profile_dir / "folder.toml").mkdir()
    (daemon.profile_dir / "link.toml").symlink_to("nowhere")
    (daemon.profile_dir / os.fsdecode(b"caf\xe9.toml")).touch()
    for litter in (".#good.toml", "good.toml~", "README"):
        (daemon.profile_dir / litter).touch()
    daemon.reload()
    status(wire, "good", "applied")
    states = [x["state"] for x in wire.call("profile.status")["profiles"]]
    assert sorted(states) == ["applied"] + ["invalid"] * 5
    assert "bad.json: line 4: auto: " in wire.fails("rejected", "profile.apply", name="bad").message
    assert gain_of(board) == 32


def test_an_edid_file_is_checked(tmp_path):
    (tmp_path / "bad.edid").write_bytes(bytes.fromhex(EDID[:-2] + "00"))
    file = read(tmp_path, HEAD + 'edid_files = [{entity = "x", file = "bad.edid"}]')
    assert "line 3: edid_files[0].file: bad.edid: the checksum of EDID block 1" in file.complaint
