"""What is pasted from a web page, or from what mediad and media-ctl print."""

import pytest

from mediad.cli import status
from mediad.sim.demo import demo_boards
from mediad.sim.system import Simulator
from tests.support.cli import mediad
from tests.support.daemon import DaemonThread


@pytest.mark.parametrize(
    ("typed", "printed"),
    [
        ("format|\u201cSensor|A:0\u201d|320|\u00d7|240", "RGB888_1X24/320x240"),
        ("format|-d\xa0vimc| Sensor\xa0A :0|width|=|320", "RGB888_1X24/320x480"),
        ("format|-d| vimc |Sensor A:0|720p", "RGB888_1X24/1280x720"),
        ("selection|scaler:0|crop.bounds", "crop_bounds (0,0)/640x480"),
        ("selection|scaler:0|crop:(8,4)/320X240", "crop (8,4)/320x240"),
        ("routing|mux|0/0 -> 3/0 [ACTIVE]", "0/0 -> 3/0"),
        ("interval|sensor-a*:0|15", "1/15"),
        ("timings|hdmi*|1080p30|--strict", "1920x1080p30"),
        ("timings|hdmi*|720x480p59|--strict", "720x480p59.94"),
        ("standard|decoder*| ntsc-m", "NTSC"),
        ('link|"Debayer A":1 -> "Scaler":0 []', '"Debayer A":1 -> "Scaler":0 disabled'),
        ("link|Debayer A:1|Scaler:0|[ENABLED]", '"Debayer A":1 -> "Scaler":0 enabled'),
        ("control|Sensor A|hue|=|3", "hue 3"),
        ("video|Raw Capture 0|\u2018BA81\u2019/320x240", "format SBGGR8/320x240"),
    ],
)
def test_it_is_taken_like_the_clean_form(daemon, typed, printed):
    outcome = mediad(daemon, *typed.split("|"))
    assert outcome.status == 0, outcome.errors
    assert outcome.lines[0].startswith(printed)


def test_a_bracket_of_media_ctl_sets_all_that_it_shows(daemon, board):
    code = board.call("format.get", entity="scaler", pad=0)["format"]["code"]
    bracket = (
        f"[stream:0 fmt:{code}/800x600 field:none\n crop.bounds:(0,0)/800x600 crop:(8,4)/64x48]"
    )
    assert mediad(daemon, "format", "scaler:0", bracket).status == 0
    assert board.call("format.get", entity="scaler", pad=0)["format"]["width"] == 800
    assert board.call("selection.get", entity="scaler", pad=0)["rect"]["left"] == 8


def test_a_rate_that_is_not_on_offer_is_reported(daemon):
    before = mediad(daemon, "timings", "hdmi*").output
    outcome = mediad(daemon, "timings", "hdmi*", "1920x1080p29.97", "--strict")
    assert outcome.status == status.REFUSED and "rate 30" in outcome.errors
    assert mediad(daemon, "timings", "hdmi*").output == before
    outcome = mediad(daemon, "timings", "hdmi*", "1920x1080p29.97")
    assert outcome.errors == "mediad: the driver chose rate 30 instead of 29.97\n"


def test_a_config_takes_the_same_text(daemon, board):
    config = """
    routing = [{ entity = \u201cmux\u201d, routes = ["0/0 -> 3/0 [ACTIVE]"] }]
    timings = [{ entity = "hdmi*", timings = "1080p30" }]
    formats = [{ entity = " sensor-a\xa04-0010", pad = 0, format = "SRGGB10/1280 \u00d7 720" }]
    intervals = [{ entity = "sensor-a*", pad = 0, interval = 15 }]
    selections = [{ entity = "scaler", pad = 0, rect = "(8,4)/64x48" }]
    video = [{ entity = "capture-0", format = "UYVY/640X480" }]
    """.encode()
    assert mediad(daemon, "diff", "-", stdin=config).status == status.NEGATIVE
    assert mediad(daemon, "apply", "-", "--strict", stdin=config).status == 0
    assert mediad(daemon, "diff", "-", stdin=config).status == 0
    assert mediad(daemon, "interval", "sensor-a*:0").lines == ["1/15 (15 fps)"]
    error = board.fails("invalid_params", "format.set", entity="scaler", pad=0, format="1280")
    assert "half a size" in error.message


@pytest.mark.parametrize(
    ("typed", "stdin", "cause"),
    [
        ("format|Sensor A:0|1280", "", "1280 is half a size"),
        ("format|Sensor A:0|8x8|\u2013strict", "", "en dash; type --strict"),
        ("\u2013d|vimc|show", "", "en dash; type -d"),
        ("apply|-", '[[formats]]\npad = 0\nformat = "8x8"', "line 1: formats[0].entity"),
    ],
)
def test_the_message_names_the_cause(daemon, typed, stdin, cause):
    outcome = mediad(daemon, *typed.split("|"), stdin=stdin.encode())
    assert outcome.status == status.BAD_INPUT and cause in outcome.errors


def test_an_entity_on_another_device_is_pointed_to(daemon):
    config = b'formats = [{ entity = "sensor-a 4-0010", pad = 0, format = "8x8" }]'
    for command in (["apply", "-"], ["format", "sensor-a 4-0010:0"], ["show", "sensor-a*"]):
        outcome = mediad(daemon, *command, "-d", "vimc", stdin=config)
        assert outcome.status == status.NOT_FOUND
        assert "it is on mediad-test@mediad-test.0 (/dev/media1); " in outcome.errors
    assert "it is on" not in mediad(daemon, "format", "-d", "vimc", "Scaler:7").errors


def test_an_end_is_not_said_to_reach_a_node_to_which_no_route_can_be_set():
    with DaemonThread(Simulator(demo_boards(), streams_api=False)) as daemon:
        outcome = mediad(daemon, "connect", "hdmi *", "Raw Capture 0")
    assert '"capture-scaled"' in outcome.errors
    assert '"capture-0"' not in outcome.errors


def test_ends_on_two_devices_are_each_placed(daemon):
    outcome = mediad(daemon, "connect", "Sensor B", "capture-0")
    assert outcome.status == status.NOT_FOUND
    assert '"Sensor B" is on vimc@vimc.0, and reaches "Raw Capture 1", "RGB/' in outcome.errors
    assert (
        '"capture-0" is on mediad-test@mediad-test.0, and is reached by "sensor-a' in outcome.errors
    )
