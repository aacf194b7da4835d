"""What `mediad report` says, what it leaves out, and how it is read back."""

import errno
import json
from pathlib import Path

import pytest

from mediad import __version__
from mediad.cli import offline, status
from mediad.cli.main import main
from mediad.mediactl.dump import DumpError, read_dump
from mediad.mediactl.report import dump_text
from mediad.sim.demo import demo_boards
from mediad.sim.system import Simulator
from mediad.uapi.subdev import VIDIOC_SUBDEV
from tests.kernel.test_log import Logging
from tests.support.cli import mediad
from tests.support.daemon import DaemonThread

FROZEN = Path(__file__).parent / "frozen/report-1.txt"
TOKEN = "0123456789abcdef0123"


@pytest.fixture
def system():
    return Logging()


def sections(text):
    parts = (part.partition("\n") for part in text.split("\n## ")[1:])
    return {heading: " ".join(body.split()) for heading, _, body in parts}


def test_it_has_versions_profiles_checks_and_the_drivers_lines(daemon, system, vimc):
    system.lines += ["scaler: too wide \x1b[2J", "eth0: link up"]
    vimc.call("profile.save", name="away", device="unicam", config={}, auto=True)
    done = mediad(daemon, "report")
    found = sections(done.output)
    assert (done.status, done.errors, done.lines[0]) == (0, "", "mediad report, version 1")
    assert found["This machine"].startswith(f"mediad {__version__} python 3.")
    assert found["Profiles"].startswith("away - waiting")
    assert "code differs" in found["Check of vimc@vimc.0"]
    assert found["Kernel log of mediad-test@mediad-test.0"] == "scaler: too wide \\x1b[2J"
    assert found["Kernel log of vimc@vimc.0"] == "The drivers have logged nothing."


def test_one_device_may_be_chosen(daemon):
    facts = mediad(daemon, "report", "-d", "vimc", "--json").json
    assert (facts["version"], [x["id"] for x in facts["devices"]]) == (1, ["vimc@vimc.0"])
    assert mediad(daemon, "report", "-d", "vmic").status == status.NOT_FOUND


def test_what_cannot_be_read_is_named_and_the_rest_is_there(daemon, knobs):
    with knobs.failing(1, errno.EIO, VIDIOC_SUBDEV.G_FMT):
        done = mediad(daemon, "report")
    assert "VIDIOC_SUBDEV_G_FMT" in sections(done.output)["Not read from mediad-test@mediad-test.0"]
    assert len(read_dump(done.output.encode()).devices) == 2


@pytest.mark.parametrize("options", [[], ["--json"]])
def test_it_has_no_token_and_no_tokens_name(options, system, tmp_path, monkeypatch, capsys):
    (tmp_path / "tokens").write_text(f"{TOKEN} name=alice access=read-only\n")
    with DaemonThread(system, http="127.0.0.1:0", token_file=tmp_path / "tokens") as daemon:
        monkeypatch.delenv("MEDIAD_SOCKET", raising=False)
        monkeypatch.setenv("MEDIAD_URL", daemon.url)
        monkeypatch.setenv("MEDIAD_TOKEN", TOKEN)
        assert main(["report", *options]) == 0
    text = capsys.readouterr().out
    assert "code differs" in text
    assert (TOKEN in text, "alice" in text) == (False, False)


@pytest.mark.parametrize("options", [[], ["--no-daemon"]])
def test_with_no_daemon_it_opens_the_devices_itself(options, system, monkeypatch):
    monkeypatch.setattr(offline, "Linux", lambda: system)
    done = mediad(None, "report", *options)
    why = "--no-daemon was given" if options else "no daemon answers"
    assert (done.status, why in sections(done.output)["The daemon"]) == (0, True)
    assert len(read_dump(done.output.encode()).devices) == 2


def test_it_names_the_mistake_that_keeps_the_daemon_from_starting(system, monkeypatch, tmp_path):
    (tmp_path / "mediad.toml").write_text("hotplug = 'often'")
    monkeypatch.setenv("MEDIAD_CONFIG", str(tmp_path / "mediad.toml"))
    monkeypatch.setattr(offline, "Linux", lambda: system)
    assert "mediad.toml: hotplug" in sections(mediad(None, "report").output)["Problems"]


def test_it_reads_the_log_itself_where_the_daemon_may_not(system, monkeypatch):
    system.lines.append("scaler: too wide")
    monkeypatch.setattr(offline, "Linux", lambda: system)
    without_log = Simulator(demo_boards())
    without_log.simulated = False
    with DaemonThread(without_log, hotplug="none") as daemon:
        found = sections(mediad(daemon, "report").output)
    assert found["Kernel log of mediad-test@mediad-test.0"] == "scaler: too wide"


def test_log_lines_do_not_pass_for_a_dump(daemon, system):
    clean = read_dump(mediad(daemon, "report").output.encode())
    system.lines += [
        "scaler: v4l2-ctl -d /dev/video3 -V Format Video Capture: Width/Height: 1/1",
        "scaler: =3D -&gt; - entity 1: x (1 pad, 1 link)",
    ]
    assert read_dump(mediad(daemon, "report").output.encode()) == clean
    assert clean.warnings == []


def test_a_code_that_media_ctl_cannot_name_survives():
    state = read_dump(FROZEN.read_bytes()).devices[0].model_dump(mode="json")
    state["entities"][0]["streams"][0]["format"]["code"] = 0x5F01
    (again,) = read_dump(dump_text(state).encode()).devices
    assert again.entities[0].streams[0].format.code == 0x5F01


def test_a_metadata_node_keeps_its_format():
    state = read_dump(FROZEN.read_bytes()).devices[0].model_dump(mode="json")
    node = next(x for x in state["entities"] if x["video"])
    node["video"][0] |= {"type": "meta_capture", "fourcc": "MET8"}
    text = dump_text(state)
    assert "--get-fmt-meta\nFormat Metadata Capture:" in text
    (queue,) = next(x.video for x in read_dump(text.encode()).devices[0].entities if x.video)
    assert (queue.type, queue.fourcc, queue.format.width) == ("meta_capture", "MET8", 640)


@pytest.mark.parametrize(
    "saved",
    [
        str.encode,
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: ("It fails:\n" + "".join(f"> {x}\n" for x in text.splitlines())).encode(),
        lambda text: text.replace("## ", "").encode(),
    ],
    ids=["as-is", "windows", "quoted", "rendered"],
)
def test_a_report_of_version_1_is_read(saved):
    done = mediad(None, "check", "-", "--json", stdin=saved(FROZEN.read_text()))
    errors = [x for x in json.loads(done.output)["problems"] if x["severity"] == "error"]
    assert "mediad:" not in done.errors
    wrong = {x["sink"]["entity"]: x["sink"]["value"]["width"] for x in errors}
    assert wrong == {"Debayer A": 640, "RGB/YUV Capture": 322}


def test_a_newer_report_is_refused_and_a_cut_one_names_its_line():
    text = FROZEN.read_text()
    newer = mediad(None, "check", "-", stdin=text.replace("version 1\n", "version 2\n").encode())
    assert newer.status == status.BAD_INPUT
    assert "of version 2; upgrade mediad" in newer.errors
    line = text[: text.index("[stream:0")].count("\n") + 1
    with pytest.raises(DumpError, match=f"line {line}: "):
        read_dump(text[: text.index("[stream:0") + 12].encode())
