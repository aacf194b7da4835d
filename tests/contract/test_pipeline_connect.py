"""pipeline.connect: each stage, and a failure at each."""

import errno
import json
import os
import threading
from pathlib import Path

import pytest

from mediad.devices import files
from mediad.devices.journal import FileJournal
from mediad.sim.knobs import HdmiSource
from mediad.uapi.signals import V4L2_STD
from mediad.uapi.subdev import VIDIOC_SUBDEV
from mediad.uapi.videodev import VIDIOC
from tests.contract.values import DECODER, HDMI
from tests.support.application import streaming, verdict
from tests.support.daemon import DaemonThread
from tests.support.pipelines import SENSOR_A
from tests.support.profiles import gain, gain_of, size_of, status, write
from tests.support.wire import eventually

SMALL = {"width": 640, "height": 360}
CAMERA = {"source": SENSOR_A, "sink": "capture-scaled", "output": SMALL}
GRABBER = {"source": HDMI, "sink": "capture-scaled", "output": SMALL, "edid": "720p60"}


@pytest.fixture
def daemon(system, request):
    with DaemonThread(system, signal_seconds=getattr(request, "param", 0.3)) as running:
        yield running


@pytest.fixture
def everything(daemon, board):
    """Reads the device, the files of profiles and undo records, and the daemon's profiles."""

    def read():
        found = {x: x.read_bytes() for x in daemon.state_dir.glob("*/*") if x.is_file()}
        known = daemon.connect().call("profile.list"), board.call("profile.status")
        return board.call("pipeline.snapshot"), found, known

    return read


def stored(daemon):
    return daemon.connect().call("profile.get", name="x")["profile"]


def test_it_applies_what_a_plan_gives_and_a_second_time_writes_nothing(system, board):
    planned = board.call("pipeline.plan", **CAMERA)
    connected = board.call("pipeline.connect", **CAMERA)
    assert {key: connected[key] for key in planned} == planned
    assert (connected["applied"]["changed"], connected["saved"]) == (True, None)
    assert connected["device"] == board.call("device.state")["device"]["id"]
    assert verdict(system, connected["node"]) == "ok"
    with streaming(system, connected["node"]):
        assert not board.call("pipeline.connect", **CAMERA)["applied"]["changed"]
        board.fails("busy", "pipeline.connect", **CAMERA | {"output": "320x180"})


def test_a_dry_run_changes_nothing(board, everything):
    before = everything()
    applied = board.call("pipeline.connect", **CAMERA, dry_run=True)["applied"]
    assert "tried" in {step["outcome"] for step in applied["steps"]}
    assert everything() == before


def test_a_decoder_is_set_to_its_signal(board, knobs):
    knobs.plug_analog(V4L2_STD.NTSC)
    board.call("pipeline.connect", source=DECODER, sink="capture-0")
    assert size_of(board, "capture-0") == (720, 480)


def test_an_edid_that_is_there_is_not_loaded_again(board, knobs):
    board.call("pipeline.connect", **GRABBER)
    assert board.call("edid.get", entity=HDMI)["modes"][0] == "1280x720p60"
    with knobs.failing(ioctl=VIDIOC_SUBDEV.S_EDID):
        assert not board.call("pipeline.connect", **GRABBER)["applied"]["changed"]


@pytest.mark.parametrize("daemon", [30], indirect=True)
def test_it_waits_for_a_source_that_is_slow_to_answer_the_edid(board, knobs):
    knobs.plug_hdmi(HdmiSource.NONE)
    timer = threading.Timer(1, knobs.plug_hdmi, [HdmiSource.P1080])
    timer.start()
    board.call("pipeline.connect", source=HDMI, sink="capture-scaled", edid="1080p60")
    timer.join()
    assert board.call("timings.get", entity=HDMI)["timings"]["height"] == 1080


def test_a_saved_connection_is_a_profile_in_force(daemon, board):
    connected = board.call("pipeline.connect", **GRABBER, save="x", follow=True)
    assert Path(connected["saved"]["path"]).is_file()
    assert connected["saved"]["status"]["state"] == "applied"
    assert connected["path"] == [HDMI, "scaler", "capture-scaled"]
    assert (
        stored(daemon)["config"]["edid"][0]["edid"] == board.call("edid.get", entity=HDMI)["edid"]
    )
    status(board, "x", "applied")


@pytest.mark.parametrize("wish", [{}, {"format": "1920x1080"}], ids=["planned", "refused"])
def test_with_no_signal_a_following_profile_is_saved_and_waits(board, knobs, wish):
    knobs.plug_hdmi(HdmiSource.NONE)
    connected = board.call("pipeline.connect", **GRABBER, **wish, save="x", follow=True)
    assert connected["saved"]["status"]["waiting_for"] == "signal"
    assert bool(connected["path"]) == (not wish)
    knobs.plug_hdmi(HdmiSource.P1080)
    status(board, "x", "applied")
    assert size_of(board, "capture-scaled") == (640, 360)


@pytest.mark.parametrize("saving", [{}, {"save": "new"}, {"save": "x", "follow": True}])
@pytest.mark.parametrize(
    "ioctl", [VIDIOC_SUBDEV.S_EDID, VIDIOC_SUBDEV.QUERY_DV_TIMINGS, VIDIOC.S_FMT], ids=str
)
def test_a_failure_on_the_device_undoes_every_stage(board, knobs, everything, ioctl, saving):
    board.call("profile.save", name="x", auto=True, **gain(32))
    before = everything()
    with knobs.failing(ioctl=ioctl):
        error = board.fails("device_error", "pipeline.connect", **GRABBER, **saving)
    assert error.data["ioctl"] == str(ioctl)
    assert everything() == before


@pytest.mark.parametrize("saving", [{}, {"save": "x"}])
def test_a_refused_plan_takes_the_edid_back(board, knobs, everything, saving):
    knobs.plug_hdmi(HdmiSource.NONE)
    before = everything()
    error = board.fails("rejected", "pipeline.connect", **GRABBER, format="1920x1080", **saving)
    assert error.message.endswith("Nothing was changed")
    assert everything() == before


def full_disk(*_):
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


@pytest.mark.parametrize("name", ["x", "new"])
@pytest.mark.parametrize("wish", [CAMERA, GRABBER], ids=["camera", "grabber"])
def test_a_failure_to_save_undoes_every_stage(board, everything, monkeypatch, wish, name):
    board.call("profile.save", name="x", auto=True, hold=["lens*"], **gain(32))
    before = everything()
    monkeypatch.setattr(files, "sync_folder", lambda x: x.name == "profiles" and full_disk())
    error = board.fails("device_error", "pipeline.connect", **wish, save=name)
    assert (error.data["errno"], error.data["restored"]) == ("ENOSPC", True)
    assert everything() == before


@pytest.mark.parametrize(
    ("kind", "params"),
    [
        ("read_only", {"save": "theirs"}),
        ("rejected", {"save": "broken"}),
        ("device_error", {"save": "blocked"}),
        ("invalid_params", {"save": "../x"}),
        ("invalid_params", {"follow": True}),
        ("invalid_params", {"dry_run": True}),
        ("invalid_params", {"edid": ""}),
        ("invalid_params", {"edid": "00ff"}),
        ("invalid_params", {"source": SENSOR_A, "save": "x", "follow": True}),
        ("not_found", {"sink": "nowhere"}),
    ],
)
def test_what_cannot_be_done_is_refused_before_the_device_is_touched(
    daemon, board, knobs, everything, kind, params
):
    write(daemon.profile_dir, "theirs", gain(32), auto=False)
    write(daemon.state_dir / "profiles", "broken", {"typo": 1})
    (daemon.state_dir / "profiles" / ".blocked.toml.new").mkdir()
    daemon.reload()
    before = everything()
    knobs.reset_counters()
    board.fails(kind, "pipeline.connect", **GRABBER | params)
    assert knobs.read("sets") == 0
    assert everything() == before


def test_a_save_that_is_refused_is_logged(daemon, board, caplog):
    write(daemon.profile_dir, "theirs", gain(32), auto=False)
    board.fails("read_only", "pipeline.connect", **CAMERA, save="theirs")
    assert 'pipeline.connect cannot save "theirs"' in caplog.text


def test_one_undo_record_covers_the_edid_and_what_was_planned_after_it(daemon, board, knobs):
    if daemon.system.simulated:  # The daemon keeps no records of a simulated device by itself.
        managed = daemon.service.registry.select("mediad-test")
        managed.journal = FileJournal(daemon.state_dir, managed.media)
    edid, size = board.call("edid.get", entity=HDMI)["edid"], size_of(board, "capture-scaled")

    def records():
        return [json.loads(x.read_text())["config"] for x in daemon.state_dir.glob("undo/*.json")]

    with knobs.delaying(30_000, VIDIOC.S_FMT):
        board.send(board.request("pipeline.connect", **GRABBER))
        (record,) = eventually(lambda: [x for x in records() if x["video"]])
    assert "result" in board.receive()
    assert [x["edid"] for x in record["edid"]] == [edid]
    (node,) = (x["format"] for x in record["video"] if x["entity"] == "capture-scaled")
    assert (node["width"], node["height"]) == size != size_of(board, "capture-scaled")
    assert records() == []


def test_old_controls_stay_unless_they_would_overrule_the_wish(daemon, board):
    controls = {"analogue_gain": 32, "Horizontal Flip": True}
    config = {"controls": [{"entity": SENSOR_A, "controls": controls}]}
    board.call("profile.save", name="x", config=config)
    board.call("pipeline.connect", **CAMERA, save="x")
    assert stored(daemon)["config"]["controls"][0]["controls"] == controls
    assert gain_of(board) == 32
    turned = {"rotate": 0, "mirror": False, "region": "320,180/1280x720"}
    remarks = board.call("pipeline.connect", **CAMERA, **turned, save="x")["remarks"]
    assert any("place of the Horizontal Flip" in remark for remark in remarks)
    profile = stored(daemon)
    assert profile["config"]["controls"][0]["controls"] == {"analogue_gain": 32}
    region = {"left": 320, "top": 180, "width": 1280, "height": 720}
    assert {key: profile["plan"][key] for key in turned} == turned | {"region": region}


def test_a_saved_connection_goes_first_and_names_the_profile_that_would_win_later(board):
    board.call("pipeline.connect", **CAMERA | {"output": "320x180"}, save="a")
    remarks = board.call("pipeline.connect", **CAMERA, save="x")["remarks"]
    assert any('"a" is now shadowed; it goes first at the next start' in x for x in remarks)
    assert status(board, "a", "shadowed")["shadowed_by"] == "x"
    assert size_of(board, "capture-scaled") == (640, 360)
