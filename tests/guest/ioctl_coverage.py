"""A pytest plugin that notes each ioctl that succeeds on a worker of an in-process daemon."""

import re
import threading
from pathlib import Path

import pytest

from mediad.kernel.linux import Linux

SUITE = Path(__file__).with_name("suite")
HEADERS = [Path("/usr/include/linux/v4l2-subdev.h"), Path("/usr/include/linux/media.h")]
JUDGE = "test_every_ioctl_has_succeeded_through_the_daemon"


def ioctls_in_headers() -> set[str]:
    """Name the ioctls that the headers define."""
    text = "".join(header.read_text() for header in HEADERS)
    return set(re.findall(r"^#define\s+(\w+)\s+_IO[RW]*\s*\(", text, re.MULTILINE))


class IoctlCoverage:
    """Ioctls go by name, as sub-devices and video nodes share some numbers."""

    def __init__(self):
        self.succeeded: set[str] = set()
        self.is_full_run = True
        self._files_left = set(SUITE.glob("test_*.py"))

    def pytest_configure(self):
        ioctl = Linux.ioctl

        def recording(system, fd, request, argument):
            ioctl(system, fd, request, argument)
            if threading.current_thread().name.startswith("/dev/media"):
                self.succeeded.add(f"{type(request).__name__}_{request.name}")

        Linux.ioctl = recording

    def pytest_collectstart(self, collector):
        self._files_left.discard(collector.path)  # Even one that then skips itself.

    def pytest_deselected(self, items):
        self.is_full_run &= not items

    @pytest.hookimpl(trylast=True)
    def pytest_collection_modifyitems(self, config, items):
        items.sort(key=lambda item: item.name == JUDGE)
        self.is_full_run &= not self._files_left and not any("::" in x for x in config.args)

    @pytest.fixture
    def ioctl_coverage(self):
        return self
