"""Times and gains on the command line."""

import json

from tests.support.cli import mediad

SENSOR = "sensor-a*"


def test_a_setting_shows_both_values_and_a_listing_both_ranges(daemon):
    done = mediad(daemon, "control", SENSOR, "exposure=1/60s,analogue_gain=7dB")
    assert (done.lines, done.errors) == (
        ["exposure 590 16.67ms", "analogue_gain 36 2.25x (7dB)"],
        "",
    )
    assert mediad(daemon, "control", SENSOR, "exposure").lines == ["exposure 590 16.67ms"]
    assert {
        "exposure 590 = 16.67ms 1 to 1080, default 200; 28.25us to 30.51ms",
        "analogue_gain 36 = 2.25x (7dB) 16 to 256 by 2, default 16; 1x to 16x",
        "vertical_blanking 100 54 to 4320, default 100",
    } <= {*mediad(daemon, "control", SENSOR).lines}


def test_a_factor_is_not_taken_for_a_number_in_hex(daemon):
    assert mediad(daemon, "control", SENSOR, "analogue_gain=0x20").lines[0].endswith("2x (6dB)")
    assert mediad(daemon, "control", SENSOR, "analogue_gain=10x").lines[0].endswith("10x (20dB)")


def test_a_long_exposure_is_told_a_rate_that_the_sensor_lists(daemon):
    refused = mediad(daemon, "control", SENSOR, "exposure=35ms")
    assert refused.status
    assert "longest that fits is 30.51ms; 15 frames a second or fewer" in refused.errors
    assert not mediad(daemon, "connect", SENSOR, "capture-0", "--size=1920x1080", "--fps=15").status
    assert not mediad(daemon, "control", SENSOR, "exposure=35ms").status


def test_habits_shows_a_law(daemon):
    lines = mediad(daemon, "habits", "-d", "mediad-test").lines
    assert any("analogue_gain counts by unity" in x and "16" in x for x in lines), lines


def test_a_script_leaves_a_unit_out_and_says_why(daemon, tmp_path):
    controls = [{"entity": SENSOR, "controls": {"exposure": "5ms", "analogue_gain": 32}}]
    profile = {"version": 1, "device": "mediad-test", "config": {"controls": controls}}
    (path := tmp_path / "cam.json").write_text(json.dumps(profile))
    done = mediad(daemon, "export", path)
    assert "--set-ctrl=analogue_gain=32" in done.output
    assert "--set-ctrl=exposure" not in done.output
    assert "'5ms', as v4l2-ctl takes no unit" in done.errors
