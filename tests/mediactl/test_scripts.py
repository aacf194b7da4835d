"""Scripts as configs, and configs as scripts."""

import shlex
import subprocess

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mediad.mediactl.exporting import LEFT_OUT, export_script
from mediad.mediactl.importing import import_script
from mediad.mediactl.shell import commands
from mediad.model.device.state import DeviceState
from mediad.model.settings.config import Config
from tests.support.ctl import mediad_ctl

WORDS = ["media-ctl", "-V", '"a b":0 [fmt:Y8/8x6]']
LINE = shlex.join(WORDS)


@pytest.mark.parametrize(
    "script",
    [
        f"#!/bin/sh\n# It's a comment\n{LINE} # and \"another",
        'media-ctl \\\n  -V "\\"a b\\":0 \\\n[fmt:Y8/8x6]"',
        "media-ctl \\  \n -V '\"a b\"':0\\ [fmt:Y8/8x6]",
        f"sudo -E LC_ALL=C {LINE} >/dev/null 2>&1;",
        f"root@board:~# {LINE}",
        f"$ {LINE} &",
        f"\x1b[01;32mpi@board\x1b[00m:~$ {LINE}",
        "media-ctl\u00a0\u2013V \u2018\u201ca b\u201d:0 [fmt:Y8/8x6]\u2019",
        'export N="a b"; W=8\nS=${W}x${H:-6}\nM="media-ctl -V"\n$M "\\"$N\\":0 [fmt:Y8/$S]"',
        f"f() {{\n  x=1\n}}\n{LINE}",
    ],
)
def test_a_command_as_scripts_write_it(script):
    assert [(x.words, x.problem) for x in commands(script)] == [(WORDS, None)]


@pytest.mark.parametrize(
    ("script", "line", "why"),
    [
        ('\nmedia-ctl -V "$1"', 2, 'the value of "$1"'),
        ('W=8\nW=$(cat width)\nmedia-ctl -V "1:0[fmt:Y8/${W}x6]"', 3, 'the value of "${W}"'),
        ('W=8\nif true; then W=9; fi\nmedia-ctl -V "1:0[fmt:Y8/${W}x6]"', 3, "the value of"),
        (f"if true; then\n{LINE}\nfi", 2, "in a condition"),
        (f"true || {LINE}", 1, "in a condition"),
        (f"setup() {{\n{LINE}\n}}", 2, "a function"),
        (f"function setup {{\n{LINE}\n}}", 2, "a function"),
        (f"true && exit 1\nexit 0\n{LINE}", 3, "after the exit in line 2"),
        ("v4l2-ctl -d $(media-ctl -p -e a) -c gain=1", 1, "the value of"),
        ("echo it's", 1, "not closed"),
        ("echo 1 > /sys/class/gpio/export", 1, "neither"),
        (f"cat <<EOF\n{LINE}\nEOF", 1, '"cat" is neither'),
        ("media-ctl -V '1:0[fmt:Y8/8y6]'", 1, "--set-v4l2, column 13"),
        ("media-ctl -V '1:0/64[fmt:Y8/8x6]'", 1, "stream"),
        ("media-ctl --bogus", 1, "--bogus"),
        ("media-ctl -i", 1, "-i reads"),
        ("media-ctl -r", 1, "-r is left out"),
        (f"{LINE} -W try", 1, "ACTIVE state only"),
        ("v4l2-ctl -d 1 -c gain=1", 1, 'the entity of "/dev/video1" is unknown'),
        ("v4l2-ctl --set-freq 88", 1, '"--set-freq"'),
        ("i2cset -y 1 0x10 0 1", 1, "cannot hold what i2cset does"),
        (f"while true; do\n{LINE}\ndone", 2, "use --run"),
        ("a=xxxxxxxx\n" + "a=$a$a\n" * 60 + "media-ctl -V $a", 62, "the value of"),
    ],
)
def test_a_line_that_cannot_be_taken_is_named(script, line, why):
    imported = import_script(script, lambda device: None)
    ((number, reason),) = imported.problems
    assert (number, imported.config) == (line, Config())
    assert why in reason


def test_what_only_reads_is_passed_over():
    script = """
        v4l2-ctl --list-devices; media-ctl -p | grep entity
        NODE=$(media-ctl -e "a b" -d 0)
        v4l2-ctl -d $NODE --verbose --get-subdev-fmt 0 -v width=8,height=6, -V
    """
    imported = import_script(script, lambda device: None)
    assert imported.problems == []
    assert imported.config == Config(video=[{"entity": "a b", "format": {"width": 8, "height": 6}}])


def test_a_profile_is_for_one_device():
    imported = import_script(f"media-ctl -d 0 -p\n{LINE} -d 2\n{LINE} -d 3", lambda device: None)
    assert (imported.device, [line for line, _ in imported.problems]) == ("/dev/media2", [3])
    assert "copies a source pad's format" in next(iter(imported.notes))


SCRIPT = """
media-ctl -V '"mux":0 [fmt:SRGGB8/32x32]'
media-ctl -r -l '"sensor-b 4-0036":0 -> "mux":1 [1], 8:3 -> "scaler":0 [1]'
media-ctl -R '"mux" [1/0 -> 3/0 [1], 0/0 -> 4/1 [1]]' --set-dv '"hdmi 4-000f":0'
media-ctl -V '"scaler":0 [crop:(0,0)/64x64 compose:(0,0)/32x32]'
media-ctl -V '"sensor-b 4-0036":0 [fmt:UYVY/1280x960 field:none @1/10], "mux":3 [fmt:UYVY/1280x960]'
media-ctl -V '"scaler":0 [crop:(8,8)/800x600], "scaler":1 [fmt:RGB888_1X24/800x600]'
"""


def run_script(daemon):
    for command in commands(SCRIPT):
        assert mediad_ctl(daemon, "-d", "mediad-test", *command.words[1:]).status == 0


def test_an_imported_script_ends_in_the_same_state(daemon, board, board_state):
    first = board.call("pipeline.snapshot")
    run_script(daemon)
    wanted = board.call("pipeline.snapshot")
    board.call("pipeline.apply", **first)
    imported = import_script(SCRIPT, lambda device: board_state.topology)
    assert (imported.problems, imported.notes) == ([], {})
    board.call("pipeline.apply", config=imported.config.model_dump(), strict=True)
    assert board.call("pipeline.snapshot") == wanted


def test_an_exported_snapshot_imports_again(daemon, board):
    first = board.call("pipeline.snapshot")
    run_script(daemon)
    board.call("control.set", entity="sensor-a*", controls={"horizontal_flip": 1, "exposure": 77})
    board.call("video.set", entity="capture-0", format={"pixelformat": "RGB3", "width": 320})
    wanted, state = board.call("pipeline.snapshot"), DeviceState(**board.call("device.state"))
    script = export_script(Config(**wanted["config"]), "platform:mediad-test.0", state)
    imported = import_script(script, lambda device: state.topology)
    assert imported.problems == []
    board.call("pipeline.apply", **first)
    board.call("pipeline.apply", config=imported.config.model_dump())
    assert board.call("pipeline.snapshot") == wanted


def test_export_goes_downstream_and_fills_in_what_media_ctl_would_zero(board_state):
    places = [("scaler", 1), ("scaler", 0), ("hdmi*", 0)]
    config = Config(formats=[{"entity": x, "pad": n, "format": {"width": 64}} for x, n in places])
    assert export_script(config, None, board_state).splitlines()[2:] == [
        f"""media-ctl -V '{pad} field:none colorspace:srgb]'"""
        for pad in (
            '"hdmi 4-000f":0 [fmt:RGB888_1X24/64x720',
            '"scaler":0 [fmt:UYVY8_1X16/64x480',
            '"scaler":1 [fmt:UYVY8_1X16/64x480',
        )
    ]


WHOLE = {"code": "Y8_1X8", "width": 8, "height": 6}


@pytest.mark.parametrize(
    ("setting", "why"),
    [
        ({"format": {"width": 8}}, "needs its code too"),
        ({"format": WHOLE | {"code": 0x9999}}, '"a":0, as media-ctl has no name for'),
        ({"stream": 12}, "one digit"),
        ({"entity": "imx*"}, "no glob"),
        ({"entity": "a\nreboot"}, "cannot quote"),
    ],
)
def test_export_says_what_it_leaves_out(setting, why):
    config = Config(formats=[{"entity": "a", "pad": 0, "format": WHOLE} | setting])
    last = export_script(config, None).splitlines()[-1]
    assert last.startswith(LEFT_OUT)
    assert why in last


@pytest.mark.parametrize(
    ("setting", "why"),
    [
        ({"timings": {"width": 8, "flags": ["reduced_fps"]}}, 'the flags of the timings of "a"'),
        ({"timings": {"width": 8}, "pad": 1}, 'v4l2-ctl sets no timings on "a":1'),
    ],
)
def test_export_says_what_it_leaves_out_of_timings(setting, why):
    config = Config(timings=[{"entity": "a"} | setting])
    assert export_script(config, None).splitlines()[-1] == LEFT_OUT + why


def test_a_shell_passes_an_exported_name_on_as_it_is():
    name = "$(echo a); `echo b` $HOME #"
    config = Config(formats=[{"entity": name, "pad": 0, "format": WHOLE}])
    script = export_script(config, "a 'b'").replace("media-ctl", r"printf '%s\n'")
    done = subprocess.run(["sh", "-c", script], capture_output=True, text=True, check=True)
    assert done.stdout.splitlines() == ["-d", "a 'b'", "-V", f'"{name}":0 [fmt:Y8_1X8/8x6]']


PIECES = r"""media-ctl v4l2-ctl -V -l -R -r -d -c -v ' " \ $ $( ) ` ${ } << # ; && if fi a=b $a
    1:0[fmt:Y8/8x6] 8:3->14:0[1] 8[0/0->3/0[1]] width=1 -e mux"""


@settings(max_examples=400)
@given(st.lists(st.sampled_from([*PIECES.split(), "\n", " ", " ", " "]) | st.text()).map("".join))
def test_any_script_gives_a_config_and_located_problems(board_state, script):
    imported = import_script(script, lambda device: board_state.topology)
    assert all(1 <= line <= script.count("\n") + 1 for line, _ in imported.problems)
    assert all(why.isprintable() for _, why in imported.problems)
