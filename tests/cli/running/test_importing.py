"""mediad import --run."""

import time
from pathlib import Path

import pytest

from mediad.sim.demo import demo_boards
from tests.contract.values import HDMI, at, link
from tests.support.cli import mediad
from tests.support.ctl import dump_of, state_of
from tests.support.pipelines import SENSOR_A, snapshot

FORMAT = """'"sensor-a 4-0010":0 [fmt:SRGGB10_1X10/1280x720]'"""
SET = f"media-ctl -d /dev/media1 -V {FORMAT}"


@pytest.fixture
def run(daemon, tmp_path):
    def run(script, *more):
        (tmp_path / "setup.sh").write_text(script)
        return mediad(daemon, "import", "--config", "--run", tmp_path / "setup.sh", *more)

    return run


@pytest.fixture
def dump(tmp_path):
    (tmp_path / "dump").write_text(dump_of(state_of(demo_boards()[1])))
    return "--board", tmp_path / "dump"


def sizes(done):
    formats = done.json["formats"]
    return {(x["entity"], x["pad"]): "{width}x{height}".format_map(x["format"]) for x in formats}


LOGIC = r"""#!/bin/sh
set -e
WIDTH=$1; HEIGHT=$((WIDTH * 9 / 16))
for DEVICE in /dev/media*; do
    [ -c "$DEVICE" ] && media-ctl -d "$DEVICE" -p | grep -q hdmi && break
done
BRIDGE=$(media-ctl -d $DEVICE -p | sed -n 's/^- entity [0-9]*: \(hdmi [^ ]*\) .*/\1/p')
pad() { sudo media-ctl -d $DEVICE -V "'$1':$2 [fmt:UYVY8_1X16/${WIDTH}x$HEIGHT field:none]"; }
case $2 in
    --linked) media-ctl -d $DEVICE -l "'$BRIDGE':0 -> 'mux':2 [1]";;
esac
pad "$BRIDGE" 0
sleep 100
SEEN=$(media-ctl -d $DEVICE --get-v4l2 "'$BRIDGE':0" | grep -o '[0-9]*x[0-9]*')
NODE=/dev/$(basename $(dirname $(grep -lx capture-0 /sys/class/video4linux/*/name)))
[ -e $(media-ctl -d $DEVICE -e capture-0) ]
v4l2-ctl -d $NODE -v width=${SEEN%x*},height=${SEEN#*x},pixelformat=UYVY
[ $(v4l2-ctl -d $NODE -V --all | grep -c "$WIDTH/$HEIGHT") = 2 ]
gst-launch-1.0 v4l2src device=$NODE ! autovideosink
"""


@pytest.mark.parametrize("on_dump", [False, True])
def test_a_script_with_logic_reads_its_own_writes_and_changes_nothing(run, board, dump, on_dump):
    before = snapshot(board)
    done = run(LOGIC, "1024", "--linked", *dump * on_dump)
    assert done.status == 0, done.errors
    assert done.json["links"] == [link(HDMI, 0, "mux", 2, True)]
    assert sizes(done)[HDMI, 0] == sizes(done)["mux", 2] == "1024x576"
    wanted = {"width": 1024, "height": 576, "pixelformat": "UYVY"}
    assert done.json["video"] == [{"entity": "capture-0", "format": wanted}]
    assert "its other commands do run" in done.errors
    assert "line 19: note: gst-launch-1.0 was not run" in done.errors
    assert snapshot(board) == before


def test_v4l2_ctl_answers_what_scripts_read(run, board):
    done = run(r"""#!/bin/bash
        set -eo pipefail
        media=$(v4l2-ctl --list-devices | grep -A9 platform:mediad-test | grep -m1 /dev/media)
        hdmi=$(media-ctl -d $media -e 'hdmi 4-000f'); sensor=$(media-ctl -d $media -e 'sensor-a*')
        v4l2-ctl -d $hdmi -D | grep -q 'Name *: hdmi'
        v4l2-ctl -d $hdmi --set-edid=type=hdmi --set-dv-bt-timings query
        width=$(v4l2-ctl -d $hdmi --query-dv-timings | awk '/Active width/ {print $3}')
        most=$(v4l2-ctl -d $sensor -l | sed -n 's/.* exposure .*max=\([0-9]*\).*/\1/p')
        ln -s $sensor /dev/v4l-camera
        v4l2-ctl -d /dev/v4l-camera -c exposure=$((most - 1))
        v4l2-ctl -d $sensor -C exposure | grep -qx "exposure: $((most - 1))"
        v4l2-ctl -d $sensor --set-subdev-fmt pad=0,width=$width
        v4l2-ctl -d $sensor --get-subdev-fmt 0 --get-tuner | grep -q "Width/Height *: $width/"
    """)
    assert done.status == 0, done.errors
    controls = board.call("control.list", entity=SENSOR_A)["controls"]
    most = next(x["maximum"] for x in controls if x["name"] == "exposure")
    assert done.json["controls"] == [{"entity": SENSOR_A, "controls": {"exposure": most - 1}}]
    width = board.call("timings.detect", entity=HDMI)["timings"]["width"]
    assert done.json["formats"] == [at(SENSOR_A, 0, format={"width": width})]
    assert "--get-tuner printed nothing" in done.errors


@pytest.mark.parametrize(
    "script",
    [
        f"/usr/bin/{SET}",
        f'DIR=/opt; "$DIR"/{SET}',
        f'"$(dirname $0)/xmedia-ctl" -d 1 -V {FORMAT}',
        f"export PATH=/usr/bin:/bin\n{SET}",
        f"sudo -E -u root X=1 {SET}",
        '#!/bin/bash\n. "$(dirname "${BASH_SOURCE[0]}")/common.sh"',
        f"#!/usr/bin/env python3\nimport os\nos.system({SET!r})",
        f"\ufeff#!/bin/sh\r\nif true\r\nthen {SET}\r\nfi\r\n",
    ],
)
def test_however_a_script_calls_the_program_it_gets_the_stand_in(run, script, tmp_path):
    (tmp_path / "common.sh").write_text(f"/usr/local/bin/{SET}")
    done = run(script)
    assert (done.status, sizes(done)[SENSOR_A, 0]) == (0, "1280x720")


def test_a_lone_dump_is_the_device_of_whichever_number_the_script_changes(run, dump):
    found = f"media-ctl -d $n -p | grep -q sensor-a && media-ctl -d $n -V {FORMAT} && echo $n"
    done = run(f'[ "$(for n in 2 3 4; do {found}; done)" = 2 ]', *dump)
    assert (done.status, sizes(done)[SENSOR_A, 0]) == (0, "1280x720")


def test_what_cannot_be_taken_fails_for_the_script_too_and_is_named(run):
    done = run(f"{SET}\nmedia-ctl -d 0 -r && exit\nmedia-ctl -d 1 -l '\"no\":0->1:0[1]' || exit 7")
    assert (done.status, sizes(done)[SENSOR_A, 0]) == (1, "1280x720")
    assert 'line 2: it is for "/dev/media0", but a profile is for one device' in done.errors
    assert 'line 3: no entity matches "no"' in done.errors
    assert "the script ended with status 7" in done.errors


def test_the_time_limit_ends_the_script_and_its_children(run, tmp_path):
    done = run(f"{SET}\ntail -f /dev/null & echo $! >{tmp_path}/pid\nwait", "--timeout", "3")
    assert done.status == 1
    assert "was stopped after 3 s" in done.errors
    state = Path("/proc", (tmp_path / "pid").read_text().strip(), "stat")
    deadline = time.monotonic() + 30
    while state.exists() and ") Z" not in state.read_text():
        assert time.monotonic() < deadline


def test_arguments_after_two_dashes_are_all_the_scripts(run):
    script = f'[ "$*" = "a -x 1 -h -d 2 --json" ] && {SET}'
    assert run(script, "a", "-x", "1", "-h", "--", "-d", "2", "--json").status == 0


def test_nothing_is_run_without_the_flag_or_without_a_board(daemon, tmp_path):
    script = f"touch {tmp_path}/ran\nfor x in 1; do {SET}; done\n".encode()
    assert "use --run" in mediad(daemon, "import", "-", stdin=script).errors
    assert "needs a board" in mediad(None, "import", "--run", "-", stdin=script).errors
    assert not (tmp_path / "ran").exists()
    assert mediad(daemon, "import", "--run", "-", stdin=script).status == 0
    assert (tmp_path / "ran").exists()


def test_a_change_is_not_lost_in_silence_when_the_search_for_a_device_found_none(run, dump):
    done = run(f"{SET}\nmedia-ctl -d $NONE -r\ntrue", *dump)
    assert done.status == 1
    assert 'line 2: -d is followed by "-r"' in done.errors
