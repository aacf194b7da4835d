"""Commands of v4l2-ctl and yavta, and traces, as plain import takes them."""

import shlex
import subprocess

import pytest

from mediad.mediactl.importing import import_script
from mediad.model.device.state import DeviceState
from mediad.text.ready_edids import ready_made
from tests.contract.values import HDMI, at, node_of, per_second, rect, route
from tests.support.cli import mediad
from tests.support.pipelines import SENSOR_A

VGA = {"width": 640, "height": 480}
CAPTURE = {"entity": "capture-0"}


@pytest.fixture
def board_state(board):
    """With the demo's numbers of nodes."""
    return DeviceState(**board.call("device.state"))


@pytest.mark.parametrize(
    ("line", "section", "setting"),
    [
        ("v4l2-ctl -d3 -v xfer=rec709", "video", CAPTURE | {"format": {"xfer_func": "709"}}),
        ("v4l2-ctl -d 3 -v ycbcr=709", "video", CAPTURE | {"format": {"ycbcr_enc": "709"}}),
        (
            "v4l2-ctl -z platform:mediad-test.0 -d capture-0 --set-fmt-video width=640,height=480",
            "video",
            CAPTURE | {"format": VGA},
        ),
        (
            "v4l2-ctl --dev=/dev/video3 -Dv pixelformat='Y10 ' --stream-mmap 3 --stream-to=x -V",
            "video",
            CAPTURE | {"format": {"pixelformat": "Y10"}},
        ),
        (
            "v4l2-ctl -d 3 --set-selection=target=crop,top=2,left=4,width=640,height=480",
            "selections",
            at("capture-0", 0, target="crop", rect=rect(4, 2, 640, 480)),
        ),
        ("v4l2-ctl -d 3 -v width=01200,height=0x1e0", "video", CAPTURE | {"format": VGA}),
        ("v4l2-ctl -d 3 -p 15", "intervals", at("capture-0", 0, interval=per_second(15))),
        ("v4l2-ctl -d 3 -i 1", "inputs", CAPTURE | {"input": 1}),
        (
            "v4l2-ctl -d /dev/v4l-subdev8 --set-subdev-fmt pad=0,width=640,height=480,code=0x300f",
            "formats",
            at(SENSOR_A, 0, format=VGA | {"code": "SRGGB10_1X10"}),
        ),
        (
            "v4l2-ctl -d /dev/v4l-subdev8 --set-subdev-fps pad=0,fps=15",
            "intervals",
            at(SENSOR_A, 0, interval=per_second(15)),
        ),
        (
            "v4l2-ctl -d $(media-ctl -e mux) --set-routing '1/0->3/0[1],0/0->4/1[1]'",
            "routing",
            {"entity": "mux", "routes": [route(1, 0, 3, 0), route(0, 0, 4, 1)]},
        ),
        (
            "v4l2-ctl -d /dev/v4l-subdev11 --set-edid type=hdmi",
            "edid",
            at(HDMI, 0, edid=ready_made("hdmi").hex()),
        ),
        ("v4l2-ctl --clear-edid -d /dev/v4l-subdev11", "edid", at(HDMI, 0, edid="")),
        (
            "yavta -c10 -n4 -Fframe-#.bin -f Y8 -s 640x480 --skip 2 /dev/video3",
            "video",
            CAPTURE | {"format": VGA | {"pixelformat": "GREY"}},
        ),
        (
            "yavta --no-query --set-control '0x00980911 400' /dev/v4l-subdev8",
            "controls",
            {"entity": SENSOR_A, "controls": {"0x00980911": 400}},
        ),
    ],
)
def test_a_command_on_a_node(board_state, line, section, setting):
    imported = import_script(line, lambda device: board_state.topology)
    assert imported.problems == []
    assert {key: x for key, x in imported.config.model_dump().items() if x} == {
        "version": 1,
        section: [setting],
    }


def imported_from(board_state, script):
    return import_script(script, lambda device: board_state.topology)


@pytest.mark.parametrize(
    "before",
    [
        *("me@board:~/cam $ ", "[root@board cam]# ", "Board $> ", "ExecStartPre=-/usr/bin/"),
        *("sudo -u me ", "timeout -s INT 2.5s ", "nice -n 5 ", "declare -r X=1; "),
    ],
)
def test_what_stands_before_a_command_is_passed_over(board_state, before):
    imported = imported_from(board_state, f"{before}v4l2-ctl -d 3 -i 1 | tee log")
    assert imported.problems == []
    assert imported.config.model_dump()["inputs"] == [CAPTURE | {"input": 1}]


def test_a_later_format_leaves_the_stride_to_the_driver_again(board_state):
    script = """
        yavta --data-prefix -f UYVY --xfer-func srgb -s 1280x720 --stride 4096 /dev/video3
        v4l2-ctl -d 3 -v width=640,height=480
    """
    wanted = VGA | {"pixelformat": "UYVY", "xfer_func": "srgb"}
    assert imported_from(board_state, script).config.video[0].format.model_dump() == wanted


@pytest.mark.parametrize(
    ("line", "why"),
    [
        ("NODE=; v4l2-ctl -d $NODE --set-input=1", "is a variable empty?"),
        ("MEDIA=; media-ctl -d $MEDIA -r", "is a variable empty?"),
        ("v4l2-ctl -d 77 -i 1", 'it has "/dev/video3"'),
        ("v4l2-ctl -d 3 -v pixelformat=0", "no formats with index 0"),
        ("v4l2-ctl -d 3 --set-edid type=hdmi,ycbcr444", 'alter an EDID as "ycbcr444" does'),
    ],
)
def test_a_line_that_cannot_be_taken_is_named_with_its_cause(board_state, line, why):
    [(_, said)] = imported_from(board_state, line).problems
    assert why in said


def test_the_device_is_found_by_its_nodes_and_asked_for_its_lists(daemon, board):
    script = f"""
        v4l2-ctl -d {node_of(board, HDMI)} --set-dv-bt-timings index=1
        yavta -w '0x00980911 400' {node_of(board, SENSOR_A)}
        v4l2-ctl -d {node_of(board, HDMI)} --set-dv-bt-timings index=99
        gst-launch-1.0 v4l2src ! fakesink
        v4l2-ctl -d {node_of(board, "capture-0")} -v pixelformat=1
    """
    done = mediad(daemon, "import", "-", "--config", stdin=script.encode())
    second = board.call("timings.list", entity=HDMI)["timings"][1]
    assert done.json["timings"] == [{"entity": HDMI, "timings": second}]
    assert done.json["controls"] == [{"entity": SENSOR_A, "controls": {"exposure": 400}}]
    offered = board.call("video.list", **CAPTURE)["formats"][1]["pixelformat"]
    assert done.json["video"] == [CAPTURE | {"format": {"pixelformat": offered}}]
    assert "line 4: there are no timings with index 99" in done.errors
    assert "line 5: note: gst-launch-1.0 is passed over" in done.errors


def test_an_edids_file_is_read_from_beside_the_script_and_mended(daemon, board, tmp_path):
    sound = ready_made("720p60")
    (tmp_path / "edid.txt").write_text((sound[:-1] + bytes([sound[-1] ^ 1])).hex(" "))
    line = f"v4l2-ctl -d {node_of(board, HDMI)} --set-edid=file=edid.txt --fix-edid-checksums\n"
    (tmp_path / "setup.sh").write_text(line)
    done = mediad(daemon, "import", tmp_path / "setup.sh", "--config")
    assert (done.status, done.json["edid"]) == (0, [at(HDMI, 0, edid=sound.hex())])
    assert "are mended" in done.errors
    assert "edid_files" in mediad(daemon, "import", "-", stdin=line.encode()).errors


PLAIN = r"""
media-ctl -d 1 -r -l "'sensor-b 4-0036':0 -> 'mux':1 [1]"
xmedia-ctl -d 1 --set-v4l2='"sensor-a 4-0010":0 [fmt:SRGGB10_1X10/1280x720 field:none],
    "scaler":0 [fmt:UYVY/1280x720 crop:(0,0)/640x480]'
echo "+ and some output"
v4l2-ctl -z platform:mediad-test.0 -d capture-0 -v width=640,height=480
yavta -w '0x00980911 400' /dev/v4l-subdev8
"""


@pytest.mark.parametrize("shell", ["bash", "dash"])
def test_a_trace_comes_to_the_same_as_its_script(board_state, shell, tmp_path):
    for name in ("media-ctl", "xmedia-ctl", "v4l2-ctl", "yavta"):
        (tmp_path / name).symlink_to("/bin/true")
    script = f"PATH={shlex.quote(str(tmp_path))}; for x in 1 2; do y=$(echo $x)\n{PLAIN}done"
    done = subprocess.run(
        [shell, "-xc", script], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )
    plain, traced = (import_script(x, lambda _: board_state.topology) for x in (PLAIN, done.stdout))
    assert (plain.problems, traced.problems) == ([], [])
    assert traced.config == plain.config
    assert len(traced.config.formats) == 3
