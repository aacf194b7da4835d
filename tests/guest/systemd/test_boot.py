"""With --systemd, the guest's init is a healthy systemd that can confine a service."""

from pathlib import Path

from tests.guest import kernel


def test_systemd_is_init():
    assert Path("/proc/1/comm").read_text() == "systemd\n"
    assert kernel.run("systemctl", "--version").startswith("systemd 257 ")
    kernel.run("systemctl", "is-active", "multi-user.target")


def test_the_kernel_enforces_a_device_policy():
    def can_open(allowed):
        confined = ["systemd-run", "--quiet", "--pipe", f"--property=DeviceAllow={allowed} rw"]
        attempt = f"true <{kernel.media_node('vimc')} && echo yes || echo no"
        return kernel.run(*confined, "sh", "-c", attempt) == "yes\n"

    with kernel.loaded("vimc"):
        assert can_open("char-media")
        assert not can_open("char-video4linux")
