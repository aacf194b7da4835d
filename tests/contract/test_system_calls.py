"""What the simulator does beneath the API, held against the kernel too: frames, events, knobs."""

import ctypes
import errno
import select

import pytest

from mediad.uapi.buffers import V4L2_BUF_TYPE, V4L2_MEMORY_MMAP, v4l2_buffer, v4l2_requestbuffers
from mediad.uapi.controls import V4L2_CTRL_WHICH, v4l2_ext_control, v4l2_ext_controls
from mediad.uapi.events import (
    V4L2_EVENT,
    V4L2_EVENT_CTRL_CH,
    V4L2_EVENT_SUB_FL,
    v4l2_event,
    v4l2_event_subscription,
)
from mediad.uapi.media import MEDIA_IOC
from mediad.uapi.subdev import VIDIOC_SUBDEV
from mediad.uapi.videodev import VIDIOC
from tests.contract.values import SENSOR_A, at, link, node_of, route
from tests.support.application import opened, streaming, verdict
from tests.support.wire import PATIENCE

CAPTURE = V4L2_BUF_TYPE.VIDEO_CAPTURE
EXPOSURE = 0x00980911


def errno_of(system, fd, request, argument):
    with pytest.raises(OSError) as failure:
        system.ioctl(fd, request, argument)
    return failure.value.errno


def buffer(index=0):
    return v4l2_buffer(index, CAPTURE, memory=V4L2_MEMORY_MMAP)


def ready(system, fd, events, timeout=PATIENCE):
    poller = system.poller()
    poller.register(fd, events)
    try:
        return dict(poller.wait(timeout)).get(fd, 0)
    finally:
        poller.close()


def test_frames_arrive_in_order_for_the_file_that_owns_the_queue(system, board):
    path = node_of(board, "capture-1")
    with streaming(system, path) as fd, opened(system, path) as other:
        wish = v4l2_requestbuffers(2, CAPTURE, V4L2_MEMORY_MMAP)
        assert errno_of(system, other, VIDIOC.REQBUFS, wish) == errno.EBUSY
        assert errno_of(system, fd, VIDIOC.DQBUF, buffer()) == errno.EAGAIN
        for index in (1, 0):
            system.ioctl(fd, VIDIOC.QBUF, buffer(index))
        for index in (0, 2):
            assert errno_of(system, fd, VIDIOC.QBUF, buffer(index)) == errno.EINVAL

        first, second = frames = buffer(), buffer()
        for frame in frames:
            assert ready(system, fd, select.POLLIN) == select.POLLIN
            system.ioctl(fd, VIDIOC.DQBUF, frame)
        assert [(f.index, f.bytesused) for f in frames] == [(1, 640 * 480 * 2), (0, 640 * 480 * 2)]
        assert first.sequence < second.sequence
        times = [f.timestamp.tv_sec + f.timestamp.tv_usec / 1e6 for f in frames]
        assert times[0] < times[1]

        system.ioctl(fd, VIDIOC.STREAMOFF, ctypes.c_int(CAPTURE))
        assert ready(system, fd, select.POLLIN) == select.POLLERR
        board.fails("busy", "video.set", entity="capture-1", format={})
    board.call("video.set", entity="capture-1", format={})


def test_each_fault_of_a_pipeline_has_its_errno(system, board):
    path = node_of(board, "capture-1")
    board.call("link.set", **link("mux", 4, "scaler", 0, True))
    assert verdict(system, path) == "EPIPE"  # By way of the scaler, the idle HDMI input is checked.
    board.call("link.set", **link("hdmi*", 0, "scaler", 0, False))
    with streaming(system, path):
        assert verdict(system, node_of(board, "capture-scaled")) == "ok"
        board.fails("busy", "format.set", **at("scaler", 0), format={})
    board.call("routing.set", entity="mux", routes=[route(1, 1, 4, 0)])
    assert verdict(system, path) == "EINVAL"
    board.call("link.set", **link("sensor-b*", 0, "mux", 1, False))
    assert verdict(system, path) == "ENOLINK"


def test_unread_events_of_one_control_merge(system, board):
    with opened(system, node_of(board, SENSOR_A["entity"])) as fd:
        system.ioctl(fd, VIDIOC.SUBSCRIBE_EVENT, v4l2_event_subscription(V4L2_EVENT.CTRL, EXPOSURE))
        assert ready(system, fd, select.POLLPRI, timeout=0) == 0
        board.call("format.set", **SENSOR_A, format={"width": 640, "height": 480})
        board.call("control.set", entity="sensor-a*", controls={"exposure": 7})

        assert ready(system, fd, select.POLLPRI) == select.POLLPRI
        system.ioctl(fd, VIDIOC.DQEVENT, event := v4l2_event())
        changes = V4L2_EVENT_CTRL_CH.VALUE | V4L2_EVENT_CTRL_CH.RANGE
        assert (event.u.ctrl.changes, event.u.ctrl.value, event.u.ctrl.maximum) == (changes, 7, 480)
        assert (event.sequence, event.pending) == (1, 0)
        assert errno_of(system, fd, VIDIOC.DQEVENT, event) == errno.ENOENT


def test_a_file_hears_of_its_own_change_only_if_it_asks_to(system, board):
    def control(fd, request, which=V4L2_CTRL_WHICH.CUR_VAL, value=0):
        slot = v4l2_ext_control(EXPOSURE, value=value)
        system.ioctl(fd, request, v4l2_ext_controls(which, 1, controls=ctypes.pointer(slot)))
        return slot.value

    path = node_of(board, SENSOR_A["entity"])
    for flag, (at_first, afterwards) in {
        V4L2_EVENT_SUB_FL.SEND_INITIAL: (select.POLLPRI, 0),
        V4L2_EVENT_SUB_FL.ALLOW_FEEDBACK: (0, select.POLLPRI),
    }.items():
        with opened(system, path) as fd:
            wish = v4l2_event_subscription(V4L2_EVENT.CTRL, EXPOSURE, flag)
            system.ioctl(fd, VIDIOC.SUBSCRIBE_EVENT, wish)
            assert ready(system, fd, select.POLLPRI, timeout=0) == at_first
            if at_first:
                system.ioctl(fd, VIDIOC.DQEVENT, v4l2_event())
            control(fd, VIDIOC.S_EXT_CTRLS, value=10 + flag)
            assert ready(system, fd, select.POLLPRI, timeout=0) == afterwards
            assert control(fd, VIDIOC.G_EXT_CTRLS, V4L2_CTRL_WHICH.DEF_VAL) == 200


def test_the_knobs_imitate_older_kernels_and_faulty_drivers(board, knobs):
    links = board.call("device.topology")["links"]
    with knobs.refusing(MEDIA_IOC.G_TOPOLOGY):
        by_entity = board.call("device.topology")["links"]
    assert sorted(map(str, by_entity)) == sorted(map(str, links))

    routes = [route(0, stream, 3, stream) for stream in range(10)]
    with knobs.old_routing():
        assert board.call("routing.set", entity="mux", routes=routes)["routes"] == routes
    with knobs.refusing(VIDIOC_SUBDEV.G_SELECTION, VIDIOC_SUBDEV.S_SELECTION):
        assert (
            board.call("selection.set", **at("scaler", 0), rect={"width": 65})["rect"]["width"]
            == 64
        )
    assert {MEDIA_IOC.ENUM_ENTITIES, VIDIOC_SUBDEV.S_CROP} <= knobs.succeeded()
    assert VIDIOC_SUBDEV.S_ROUTING not in knobs.succeeded()

    with knobs.endless(VIDIOC_SUBDEV.ENUM_MBUS_CODE):
        board.fails("device_error", "format.codes", **SENSOR_A)
    with knobs.failing(2, ioctl=VIDIOC_SUBDEV.G_FMT, forever=True):
        board.call("format.get", **SENSOR_A)
        for _ in range(2):
            board.fails("device_error", "format.get", **SENSOR_A)
