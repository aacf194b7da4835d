"""Profiles on real drivers: following with no events, and returning after a rebind."""

import pytest

from tests.bench.chips import hdmi_signal
from tests.support.profiles import status
from tests.support.wire import eventually

P720, P1080 = hdmi_signal(1280, 720, 1650, 750, 60), hdmi_signal(1920, 1080, 2200, 1125, 30)
SINKS = {"pi-hdmi": "unicam-image", "pi5-hdmi": "rp1-cfe-csi2-ch0"}


@pytest.fixture
def hdmi(rig, mediad):
    """The bridge's registers. Afterwards the signal is as it was, and the profile is gone."""
    registers = rig.camera("tc358743 *").registers
    yield registers
    registers.write(P720)
    mediad.call("profile.delete", name="hdmi")
    mediad.call("timings.set", entity="tc358743 *", timings="detected")


def size_at(rig, sink):
    found = rig.video_format(sink)
    return found.width, found.height


@pytest.mark.boards(*SINKS)
@pytest.mark.streams(False)
def test_a_signal_that_changes_with_no_event_is_followed(rig, mediad, hdmi):
    sink = SINKS[rig.board.name]
    plan = {"source": "tc358743 *", "sink": sink}
    mediad.call("profile.save", name="hdmi", auto=True, follow=True, plan=plan)
    status(mediad, "hdmi", "applied")
    assert size_at(rig, sink) == (1280, 720)

    with rig.streaming(sink):
        hdmi.write(P1080)
        status(mediad, "hdmi", "waiting", "busy")
        assert rig.camera("tc358743 *").streaming(), "the stream was disturbed"
    eventually(lambda: size_at(rig, sink) == (1920, 1080))
    status(mediad, "hdmi", "applied")
    assert rig.start(sink) == ("ok", [rig.entity("tc358743 *")])
