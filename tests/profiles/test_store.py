"""Saving and deleting."""

import os
import resource
import stat

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mediad.model.daemon.profiles import Profile
from mediad.profiles.store import ProfileStore
from tests.support.daemon import DaemonProcess, DaemonThread
from tests.support.profiles import gain, gain_of, status, write

COMMENTED = """\
# The bench camera.
version = 1
device = "mediad-test"  # Any of them.
auto = false

[[config.controls]]
# The lens comes first.
entity = "lens-a *"
controls = { focus_absolute = 0x10 }  # Near.

[[config.controls]]
entity = "sensor-a *"  # The left one.

[config.controls.controls]
analogue_gain = 32  # More is noisy.
"""


def save(wire, name, content, **more):
    return wire.call("profile.save", name=name, device="mediad-test", **content, **more)


def test_a_snapshot_outlives_the_daemon_and_a_new_bus_number(system, tmp_path):
    with DaemonThread(system, state_dir=tmp_path) as first:
        board = first.connect(device="mediad-test")
        board.call("pipeline.apply", **gain(64))
        board.call("format.set", entity="sensor-a *", pad=0, format={"width": 640, "height": 480})
        before = board.call("pipeline.snapshot", generalize=True)
        stored = board.call("profile.save", name="bench", auto=True, generalize=True)
        assert stored["profile"]["config"] == before["config"]
    twin = system.boards[1]
    system.unplug(twin)
    twin.i2c_bus = 11
    system.plug(twin)
    with DaemonThread(system, state_dir=tmp_path) as second:
        board = second.connect(device="mediad-test")
        status(board, "bench", "applied")
        assert gain_of(board, "sensor-a 11-0010") == 64
        assert board.call("pipeline.snapshot", generalize=True) == before


def test_a_node_number_is_not_what_is_stored(wire):
    device = wire.call("device.list")["devices"][1]
    stored = wire.call("profile.save", name="x", device=device["path"], **gain(32))
    assert stored["device"] == device["id"]
    wire.fails("ambiguous", "profile.save", name="x", **gain(32))


@pytest.mark.parametrize("name", ["a.b", "x.toml", "Caméra 1 ", "-", "%2e", "a" * 200, "'\"<$*>"])
def test_an_odd_name_reads_back(wire, name):
    stored = save(wire, name, gain(32))
    assert [x["name"] for x in wire.call("profile.reload")["profiles"]] == [name]
    assert wire.call("profile.get", name=name) == stored
    wire.call("profile.delete", name=name)
    assert wire.call("profile.reload") == {"profiles": []}


@pytest.mark.parametrize("name", ["", ".", "..", "../x", "a/b", "a\\b", "a\0", "a\n", "é" * 101])
def test_a_name_is_never_a_path(daemon, wire, name):
    wire.fails("invalid_params", "profile.save", name=name, device="vimc")
    for method in ("profile.get", "profile.apply", "profile.delete"):
        wire.fails("invalid_params", method, name=name)
    assert not list(daemon.folder.rglob("*.toml"))


names = st.text(min_size=1, max_size=6) | st.sampled_from(["controls", "config", "a.b", "A", "a"])
numbers = st.integers(-(2**63), 2**64 - 1)
values = st.none() | st.booleans() | numbers | st.text() | st.lists(numbers, max_size=30)
controls = st.fixed_dictionaries(
    {"entity": names | st.integers(0, 2), "controls": st.dictionaries(names, values, max_size=4)}
)
profiles = st.builds(
    Profile,
    version=st.just(1),
    device=names,
    description=st.text(),
    priority=st.integers(-1, 1),
    hold=st.lists(names, max_size=2),
    config=st.fixed_dictionaries({"controls": st.lists(controls, max_size=3)}),
)


@settings(max_examples=60)
@given(st.lists(profiles, min_size=1, max_size=3))
def test_whatever_is_saved_reads_back_equal(tmp_path_factory, sequence):
    store = ProfileStore(None, tmp_path_factory.mktemp("store"))
    for profile in sequence:
        store.save("x", profile)
        assert store.read("x").profile.model_dump() == profile.model_dump()


def test_text_that_no_file_can_hold_is_refused(wire, saved):
    config = {"controls": [{"entity": "x", "controls": {"a": "\ud800"}}]}
    wire.send(wire.request("profile.save", name="x", device="vimc", config=config))
    assert wire.receive()["error"]["data"]["kind"] in ("invalid_params", "parse_error")
    assert not list(saved.iterdir())


def test_saving_keeps_comments_spelling_and_permissions(wire, saved):
    path = saved / "bench.toml"
    path.write_text(COMMENTED)
    path.chmod(0o600)
    lens = {"entity": "lens-a *", "controls": {"focus_absolute": 16}}
    sensor = gain(64)["config"]["controls"][0]
    save(wire, "bench", {"config": {"controls": [lens, sensor]}})
    assert path.read_text() == COMMENTED.replace("= 32", "= 64")
    assert stat.S_IMODE(path.stat().st_mode) == 0o600

    video = [{"entity": "capture-0", "format": {"width": 32}}]
    save(wire, "bench", {"config": {"controls": [sensor], "video": video}}, priority=2)
    text = path.read_text()
    assert all(x in text for x in ("# The bench", "# Any of", "# The left one", "# More is"))
    assert "lens" not in text


def test_json_stays_json(wire, saved):
    write(saved, "x", gain(32), auto=False)
    assert save(wire, "x", gain(64))["path"] == str(saved / "x.json")
    assert [path.name for path in saved.iterdir()] == ["x.json"]


@pytest.mark.parametrize("content", ["version = 2\n", "version = 1\ndevice = \n"])
def test_a_file_that_broke_since_it_was_read_is_not_overwritten(wire, saved, content):
    save(wire, "x", gain(32))
    (saved / "x.toml").write_text(content)
    error = wire.fails("rejected", "profile.save", name="x", device="vimc")
    assert "x.toml: line " in error.message
    assert (saved / "x.toml").read_text() == content


def test_the_configuration_folder_wins_and_is_never_written(daemon, wire, board, saved):
    save(wire, "x", gain(64))
    write(daemon.profile_dir, "x", gain(32))
    wire.fails("read_only", "profile.save", name="x", device="vimc")
    wire.fails("read_only", "profile.delete", name="x")
    status(wire, "x", "applied")
    found = wire.call("profile.get", name="x")
    assert (found["origin"], found["hides"]) == ("config", [str(saved / "x.toml")])
    assert gain_of(board) == 32


def test_a_full_disk_loses_nothing():
    with DaemonProcess("--demo") as daemon:
        wire = daemon.connect()
        stored = save(wire, "x", gain(32))
        resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (1000, 1000))
        error = wire.fails("device_error", "profile.save", name="x", device="mediad-test")
        assert "cannot save" in error.message
        assert os.listdir(daemon.state_dir / "profiles") == ["x.toml"]
        wire.call("profile.reload")
        assert wire.call("profile.get", name="x") == stored


def test_the_file_is_synced_before_it_is_renamed_and_the_folder_after(tmp_path, monkeypatch):
    synced, fsync = [], os.fsync

    def note(fd):
        synced.append((os.readlink(f"/proc/self/fd/{fd}"), (tmp_path / "x.toml").exists()))
        fsync(fd)

    monkeypatch.setattr(os, "fsync", note)
    ProfileStore(None, tmp_path).save("x", Profile(version=1, device="vimc", hold=["x"]))
    assert synced == [(str(tmp_path / ".x.toml.new"), False), (str(tmp_path), True)]
