"""The commands for whole devices and pipelines."""

import json

import pytest

from mediad.cli import status
from mediad.model.device.state import DeviceState
from mediad.uapi.media import MEDIA_IOC
from tests.support.application import streaming, verdict
from tests.support.cli import mediad
from tests.support.ctl import dump_of

CAPTURE = "RGB/YUV Capture"
TOML = """version = 1

[[formats]]
entity = "Sensor A"
pad = 0
format = { width = 320, height = 240 }
"""


def test_show_goes_through_all_devices(daemon):
    lines = mediad(daemon, "show").lines
    assert [line.split()[0] for line in lines if "/dev/media" in line] == [
        "vimc@vimc.0",
        "mediad-test@mediad-test.0",
    ]
    assert {"routes 0/0 -> 3/0", "timings 1280x720p60", "interval 1/30 (30 fps)"} <= set(lines)
    assert len(mediad(daemon, "show", "--json").json["devices"]) == 2
    assert mediad(daemon, "show", "-d", "vimc", "--json").json["device"]["driver"] == "vimc"


def test_show_can_be_narrowed(daemon):
    assert mediad(daemon, "show", "Scaler", "--active").output.split("\n", 2)[2] == (
        "  Scaler  /dev/v4l-subdev5  (proc video scaler, id 21)\n"
        "    0 sink     RGB888_1X24/640x480  colorspace=srgb\n"
        "               crop (0,0)/640x480\n"
        '               <- "Debayer A":1  enabled\n'
        "    1 source   RGB888_1X24/640x480  colorspace=srgb\n"
        '               -> "RGB/YUV Capture":0  enabled, immutable\n'
    )
    assert mediad(daemon, "show", "Scalar").status == status.NOT_FOUND


def test_check_explains_and_fixes(daemon, system):
    broken = mediad(daemon, "check", "--sink", CAPTURE)
    assert broken.status == status.NEGATIVE
    assert 'source "Sensor A":0 RGB888_1X24/640x480' in broken.lines
    assert broken.lines[-1].startswith("Streaming would fail")
    assert verdict(system, "/dev/video2") == "EPIPE"
    fixed = mediad(daemon, "check", "--sink", CAPTURE, "--fix")
    assert fixed.status == 0 and fixed.lines[-1].startswith("Ready to stream")
    assert verdict(system, "/dev/video2") == "ok"


def test_check_says_when_fixes_stay_after_a_failure(daemon, board, knobs):
    mediad(daemon, "format", "sensor-a*:0", "SRGGB10_1X10")
    before = board.call("pipeline.snapshot")
    for nth in range(1, 20):
        with knobs.failing(nth, ioctl=MEDIA_IOC.G_TOPOLOGY, forever=True):
            outcome = mediad(daemon, "check", "-d", "mediad-test", "--fix", "--json")
        assert outcome.status == status.FAILED
        if board.call("pipeline.snapshot") != before:
            break
        assert "earlier rounds" not in outcome.errors
    assert "The fixes of earlier rounds stay" in outcome.errors
    assert len(outcome.json["error"]["data"]["applied"]) == 1


def test_check_goes_through_all_devices(daemon):
    outcome = mediad(daemon, "check", "--json")
    assert (outcome.status, outcome.json["ok"]) == (status.NEGATIVE, False)
    assert {x["device"] for x in outcome.json["problems"]} == {
        "vimc@vimc.0",
        "mediad-test@mediad-test.0",
    }


@pytest.mark.parametrize("name", ["vimc", "0", "/dev/media0"])
def test_a_device_is_reported_by_its_id_however_it_was_named(daemon, name):
    assert mediad(daemon, "check", "-d", name).lines[0] == "vimc@vimc.0"
    connected = mediad(daemon, "connect", "Sensor A", CAPTURE, "-d", name, "--json")
    assert connected.json["device"] == "vimc@vimc.0"


def test_check_says_that_a_device_is_no_file():
    assert "or a device with -d" in mediad(None, "check", "vimc").errors


def test_check_reads_a_dump_with_no_daemon(vimc, tmp_path):
    dump = dump_of(DeviceState.model_validate(vimc.call("device.state")))
    (tmp_path / "dump.txt").write_text(dump)
    outcome = mediad(None, "check", tmp_path / "dump.txt")
    assert outcome.status == status.NEGATIVE
    assert 'sink "Debayer A":0 SRGGB8_1X8/640x480' in outcome.lines
    assert "generic drivers" in outcome.errors
    assert mediad(None, "check", "-", stdin=dump.encode()).lines[1:] == outcome.lines[1:]
    refused = mediad(None, "check", "-", stdin=b"hello")
    assert refused.status == status.BAD_INPUT and "standard input" in refused.errors


def test_connect_prints_only_the_node(daemon, system, vimc):
    before = vimc.call("pipeline.snapshot")
    command = ["connect", "Sensor A", CAPTURE, "--size", "1280x720"]
    assert mediad(daemon, *command, "--dry-run").lines[-1].endswith("Nothing was changed.")
    assert vimc.call("pipeline.snapshot") == before
    outcome = mediad(daemon, *command)
    assert outcome.output == "/dev/video2\n"
    assert outcome.errors == "Sensor A -> Debayer A -> Scaler -> RGB/YUV Capture  RGB24/1280x720\n"
    assert mediad(daemon, *command, "--json").json["node"] == "/dev/video2"
    with streaming(system, "/dev/video2"):
        assert mediad(daemon, "format", "Sensor A:0", "64x48").status == status.TRY_AGAIN


def test_connect_says_which_node_loses_its_source(daemon):
    outcome = mediad(daemon, "connect", "sensor-b*", "capture-0")
    assert outcome.status == 0
    assert 'this cuts "capture-1" off from the former source' in outcome.errors


def test_a_device_with_nothing_linked_is_not_called_ready(daemon):
    mediad(daemon, "link", "--reset", "-d", "mediad-test")
    assert "Ready" not in mediad(daemon, "check", "-d", "mediad-test").output


def test_probe(daemon):
    failed = mediad(daemon, "probe", CAPTURE)
    assert failed.status == status.NEGATIVE
    assert any(line.startswith("error ") for line in failed.lines)
    assert failed.lines[-1]
    mediad(daemon, "connect", "Sensor A", CAPTURE)
    outcome = mediad(daemon, "probe", CAPTURE, "--frames", "2", "--timeout", "30")
    assert outcome.status == 0
    assert any(line.startswith("frames 2, with 0 damaged") for line in outcome.lines)


@pytest.mark.parametrize("how", [[], ["--json"]])
def test_snapshot_diff_apply(daemon, tmp_path, how):
    saved = tmp_path / "saved"
    saved.write_text(mediad(daemon, "snapshot", "-d", "vimc", *how).output)
    mediad(daemon, "format", "Sensor A:0", "320x240", "colorspace=rec709")
    mediad(daemon, "control", "Sensor A", "hue=3")
    differing = mediad(daemon, "diff", saved)
    assert differing.status == status.NEGATIVE
    assert differing.lines[1:] == [
        'format of "Sensor A":0 RGB888_1X24/640x480 RGB888_1X24/320x240',
        'format of "Sensor A":0 colorspace=srgb colorspace=rec709',
        'controls of "Sensor A" hue=0 hue=3',
    ]
    assert mediad(daemon, "apply", saved, "--dry-run").lines[0].startswith("would set format")
    assert mediad(daemon, "diff", saved) == differing
    assert (
        mediad(daemon, "apply", saved).lines[0] == 'set format of "Sensor A":0 RGB888_1X24/640x480'
    )
    assert mediad(daemon, "diff", saved).status == 0


def test_a_config_is_spelled_as_in_a_profile(daemon):
    config = b'[[Controls]]\nEntity = "sensor-b*"\ncontrols = { test_button = {} }'
    assert mediad(daemon, "apply", "-", stdin=config).lines[-1] == "1 setting: 1 written."


def test_a_format_may_be_spelled_as_for_media_ctl(daemon):
    words = ("'scaler':0", "[fmt:UYVY8_1X16/320x240 field:none quantization:lim-range]")
    assert mediad(daemon, "format", *words).output.startswith("UYVY8_1X16/320x240")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_config_is_read_as_editors_save_it(daemon, encoding):
    content = TOML.replace("320", "321").replace("\n", "\r\n").encode(encoding)
    outcome = mediad(daemon, "apply", "-", stdin=content)
    assert outcome.lines[0] == 'set format of "Sensor A":0 RGB888_1X24/320x240'
    assert "the driver chose width 320 instead of 321" in outcome.errors


@pytest.mark.parametrize(
    ("content", "expected", "message"),
    [
        (TOML.replace("width", "widht"), status.BAD_INPUT, "line 6: formats[0].format.widht: unk"),
        (TOML.replace("pad = 0", "pad = "), status.BAD_INPUT, "line 5"),
        (TOML.replace("pad = 0", "pad = 3"), status.NOT_FOUND, "line 3: "),
        (TOML.replace("formats", "format"), status.BAD_INPUT, "line 3: format: unknown field"),
        (TOML.replace("1\n", '1\ndevice = "vimc"\n'), status.BAD_INPUT, "is a profile"),
        (json.dumps({"config": None}), status.BAD_INPUT, "holds no config"),
        (TOML.replace("Sensor A", "Sensor Q"), status.NOT_FOUND, "line 4: no entity"),
        (TOML.replace("320", "nan"), status.BAD_INPUT, "line 6: formats[0].format.width"),
        (TOML.replace("320", "2020-01-01"), status.BAD_INPUT, "line 6: formats[0].format.width"),
        ("", status.BAD_INPUT, "holds no config"),
    ],
)
def test_a_fault_in_a_config_is_located(daemon, tmp_path, content, expected, message):
    (tmp_path / "camera").write_text(content)
    outcome = mediad(daemon, "apply", tmp_path / "camera")
    assert outcome.status == expected
    assert outcome.errors.startswith(f"mediad: {tmp_path}/camera") and message in outcome.errors


def test_a_nodes_path_chooses_its_entity_and_its_device(daemon):
    assert mediad(daemon, "connect", "/dev/v4l-subdev0", "/dev/video2").output == "/dev/video2\n"
    assert "node /dev/video2" in mediad(daemon, "probe", "/dev/video2").lines
    assert mediad(daemon, "video", "/dev/video3") == mediad(daemon, "video", "capture-0")
    assert mediad(daemon, "show", "/dev/video2") == mediad(daemon, "show", CAPTURE)
    assert mediad(daemon, "check", "--sink", "/dev/video2").lines[0] == "vimc@vimc.0"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["check", "/dev/media0"], "write -d /dev/media0"),
        (["graph", "/dev/video0"], "not a dump"),
        (["show", "/dev/media0"], "put -d before it"),
        (["show", "vimc"], "put -d before it"),
    ],
)
def test_a_device_in_the_wrong_place_is_pointed_out(daemon, arguments, message):
    outcome = mediad(daemon, *arguments)
    assert outcome.status and message in outcome.errors


def test_a_profile_that_is_only_a_config_is_applied_to_its_own_device(daemon, vimc):
    config = {"formats": [{"entity": "scaler", "pad": 0, "format": {"width": 320}}]}
    profile = {"version": 1, "device": "vimc", "auto": True, "hold": [], "config": config}
    held = json.dumps(profile | {"hold": ["Lens A"]}).encode()
    assert 'more than a config ("hold")' in mediad(daemon, "apply", "-", stdin=held).errors
    assert vimc.call("format.get", entity="Scaler", pad=0)["format"]["width"] == 640
    assert mediad(daemon, "apply", "-", stdin=json.dumps(profile).encode()).status == 0
    assert vimc.call("format.get", entity="Scaler", pad=0)["format"]["width"] == 320
