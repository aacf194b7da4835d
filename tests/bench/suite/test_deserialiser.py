"""Two cameras stream at once through one deserialiser, which is what routing is for."""

import pytest

from tests.bench.judging import errors, why_no_frames
from tests.support.pipelines import connect

pytestmark = [pytest.mark.boards("am62-two-cameras"), pytest.mark.streams(True)]
SIZES = [(1024, 768), (640, 480)]


@pytest.mark.parametrize("contexts", [(0, 1), (1, 0)], ids=["straight", "crossed"])
def test_two_cameras_stream_at_once(rig, mediad, contexts):
    sinks = [rig.entity(f"* context {n}") for n in contexts]
    for camera, sink, (width, height) in zip(rig.cameras, sinks, SIZES, strict=True):
        planned = connect(mediad, camera.entity, sink, output={"width": width, "height": height})
    assert sinks[0] not in planned["displaced"]
    assert errors(mediad.call("pipeline.check")) == []

    with rig.streaming(sinks[0]):
        assert [x.streaming() for x in rig.cameras] == [True, False]
        with rig.streaming(sinks[1]):
            assert [(x.streaming(), x.size()) for x in rig.cameras] == [(True, x) for x in SIZES]
        assert [x.streaming() for x in rig.cameras] == [True, False]


def test_a_mismatch_on_one_stream_is_judged_for_both_nodes(rig, mediad):
    sinks = [rig.entity(f"* context {n}") for n in (0, 1)]
    for camera, sink in zip(rig.cameras, sinks, strict=True):
        connect(mediad, camera.entity, sink, output={"width": 640, "height": 480})
    rig.media_ctl("-V", f'"{rig.entity("ds90ub960 *")}":1/0[fmt:SGRBG8_1X8/320x240]')
    verdicts = [why_no_frames(rig, sink) is None for sink in sinks]
    assert not verdicts[1]
    assert [mediad.call("pipeline.check", sink=sink)["ok"] for sink in sinks] == verdicts

    mediad.call("pipeline.apply", config=mediad.call("pipeline.check")["fix"])
    assert [why_no_frames(rig, sink) for sink in sinks] == [None, None]
