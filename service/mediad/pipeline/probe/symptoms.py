"""What is odd about a frame that came: it is black, or all one value."""

from collections.abc import Iterator, Sequence

from mediad.model.pipeline.probes import Symptom
from mediad.pipeline.probe.colors import PEDESTAL
from mediad.pipeline.probe.samples import Samples

_NOISE = 5
"""How far from black a covered sensor's values stray, of 255."""
_ENOUGH_LINES = 120


def flatness(samples: Samples) -> Symptom | None:
    """Judge by whole lines that are spread over the frame. Most frames pass on the first."""
    darks = _dark_values(samples)
    if all(
        not found.translate(None, dark)
        for line in _lines(samples)
        for found, dark in zip(line, darks, strict=True)
    ):
        return "black"
    first = [found[:1] * len(found) for found in next(_lines(samples))]
    return "uniform" if all(line == first for line in _lines(samples)) else None


def flatness_of_bytes(planes: Sequence[bytes]) -> Symptom | None:
    """Judge a frame in a format that we cannot decode."""
    return "uniform" if all(plane.count(plane[:1]) >= len(plane) for plane in planes) else None


def _lines(samples: Samples) -> Iterator[list[bytes]]:
    odd_step = samples.height // _ENOUGH_LINES | 1  # Lines may take turns.
    return (samples.pick([line]) for line in range(0, samples.height, odd_step))


def _dark_values(samples: Samples) -> list[bytes]:
    kind = samples.layout.kind
    black = PEDESTAL if kind == "bayer" else 16 * samples.is_limited_range
    dark, colorless = bytes(range(black + _NOISE + 1)), bytes(range(128 - _NOISE, 129 + _NOISE))
    return (
        [dark, colorless, colorless] if kind == "yuv" else [dark] * len(samples.layout.components)
    )
