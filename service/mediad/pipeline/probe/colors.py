"""From a frame's components to red, green and blue."""

import math
from collections.abc import Sequence

from mediad.model.settings.video import VideoFormat
from mediad.pipeline.probe.colorimetry import encoding
from mediad.pipeline.probe.samples import Samples

PEDESTAL = 16
"""The most that a raw sensor's black is taken to be, of 255."""

_RED_AND_BLUE_IN_LUMA = {
    "601": (0.299, 0.114),
    "709": (0.2126, 0.0722),
    "bt2020": (0.2627, 0.0593),
    "smpte240m": (0.2122, 0.0865),
}
_GAMMA = 2.2
_FULL_RANGE = bytes(min(max(round((x - 16) * 255 / 219), 0), 255) for x in range(256))

_ONE = 1 << 16
_IN_RANGE = 4  # A sum's top byte, where its value is from 0 to 255.
_KEPT = bytes(255 * (x == _IN_RANGE) for x in range(256))
_SATURATED = bytes(255 * (x > _IN_RANGE) for x in range(256))
_PIXELS_AT_ONCE = 1 << 15  # Other threads wait while one operation runs.


def to_rgb(samples: Samples, components: list[bytes]) -> list[bytes]:
    """Return R, G and B. The transfer function and the primaries are taken to be sRGB's."""
    match samples.layout.kind:
        case "yuv":
            return _mix(components, _matrix(samples.image, samples.is_limited_range))
        case "bayer":
            red, *greens, blue = components
            return _stretched([red, *_mix(greens, [(0.5, 0.5, 0)]), blue])
    if samples.is_limited_range:
        components = [component.translate(_FULL_RANGE) for component in components]
    return components * (3 // len(components))


def _matrix(image: VideoFormat, is_limited_range: bool) -> list[tuple[float, ...]]:
    red, blue = _RED_AND_BLUE_IN_LUMA[encoding(image)]
    black, luma, chroma = (16, 255 / 219, 255 / 224) if is_limited_range else (0, 1, 1)
    green, from_v, from_u = 1 - red - blue, 2 * (1 - red) * chroma, 2 * (1 - blue) * chroma
    rows = [(0, from_v), (-from_u * blue / green, -from_v * red / green), (from_u, 0)]
    return [(luma, u, v, -black * luma - 128 * (u + v)) for u, v in rows]


def _stretched(colors: list[bytes]) -> list[bytes]:
    """Brighten linear light for the eye, but only half way, so that exposure still shows."""
    levels = sorted(b"".join(color[:: len(color) // 4096 | 1] for color in colors))
    black = min(levels[len(levels) // 100], PEDESTAL)
    brightest = max(levels[-1 - len(levels) // 100] - black, 1)
    white = math.sqrt(brightest * (255 - black))
    curve = bytes(
        round(255 * min(max(x - black, 0) / white, 1) ** (1 / _GAMMA)) for x in range(256)
    )
    return [color.translate(curve) for color in colors]


def _mix(components: list[bytes], matrix: Sequence[Sequence[float]]) -> list[bytes]:
    """Return a weighted sum for each row, which ends with a constant, clamped to a byte.

    A run of pixels is one integer, with four bytes for each: two for the fraction, one for the
    value, and one that tells whether that has run over or under.
    """
    mixed: list[list[bytes]] = [[] for _ in matrix]
    for start in range(0, len(components[0]), _PIXELS_AT_ONCE):
        runs = [component[start : start + _PIXELS_AT_ONCE] for component in components]
        count = len(runs[0])
        terms = [_spread(run) for run in (*runs, b"\1" * count)]
        for results, (*weights, constant) in zip(mixed, matrix, strict=True):
            factors = (*weights, constant + 256 * _IN_RANGE + 0.5)
            total = sum(round(x * _ONE) * term for x, term in zip(factors, terms, strict=True))
            sums = total.to_bytes(4 * count, "little")
            value, top = int.from_bytes(sums[2::4]), sums[3::4]
            kept, saturated = (int.from_bytes(top.translate(x)) for x in (_KEPT, _SATURATED))
            results.append((value & kept | saturated).to_bytes(count))
    return [b"".join(results) for results in mixed]


def _spread(run: bytes) -> int:
    spread = bytearray(4 * len(run))
    spread[::4] = run
    return int.from_bytes(spread, "little")
