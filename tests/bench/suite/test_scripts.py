"""Exported and imported scripts, against the real v4l-utils and drivers."""

import json
import re

import pytest

from mediad.kernel.linux import Linux
from tests.bench.judging import connect, sizes_of, why_no_frames, working_pairs
from tests.guest import kernel
from tests.support.cli import mediad as command
from tests.support.daemon import DaemonThread
from tests.support.profiles import status, write


class Watched(Linux):
    """Notes each ioctl that would set something for real, even if it is refused."""

    def __init__(self):
        super().__init__()
        self.writes = []

    def ioctl(self, fd, request, argument):
        is_trial = str(request).startswith("VIDIOC_SUBDEV") and not getattr(argument, "which", 1)
        # Asking whether a node sets selections names no queue.
        is_question = str(request) == "VIDIOC_S_SELECTION" and not argument.type
        sets = re.search("_S_(?!CLIENT_CAP)|SETUP_LINK|STREAMOFF", str(request))
        if sets and not (is_trial or is_question):
            self.writes.append(str(request))
        super().ioctl(fd, request, argument)


def start_with(profile):
    """Start a daemon, wait until it has applied a profile, and return what it wrote."""
    daemon = DaemonThread(Watched())
    write(daemon.profile_dir, "camera", profile)
    with daemon:
        status(daemon.connect(), "camera", "applied")
    return daemon.system.writes


@pytest.mark.boards("pi5-imx219", "rk3399", "imx8mp-isi", "am62-fpdlink")
@pytest.mark.parametrize("rate", [{}, {"fps": 15}], ids=["any-rate", "fps"])
def test_an_exported_plan_streams_and_leaves_the_daemon_nothing_to_do(rig, mediad, daemon, rate):
    pairs = working_pairs(rig)
    source, sink = pairs[0]
    wish = {"source": source, "sink": sink, **sizes_of(rig, source)[0], **rate}
    profile = {"version": 1, "device": rig.media, "plan": wish}

    def upset():
        connect(mediad, source, sink, **sizes_of(rig, source)[-1], **dict.fromkeys(rate, 30))
        connect(mediad, *pairs[-1], **sizes_of(rig, pairs[-1][0])[-1])

    upset()
    assert start_with(profile), "the witness sees no writes"
    text = json.dumps(profile).encode()
    done = command(daemon.running, "export", "-", "-d", rig.media, stdin=text)
    assert (done.status, done.errors) == (0, "")

    upset()
    kernel.run("sh", "-c", done.output)
    assert why_no_frames(rig, sink) is None
    with rig.streaming(sink):
        before = rig.state(), rig.camera(source).streaming()
        assert start_with(profile) == []
        assert (rig.state(), rig.camera(source).streaming()) == before


@pytest.mark.boards("imx8mp-isi")
@pytest.mark.streams(False)
def test_a_sensor_that_refuses_tries_while_it_streams_is_called_busy(rig, mediad):
    source, sink = working_pairs(rig)[0]
    connect(mediad, source, sink, format={"width": 640, "height": 480})
    with rig.streaming(sink):
        wish = {"source": source, "sink": sink, "format": {"width": 1280, "height": 720}}
        mediad.fails("busy", "pipeline.plan", **wish)


@pytest.mark.boards("pi5-imx219")
@pytest.mark.streams(False)
def test_running_a_script_changes_nothing_and_its_profile_streams(rig, mediad, daemon, tmp_path):
    (tmp_path / "setup.sh").write_text(rf"""
        for media in /dev/media*; do
            [ $media != {rig.media} ] && continue
            sensor=$(media-ctl -d $media -p | grep -o -m1 'imx219 [^ "]*')
        done
        ctl() {{ /usr/bin/media-ctl -d {rig.media} "$@"; }}
        ctl -r -l '"csi2":1 -> "rp1-cfe-csi2-ch0":0 [1]'
        for pad in "'$sensor':0" "'csi2':0"; do
            ctl -V "$pad [fmt:SRGGB10_1X10/$1x$2 field:none]"
        done
        v4l2-ctl -d $(ctl -e rp1-cfe-csi2-ch0) -v width=$1,height=$2,pixelformat=pRAA --stream-mmap
    """)
    before = rig.state()
    done = command(daemon.running, "import", "--config", "--run", tmp_path / "setup.sh", 1640, 1232)
    assert (done.status, rig.state()) == (0, before), done.errors
    mediad.call("pipeline.apply", config=done.json)
    with rig.streaming("rp1-cfe-csi2-ch0"):
        assert rig.camera("imx219 *").size() == (1640, 1232)
