"""The guest is what the other tests take it to be."""

import fcntl
import grp
import os
import struct
from pathlib import Path

import pyudev

from tests.guest import kernel

VIDIOC_SUBDEV_S_CLIENT_CAP = 0xC0085666
CLIENT_CAP_STREAMS = 1


def grants_streams(subdev):
    with subdev.open("r+b", buffering=0) as file:
        asked = struct.pack("Q", CLIENT_CAP_STREAMS)
        return fcntl.ioctl(file, VIDIOC_SUBDEV_S_CLIENT_CAP, asked) == asked


def test_versions():
    assert os.uname().release.startswith("6.12.")
    assert kernel.run("media-ctl", "--version").startswith("media-ctl 1.30.")


def test_the_clock_is_finer_than_the_timer_tick():
    source = Path("/sys/devices/system/clocksource/clocksource0/current_clocksource")
    assert source.read_text().strip() in {"tsc", "hpet", "acpi_pm"}


def test_udev_announces_a_device_and_gives_it_to_the_video_group():
    kernel.unload("vimc")
    monitor = pyudev.Monitor.from_netlink(pyudev.Context())
    monitor.filter_by("media")
    monitor.start()
    with kernel.loaded("vimc"):
        node = kernel.media_node("vimc")
        added = monitor.poll(timeout=60)
        assert (added.action, added.device_node) == ("add", str(node))
        assert grp.getgrgid(node.stat().st_gid).gr_name == "video"
    assert monitor.poll(timeout=60).action == "remove"
    assert kernel.media_nodes("vimc") == []


def test_vivid_takes_parameters_and_streams(tmp_path):
    frame = tmp_path / "frame"
    with kernel.loaded("vivid", n_devs=2, node_types=[1, 1]):
        assert len(kernel.media_nodes("vivid")) == 2
        video = kernel.entity_node(
            kernel.media_node(bus_info="platform:vivid-001"), "vivid-001-vid-cap"
        )
        kernel.v4l2_ctl(video, "--set-fmt-video=width=320,height=180,pixelformat=YUYV")
        kernel.v4l2_ctl(video, "--stream-mmap", "--stream-count=1", f"--stream-to={frame}")
    assert frame.stat().st_size == 320 * 180 * 2


def test_the_streams_switch_changes_what_the_kernel_grants():
    with kernel.loaded("vimc"), kernel.streams(False):
        sensor = kernel.entity_node(kernel.media_node("vimc"), "Sensor A")
        assert not grants_streams(sensor)
        with kernel.streams(True):
            assert grants_streams(sensor)
        assert not grants_streams(sensor)
