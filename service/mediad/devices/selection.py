"""Which devices a selector means. It only ever chooses among devices that we know."""

from collections.abc import Sequence
from itertools import product

from mediad.model.device.topology import Device
from mediad.text.matching import fits
from mediad.text.typography import plain

_NAMING_FIELDS = ("id", "path", "bus_info", "driver", "model")


def names_of(device: Device) -> list[str]:
    return [name for field in _NAMING_FIELDS if (name := getattr(device, field))]


def matches(selector: str | None, device: Device) -> bool:
    """Whether any of a device's names is `selector`, or fits it as a glob in any letter case."""
    return selector is None or any(fits(name, selector) for name in names_of(device))


def best_matches(selector: str | None, devices: Sequence[Device]) -> list[Device]:
    """Like `matches`, but an exact name wins, and a more specific name over a less specific."""
    for name, field in product((selector, plain(selector or "") or None), _NAMING_FIELDS):
        if exact := [device for device in devices if getattr(device, field) == name]:
            return exact
    return [device for device in devices if matches(selector, device)]
