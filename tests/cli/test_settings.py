"""The commands for single settings."""

import pytest

from mediad.cli import status
from mediad.sim.knobs import HdmiSource
from tests.contract.values import edid
from tests.support.cli import mediad


@pytest.fixture
def run(daemon):
    """Runs a command that must succeed, and returns its lines."""

    def lines(*arguments, **options):
        outcome = mediad(daemon, *arguments, **options)
        assert outcome.status == 0, outcome.errors
        return outcome.lines

    return lines


def test_media_ctls_names_are_taken(run):
    assert run("format", "sensor-b*:0", "fmt:UYVY/640x480")[0].startswith("UYVY8_1X16/640x480")
    assert run("format", "Sensor A:0", "SBGGR8", "colorspace:dcip3") == [
        "SBGGR8_1X8/640x480 colorspace=dci_p3"
    ]


def test_format(daemon, run):
    outcome = mediad(daemon, "format", "Sensor A:0", "sbggr8_1x8/99999x480")
    assert outcome.output == "SBGGR8_1X8/4096x480 colorspace=srgb\n"
    assert outcome.errors == "mediad: the driver chose width 4096 instead of 99999\n"
    assert run("format", "Sensor A:0", "--try", "64x48")[0].startswith("RGB888_1X24/64x48")
    assert run("format", "Sensor A:0", "colorspace=rec709") == [
        "SBGGR8_1X8/4096x480 colorspace=rec709"
    ]
    assert mediad(daemon, "format", "Sensor A:0", "--json").json["format"]["width"] == 4096
    assert run("format", "sensor-a*:0", "--list")[1] == "SRGGB10_1X10 1920x1080, 1280x720, 640x480"


def test_link(run):
    assert run("link", "Debayer A:1", "Scaler:0", "OFF") == ['"Debayer A":1 -> "Scaler":0 disabled']
    assert run("link", "Debayer B:1", "Scaler:0") == ['"Debayer B":1 -> "Scaler":0 enabled']
    assert '"Debayer B":1 -> "Scaler":0 enabled' in run("link", "-d", "vimc")
    assert run("-d", "vimc", "link", "--reset") == ['"Debayer B":1 -> "Scaler":0 disabled']
    assert run("link", "--reset", "-d", "vimc") == ["No link needed disabling."]


def test_selection(run):
    assert run("selection", "scaler:0", "crop", "8,4/320x240") == ["crop (8,4)/320x240"]
    assert run("selection", "scaler:0", "crop", "160x120") == ["crop (8,4)/160x120"]
    assert run("selection", "scaler:0", "crop_bounds") == ["crop_bounds (0,0)/640x480"]
    assert "crop (8,4)/160x120" in run("selection", "scaler:0")


def test_routing(run):
    table = ["1/0 -> 3/1", "0/0 -> 4/0 [0]"]
    assert run("routing", "mux", "1:3/1", "0/0 -> 4/0 [0]") == table == run("routing", "mux")
    assert run("format", "mux:3/1")[0].startswith("UYVY8_1X16/")


def test_interval(run):
    assert run("interval", "sensor-a*:0", "15fps") == ["1/15 (15 fps)"]
    assert run("interval", "sensor-a*:0") == ["1/15 (15 fps)"]
    assert run("interval", "sensor-a*:0", "-l") == ["1/30 (30 fps)", "1/15 (15 fps)"]


def test_standard(run):
    assert run("standard", "decoder*", "ntsc") == ["NTSC"] == run("standard", "decoder*")
    assert run("standard", "decoder*", "--detect") == ["PAL"]
    assert "PAL 625 1/25 (25 fps)" in run("standard", "decoder*", "--list")


def test_timings(daemon, run, knobs):
    assert run("timings", "hdmi*", "1920x1080p30") == ["1920x1080p30 74.25 MHz cea861"]
    assert run("timings", "hdmi*", "720x480p60") == ["720x480p59.94 27 MHz cea861"]
    assert run("timings", "hdmi*", "detected") == run("timings", "hdmi*", "--detect")
    assert len(run("timings", "hdmi*", "--list")) == 4
    assert "pixel clock 25 MHz to 165 MHz" in run("timings", "hdmi*", "--capabilities")
    knobs.plug_hdmi(HdmiSource.UNSTABLE)
    assert mediad(daemon, "timings", "hdmi*", "--detect").status == status.REFUSED


def test_an_edid_goes_round_in_hex_and_binary(daemon, run, board, tmp_path):
    two_blocks = bytes.fromhex(edid(2))
    assert run("edid", "hdmi*", "-", stdin=two_blocks) == ["Loaded 2 blocks."]
    as_hex = mediad(daemon, "edid", "hdmi*").output
    assert [len(block.split("\n")) for block in as_hex.strip().split("\n\n")] == [8, 8]
    assert run("edid", "hdmi*", "--clear") == ["Cleared."]
    run("edid", "hdmi*", "-", stdin=as_hex.replace("\n", "\r\n").encode("utf-16"))
    run("edid", "hdmi*", "--save", tmp_path / "saved")
    assert (tmp_path / "saved").read_bytes() == two_blocks
    for content, why in {b"": "is empty", two_blocks[:-1]: "255 bytes", b"00 xy": "line 1"}.items():
        outcome = mediad(daemon, "edid", "hdmi*", "-", stdin=content)
        assert outcome.status == status.BAD_INPUT
        assert outcome.errors.startswith("mediad: standard input") and why in outcome.errors
    assert board.call("edid.get", entity="hdmi*")["blocks"] == 2


@pytest.mark.parametrize(
    "form",
    [
        "# f\xfcr 1080p\n{hex}\n",
        "unsigned char e[] = {{\n{c}\n}};\nunsigned int e_len = 128;\n",
        "/* Mine,\n * {{1080p}} */\nstatic const u8 e[] =\n{{\n/* Block 0 */ {c}\n}};\n",
    ],
    ids=["a comment in Latin-1", "xxd -i", "a driver's source"],
)
def test_only_the_bytes_of_an_edid_file_count(run, board, form):
    wanted = bytes.fromhex(edid(1))
    text = form.format(hex=wanted.hex(" "), c=", ".join(f"{x:#04x}" for x in wanted))
    run("edid", "hdmi*", "-", stdin=text.encode("latin-1"))
    assert bytes.fromhex(board.call("edid.get", entity="hdmi*")["edid"]) == wanted


@pytest.mark.parametrize(
    ("content", "why"),
    [
        (b"00000000: 00ff ffff ffff ff00  ........", "has 8 bytes"),
        (b"\1" + bytes.fromhex(edid(1))[1:], "neither hex nor starts with 00 ff"),
        (b"/* a\nb */\nu8 e[] = {\n0x00, 0xf\xe9", "line 4"),
    ],
)
def test_a_file_that_is_no_edid_is_explained(daemon, content, why):
    outcome = mediad(daemon, "edid", "hdmi*", "-", stdin=content)
    assert outcome.status == status.BAD_INPUT and why in outcome.errors


def test_control(run):
    wanted = ["Exposure=0x100", "test_pattern=Color Bars", "horizontal_flip=on"]
    assert sorted(run("control", "sensor-a*", *wanted)) == [
        "exposure 256 7.232ms",
        "horizontal_flip true",
        "test_pattern 1",
    ]
    assert run("control", "sensor-a*", "exposure") == ["exposure 256 7.232ms"]
    listed = "exposure 256 = 7.232ms 1 to 1080, default 200; 28.25us to 30.51ms"
    assert {listed, "3: Noise"} <= set(run("control", "sensor-a*"))


def test_a_controls_type_says_what_its_text_means(run, board):
    wanted = ["test_string=007", "test_u8_array=1,2,3,4", "test_button=", "test_integer64=-5"]
    run("control", "sensor-b*", *wanted)
    values = board.call("control.get", entity="sensor-b*")["controls"]
    assert (values["test_string"], values["test_u8_array"]) == ("007", [1, 2, 3, 4])
    assert (values["test_button_presses"], values["test_integer64"]) == (1, -5)
    assert "test_u8_array 1,2,3,4 array[4] of 0 to 255, default 8" in run("control", "sensor-b*")


def test_controls_may_be_given_as_to_v4l2_ctl(run):
    assert run("control", "sensor-b*", "-l") == run("control", "sensor-b*")
    joined = "test_u8_array=4,3,2,1,test_integer64=7,test_string=a,b=c"
    assert sorted(run("control", "sensor-b*", joined)) == [
        "test_integer64 7",
        "test_string a,b=c",
        "test_u8_array 4,3,2,1",
    ]


def test_video(run):
    assert run("video", "Raw Capture 0", "BA81/320x240")[:2] == [
        "format SBGGR8/320x240 colorspace=srgb",
        "fourcc BA81",
    ]
    assert run("video", "capture-0", "--code", "UYVY8_1X16")[1:] == [
        "UYVY UYVY 16x16 to 4096x4096 UYVY 4:2:2"
    ]


def test_hold(run, board):
    assert run("hold", "lens*") == ["Held open."]
    assert board.call("subdev.capabilities", entity="lens*")["held"]
    assert run("hold", "lens*", "--release") == ["Released."]


@pytest.mark.parametrize(
    ("arguments", "expected", "message"),
    [
        (["format", "Sensor A"], status.BAD_INPUT, "as a pad"),
        (["format", "Sensor A:0", "320x"], status.BAD_INPUT, "as a size"),
        (["format", "Sensor A:0", "320x240", "width=2"], status.BAD_INPUT, "given twice"),
        (["format", "Sensor A:0", "SBGR8"], status.BAD_INPUT, "did you mean"),
        (["format", "Sensor A:0", "320x240", "--list"], status.BAD_INPUT, "--list takes no"),
        (["format", "Sensor A:0", "99999x240", "--strict"], status.REFUSED, "width"),
        (["format", "Sensor A:0", "320x240@1/30"], status.BAD_INPUT, "`mediad interval`"),
        (["format", "Sensor A:5"], status.NOT_FOUND, "no pad 5"),
        (["format", "Sensr A:0"], status.NOT_FOUND, 'did you mean "Sensor A"'),
        (["format", "SCALER:0"], status.NOT_FOUND, "choose with -d"),
        (["link", "Sensor A:0", "mux:0"], status.NOT_FOUND, "no one device"),
        (["link", "Debayer A:1", "Scaler:0", "of"], status.BAD_INPUT, "on or off"),
        (["link", "Sensor A:0", "Debayer A:0", "off"], status.REFUSED, "immutable"),
        (["selection", "Scaler:0", "8x8"], status.BAD_INPUT, "crop 8x8"),
        (["routing", "mux", "0/0-"], status.BAD_INPUT, "as a route"),
        (["interval", "sensor-a*:0", "0.04"], status.BAD_INPUT, "1/30 or 30fps"),
        (["timings", "hdmi*", "1280x720p17"], status.NOT_FOUND, "1280x720p60"),
        (["control", "Sensor A", "hue=1", "HUE=2"], status.BAD_INPUT, "given twice"),
        (["control", "Sensor A", "hue=1", "contrast"], status.BAD_INPUT, "not both"),
        (["control", "Sensor A", "hue=1", "heu=2"], status.NOT_FOUND, "heu"),
        (["edid", "hdmi*", "/nonexistent/edid"], status.BAD_INPUT, "cannot read"),
    ],
)
def test_a_mistake_is_named_and_changes_nothing(daemon, vimc, arguments, expected, message):
    before = vimc.call("pipeline.snapshot")
    outcome = mediad(daemon, *arguments)
    assert (outcome.status, outcome.output) == (expected, "")
    assert message in outcome.errors
    assert vimc.call("pipeline.snapshot") == before


def test_routing_names_the_formats_that_it_resets(daemon):
    mediad(daemon, "format", "mux:0", "SRGGB10_1X10/1920x1080")
    assert mediad(daemon, "routing", "mux", "0/0:3/0", "1/0:3/1").errors.splitlines() == [
        f'the format of "mux":{pad} was reset from SRGGB10_1X10/1920x1080 to UYVY8_1X16/640x480'
        for pad in (0, 3)
    ]
