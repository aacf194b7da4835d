"""A profile returns after its sensor's driver is unbound and bound again."""

import pytest

from tests.bench.boards import BOARDS
from tests.bench.judging import sizes_of, why_no_frames, working_pairs
from tests.support.profiles import status
from tests.support.wire import eventually


@pytest.mark.boards(*(name for name, board in BOARDS.items() if board.rebinds))
def test_a_profile_returns_with_its_sensor(rig, mediad, daemon):
    source, sink = working_pairs(rig)[0]
    camera = rig.camera(source)
    # Behind a scaler, the mode for an output depends on what the other nodes get.
    plan = {"source": source, "sink": sink, "format": sizes_of(rig, source)[0]["output"]}
    mediad.call("profile.save", name="camera", auto=True, plan=plan)
    try:
        status(mediad, "camera", "applied")
        wanted = formats_of(rig, source)
        with camera.unbound():
            eventually(lambda: not applied(mediad), 30)
        rig.find()
        eventually(lambda: applied(mediad), 30)
        assert formats_of(rig, source) == wanted
        assert why_no_frames(rig, sink) is None
    finally:
        daemon.running.connect().call("profile.delete", name="camera")


def formats_of(rig, entity):
    return [x for x in rig.graph().formats if x.entity == entity]


def applied(mediad):
    statuses = mediad.call("profile.status", name="camera")["profiles"]
    return [x["state"] for x in statuses] == ["applied"]
