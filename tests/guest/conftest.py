"""Keep the tests that need the guest's kernel out of a native run; in the guest, note ioctls."""

import os

from tests.guest.ioctl_coverage import IoctlCoverage

IN_GUEST = bool(os.environ.get("MEDIAD_GUEST"))

collect_ignore = [] if IN_GUEST else ["suite", "systemd"]


def pytest_configure(config):
    if IN_GUEST:
        config.pluginmanager.register(IoctlCoverage())
