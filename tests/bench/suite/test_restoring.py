"""A snapshot restores the state, and so does an apply that fails partway."""

import errno
from itertools import count
from random import Random

from tests.bench.judging import assert_same, change_at_random, connect, sizes_of, working_pairs
from tests.support.pipelines import snapshot
from tests.support.wire import CallFailed

# The low 16 bits of SETUP_LINK, S_FMT, S_FRAME_INTERVAL, S_ROUTING, S_SELECTION and S_EXT_CTRLS.
WRITES = {0x7C03, 0x5605, 0x5616, 0x5627, 0x563E, 0x5648}


def test_a_snapshot_restores_the_state(rig, mediad):
    pairs, random = working_pairs(rig), Random(rig.board.name)
    connect(mediad, *pairs[0], **sizes_of(rig, pairs[0][0])[0])
    before, saved = rig.state(), snapshot(mediad)
    source, sink = pairs[-1]
    connect(mediad, source, sink, **sizes_of(rig, source)[-1])
    for tries in count():
        change_at_random(rig, sink, random)
        if tries >= 3 and rig.state() != before:
            break
        assert tries < 30, "nothing can be changed"
    mediad.call("pipeline.apply", config=saved)
    assert_same(before, rig.state(), "after applying the snapshot")


def test_an_apply_that_fails_partway_restores_the_state(rig, mediad, daemon, monkeypatch):
    pairs = working_pairs(rig)
    connect(mediad, *pairs[0], **sizes_of(rig, pairs[0][0])[0])
    source, sink = pairs[-1]
    planned = mediad.call("pipeline.plan", source=source, sink=sink, **sizes_of(rig, source)[-1])
    config, before = planned["config"], rig.state()

    # The drivers themselves refuse this, at one of the last steps.
    video = [x for x in config["video"] if x["entity"] != sink]
    too_wide = {"entity": sink, "format": {"width": 1_000_000, "height": 64}}
    error = mediad.fails(
        "adjusted", "pipeline.apply", config=config | {"video": [*video, too_wide]}, strict=True
    )
    assert_same(before, rig.state(), f"after {error}")
    assert error.data["restored"]

    system = daemon.running.system
    for nth in (2, 5, 11):
        with monkeypatch.context() as patch:
            patch.setattr(system, "ioctl", failing(system.ioctl, nth))
            try:
                mediad.call("pipeline.apply", config=config)
                break
            except CallFailed as failure:
                error = failure
        assert_same(before, rig.state(), f"after {error}")
        assert error.data["restored"]


def failing(ioctl, nth):
    """Return an ioctl whose nth write fails."""
    writes = count(1)

    def wrapper(fd, request, argument):
        if request & 0xFFFF in WRITES and next(writes) == nth:
            raise OSError(errno.EIO, "injected")
        return ioctl(fd, request, argument)

    return wrapper
