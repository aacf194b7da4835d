"""Giving a receiver an EDID on the way to something else."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from mediad.cli.devices import Device
from mediad.model.errors import MediadError, NoSignal, Unsupported

SIGNAL_SECONDS = 5.0
"""How long a source is given to read a new EDID and send a signal."""

_PAUSE_SECONDS = 0.25


@contextmanager
def edid_loaded(device: Device, receiver: str, edid: str | None) -> Iterator[None]:
    """Load an EDID unless it is there, as that unplugs the source. If the block fails, undo it."""
    old = edid and device.call("edid.get", entity=receiver)["edid"]
    if old == edid:
        yield
        return
    device.call("edid.set", entity=receiver, edid=edid)
    try:
        for _ in range(round(SIGNAL_SECONDS / _PAUSE_SECONDS)):
            time.sleep(_PAUSE_SECONDS)
            if has_signal(device, receiver):
                break
        yield
    except MediadError:
        with suppress(MediadError):
            device.call("edid.set", entity=receiver, edid=old)
        raise


def has_signal(device: Device, receiver: str) -> bool:
    try:
        for method in ("timings.detect", "standard.detect"):
            with suppress(Unsupported):
                return bool(device.call(method, entity=receiver))
    except NoSignal:
        return False
    return True
