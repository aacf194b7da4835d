"""Every ioctl of the two headers has worked on the real kernel. This runs after all others."""

import pytest

from tests.guest.ioctl_coverage import ioctls_in_headers


def test_every_ioctl_has_succeeded_through_the_daemon(ioctl_coverage):
    wanted = ioctls_in_headers()
    assert len(wanted) == 35, "Linux 6.12 has 27 for sub-devices, 6 for media and 2 for requests"
    missing = sorted(wanted - ioctl_coverage.succeeded)
    if missing and not ioctl_coverage.is_full_run:
        pytest.skip(f"only part of the suite ran, which left out {', '.join(missing)}")
    assert missing == []
