"""The ioctls of a daemon that runs in this process."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple
from unittest.mock import patch

ACTIVE = (1).to_bytes(4, "little")
# By a request's low 16 bits: SETUP_LINK, S_FMT, S_PARM, S_STD, S_CTRL, S_INPUT, S_EDID, S_CROP,
# a sub-device's S_SELECTION, S_EXT_CTRLS, S_DV_TIMINGS and a node's S_SELECTION.
SETTERS = {0x7C03, *(0x5600 | x for x in (5, 22, 24, 28, 39, 41, 60, 62, 72, 87, 95))}
# Where `which` is in a sub-device's S_FMT, S_FRAME_INTERVAL, S_ROUTING, S_CROP and S_SELECTION.
WHICH = {0xC058_5605: 0, 0xC030_5616: 16, 0xC040_5627: 0, 0xC038_563C: 0, 0xC040_563E: 0}


class Call(NamedTuple):
    request: int
    argument: bytes

    def writes(self) -> bool:
        """Tell whether it is a setter, and not one for TRY state."""
        if self.request in WHICH:
            return self.argument.startswith(ACTIVE, WHICH[self.request])
        return self.request & 0xFFFF in SETTERS


@contextmanager
def traced(system) -> Iterator[list[Call]]:
    """Collect the ioctls that go through a `Linux` for the length of a block."""
    calls, ioctl = [], system.ioctl

    def noting(fd, request, argument):
        calls.append(Call(request, b"" if argument is None else bytes(argument)))
        return ioctl(fd, request, argument)

    with patch.object(system, "ioctl", noting):
        yield calls
