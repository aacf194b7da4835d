"""Which nodes stay open."""

import pytest

from mediad.devices import worker
from mediad.sim.core.video import Video
from mediad.uapi.buffers import V4L2_BUF_TYPE
from mediad.uapi.events import V4L2_EVENT


@pytest.fixture
def videos(system, monkeypatch):
    monkeypatch.setattr(worker, "LINGER_SECONDS", 3600)
    return {x.name: x for x in system.boards[1].entities.values() if isinstance(x, Video)}


def open_ones(videos):
    return [name for name, video in videos.items() if video.files]


def test_no_video_node_is_open_when_a_reply_comes(videos, board):
    board.call("video.set", entity="capture-0", format={"width": 320})
    assert open_ones(videos) == []
    board.call("device.state")
    assert open_ones(videos) == []
    board.fails("unsupported", "video.get", entity="capture-0", type="meta_output")
    assert open_ones(videos) == []


def test_a_metadata_node_is_not_held_for_its_events(videos, board):
    videos["capture-1"].buffer_type = V4L2_BUF_TYPE.META_CAPTURE
    for name in ("capture-0", "capture-1"):
        videos[name].event_types.add(V4L2_EVENT.SOURCE_CHANGE)
    board.call("events.subscribe", types=["source_change", "control_change"])
    assert open_ones(videos) == ["capture-0"]
