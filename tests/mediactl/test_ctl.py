"""mediad-ctl where it differs from media-ctl. The guest's suite holds it to the rest."""

import os
import subprocess
import sys

import pytest

from mediad.text.bus_codes import BUS_CODES, known_to_media_ctl
from mediad.text.spelling import code_word
from tests.support.application import streaming
from tests.support.command_lines import CommandLines
from tests.support.ctl import mediad_ctl

LINK = '"mux":3 -> "scaler":0'


@pytest.fixture
def ctl(daemon):
    return lambda *arguments, **more: mediad_ctl(daemon, "-d", "mediad-test", *arguments, **more)


def test_a_format_goes_one_hop_as_the_driver_chose_it(daemon, vimc):
    outcome = mediad_ctl(daemon, "-V", '"Sensor A":0 [fmt:SBGGR8/99999x481]')
    assert outcome[:2] == (0, "")
    assert 'format of "Sensor A":0, the driver chose width 4096 for 99999' in outcome.errors
    pads = [("Debayer A", 0), ("Scaler", 0)]
    formats = [vimc.call("format.get", entity=x, pad=pad)["format"] for x, pad in pads]
    assert [format_["width"] for format_ in formats] == [4096, 640]


def test_an_empty_device_is_not_the_first_one(daemon):
    assert mediad_ctl(daemon, "-d", "", "-r")[:2] == (1, "Failed to enumerate  (-2)\n")


@pytest.mark.parametrize(
    ("redirection", "errors"),
    [(">&- <&-", ""), (">/dev/full", "mediad-ctl: the output is incomplete: No space")],
)
def test_an_unusable_output_is_no_crash(daemon, redirection, errors):
    code = "from mediad.cli.ctl.main import main; raise SystemExit(main(['-p']))"
    command = ["sh", "-c", f'"$0" -c "$1" {redirection}', sys.executable, code]
    env = os.environ | {"MEDIAD_SOCKET": str(daemon.socket)}
    done = subprocess.run(command, env=env, capture_output=True, text=True)
    assert (done.returncode, done.stderr.partition(" left on")[0]) == (0, errors)


def test_colorimetry_on_a_source_asks_for_conversion(ctl):
    assert ctl("-V", '"scaler":1 [fmt:UYVY/640x480 colorspace:rec709]') == (0, "", "")
    assert "colorspace:rec709" in ctl("--get-v4l2", '"scaler":1').output


def test_a_zeroed_field_is_no_adjustment(ctl):
    assert ctl("-V", '"scaler":0 [fmt:UYVY/320x240]') == (0, "", "")


def test_one_invocation_is_one_transaction(ctl, knobs):
    knobs.write(hdmi_source=4)
    before = ctl("-p")
    outcome = ctl(
        *("--set-dv", "4:0", "-r", "-l", f"{LINK} [1]", "-R", '"mux" [2/0 -> 3/0 [1]]'),
        *("-V", '"scaler":0 [fmt:UYVY/64x64], "bridge":0 [fmt:UYVY/64x64]'),
    )
    assert outcome[:2] == (1, "Unable to setup formats: Operation not permitted (1)\n")
    assert outcome.errors.startswith('mediad-ctl: "bridge":0: the node is read-only')
    assert outcome.errors.endswith("Nothing was changed\n")
    assert ctl("-p") == before


def test_a_syntax_error_points_at_its_column_and_changes_nothing(ctl):
    before = ctl("-p")
    outcome = ctl("-r", "-V", '"mux":0 [fmt:UYVY/64y64]')
    assert outcome[:2] == (1, "Unable to setup formats: Invalid argument (22)\n")
    assert outcome.errors.splitlines() == [
        "mediad-ctl: --set-v4l2, column 21: expected a size, such as 640x480",
        '  "mux":0 [fmt:UYVY/64y64]',
        "                      ^",
    ]
    assert ctl("-p") == before


@pytest.mark.parametrize(
    ("arguments", "status", "output"),
    [
        (["-e", "scalar"], 0, "Entity 'scalar' not found\n"),
        (["--get-v4l2", '"scalar":0'], 0, "Pad '\"scalar\":0' not found\n"),
        (["-l", '"mux":3->"scalar":0[1]'], 1, "Unable to parse link: Invalid argument (22)\n"),
    ],
)
def test_an_unknown_entity_suggests_near_names(ctl, arguments, status, output):
    outcome = ctl(*arguments)
    assert outcome[:2] == (status, output)
    assert 'did you mean "scaler"' in outcome.errors


def test_what_media_ctl_refuses_or_drops(ctl):
    outcome = ctl(
        *("-l", '"SCALER":1 -> "bridge":0 [1]', "-l", f"{LINK} [0x1]"),
        *("-R", '"mux" [0/12 -> 3/0 [1]]', "-V", '"mux":0/12 [fmt:0x3014/64x48, field:none]'),
        *("-V", '"sensor-b *":0 [fmt:sbggr8_1x8/320x240]'),
    )
    assert outcome.status == 0
    assert '"mux":1 did not follow' in outcome.errors
    listing = ctl("-p").output
    assert '-> "bridge":0 [ENABLED,DYNAMIC]' in listing
    assert '<- "mux":3 [ENABLED]' in listing
    assert "[stream:12 fmt:SRGGB8_1X8/64x48" in listing
    assert "fmt:SBGGR8_1X8/320x240" in listing


def test_what_media_ctl_ignores_is_remarked_on(ctl):
    assert "is ignored" in ctl("-V", '"scaler":0 [colorspace:raw]').errors
    assert "put it first" in ctl("-V", '"scaler":0 [field:none fmt:UYVY/64x64]').errors
    assert '"stray" is ignored' in ctl("-r", "stray").errors


def test_try_changes_nothing(ctl):
    before = ctl("-p")
    outcome = ctl("-vW", "try", "-V", '"sensor-b 4-0036":0 [fmt:UYVY/321x240@1/60]')
    assert "Format set: UYVY8_1X16 320x240\n" in outcome.output
    assert ctl("-p") == before


def test_interactive_goes_on_after_a_bad_line(ctl):
    outcome = ctl("-i", stdin=f"bad\r\n{LINK} [1]\r\n\r\n{LINK} [0]\r\n")
    assert (outcome.status, outcome.output.count("Enter a link")) == (0, 3)
    assert '<- "mux":3 [ENABLED]' in ctl("-p").output


def test_a_streaming_pipeline_is_busy(ctl, system):
    with streaming(system, ctl("-e", "capture-1").output.strip()):
        outcome = ctl("-r")
    assert outcome[:2] == (1, "Unable to reset links: Device or resource busy (16)\n")


def test_devices(daemon, tmp_path):
    (tmp_path / "camera").symlink_to("/dev/media1")
    for device in ("1", "/dev/media1", "platform:mediad-test.0", str(tmp_path / "camera")):
        assert mediad_ctl(daemon, "-d", device, "-e", "mux").output.startswith("/dev/v4l-subdev")
    assert mediad_ctl(daemon, "-d", "7", "-p")[:2] == (1, "Failed to enumerate /dev/media7 (-2)\n")


@pytest.mark.parametrize(
    ("arguments", "status", "start"),
    [
        ([], 1, "mediad-ctl [options]"),
        (["--he"], 0, "mediad-ctl [options]"),
        (["--version"], 0, "mediad-ctl "),
        (["--known"], 0, f"RGB444_1X12{' ' * 21}0x1016\n"),
        (["--set"], 1, "Invalid option -?\n"),
        (["-W", "never"], 1, "Invalid 'which' value 'never'\n"),
    ],
)
def test_options_that_need_no_device(daemon, arguments, status, start):
    outcome = mediad_ctl(daemon, *arguments)
    assert (outcome.status, outcome.output[: len(start)]) == (status, start)


@pytest.mark.parametrize("device", ["vimc", "mediad-test"])
def test_whatever_fails_changes_nothing(daemon, device):
    wire = daemon.connect(device=device)
    lines, failures = CommandLines(wire.call("device.state"), seed=1), 0
    for _ in range(120):
        before, line = wire.call("pipeline.snapshot"), lines.line()
        if mediad_ctl(daemon, *line).status:
            failures += 1
            assert wire.call("pipeline.snapshot") == before, line
    assert failures


def in_a_process(socket, *arguments):
    code = (
        "import sys; from mediad.cli.ctl.main import main; s = main(); print(*sys.modules); exit(s)"
    )
    environment = os.environ | {"MEDIAD_SOCKET": str(socket), "MEDIAD_URL": ""}
    argv = [sys.executable, "-c", code, *arguments]
    return subprocess.run(argv, env=environment, capture_output=True, text=True, timeout=120)


def test_reading_a_pad_imports_nothing_slow(daemon):
    done = in_a_process(daemon.socket, "--get-v4l2", '"Sensor A":0')
    assert done.stdout.startswith("\t\t[stream:0 fmt:RGB888_1X24/640x480")
    assert not {"pydantic", "typing", "dataclasses", "ctypes", "asyncio"} & {*done.stdout.split()}


def test_without_a_daemon(tmp_path):
    done = in_a_process(tmp_path / "socket", "-p")
    assert done.returncode == 1
    assert done.stderr.startswith("mediad-ctl: ")
    assert "mediad serve" in done.stderr


def test_an_entity_on_another_device_is_pointed_to(daemon):
    for option, status in (("--get-v4l2", 0), ("-V", 1)):
        outcome = mediad_ctl(daemon, option, '"sensor-a 4-0010":0' + " [fmt:Y8/8x8]" * status)
        assert outcome[0] == status
        assert "it is on mediad-test@mediad-test.0 (/dev/media1); did you" in outcome.errors


def test_what_it_prints_and_what_a_web_page_makes_of_it_are_taken(ctl, board):
    assert ctl("-R", '"mux" [0/0 -> 3/0 [ACTIVE]]', "-l", f"{LINK} [ENABLED]")[0] == 0
    assert ctl("-V", "\u2018\u201cscaler\u201d:0", "[fmt:UYVY/320\u00d7240]\u2019")[0] == 0
    assert board.call("format.get", entity="scaler", pad=0)["format"]["width"] == 320
    assert "en dash; type -p" in ctl("\u2013p").errors


def test_a_code_that_is_newer_than_media_ctl_is_printed_as_it_prints_it():
    assert BUS_CODES.name(0x3024) == "SRGGB20_1X20"
    assert code_word("SRGGB20_1X20") == code_word("RGB202020_1X60") == "unknown"
    assert len(known_to_media_ctl()) == 127
