"""An HDMI input on real drivers, whose bridge raises no event when its registers change."""

import pytest

from mediad.text.ready_edids import ready_made
from tests.bench.chips import hdmi_signal
from tests.support import cli
from tests.support.profiles import status
from tests.support.wire import eventually

P720, P1080 = hdmi_signal(1280, 720, 1650, 750, 60), hdmi_signal(1920, 1080, 2200, 1125, 30)
SINK, EDID_RAM = "unicam-image", 0x8C00


@pytest.fixture
def hdmi(rig, mediad, daemon):
    """The bridge's registers. Afterwards the signal is as it was, and the profile is gone."""
    registers = rig.camera("tc358743 *").registers
    yield registers
    registers.write(P720)
    daemon.running.connect().call("profile.delete", name="hdmi")
    mediad.call("timings.set", entity="tc358743 *", timings="detected")


def size_at(rig):
    found = rig.video_format(SINK)
    return found.width, found.height


@pytest.mark.boards("pi-hdmi")
@pytest.mark.streams(False)
def test_one_line_sets_hdmi_up_and_it_is_followed_with_no_event(rig, mediad, daemon, hdmi):
    bridge = rig.camera("tc358743 *")
    line = ("connect", bridge.entity, SINK, "--save", "hdmi", "--follow", "--edid", "1080p30")
    done = cli.mediad(daemon.running, *line, "-d", rig.media)
    assert (done.status, done.output) == (0, f"{rig.node(SINK)}\n"), done.errors
    status(mediad, "hdmi", "applied")
    assert hdmi.read(EDID_RAM, 128) == ready_made("1080p30")[:128]
    assert size_at(rig) == (1280, 720)

    with rig.streaming(SINK):
        hdmi.write(P1080)
        status(mediad, "hdmi", "waiting", "busy")
        assert bridge.streaming(), "the stream was disturbed"
    status(mediad, "hdmi", "applied")
    assert size_at(rig) == (1920, 1080)
    assert rig.start(SINK) == ("ok", [bridge.entity])

    hdmi.write(P720)
    eventually(lambda: size_at(rig) == (1280, 720))
    assert rig.start(SINK) == ("ok", [bridge.entity])
