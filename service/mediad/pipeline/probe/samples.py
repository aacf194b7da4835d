"""Picking samples out of a frame, a byte for each pixel."""

import math
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from mediad.model.settings.video import VideoFormat
from mediad.pipeline.probe.colorimetry import is_limited_range
from mediad.pipeline.probe.layouts import Component, Layout


class _Plane(NamedTuple):
    memory: bytes
    start: int
    stride: int


class Samples:
    """A frame whose layout is known. What a short frame lacks reads as zero."""

    def __init__(self, image: VideoFormat, layout: Layout, memories: Sequence[bytes]) -> None:
        self.image, self.layout = image, layout
        self.is_limited_range = is_limited_range(image, layout.kind)
        whole_cells = ~1 if layout.kind == "bayer" else ~0
        self.width, self.height = image.width & whole_cells, image.height & whole_cells
        self._planes = _find_planes(image, layout, memories)

    def pick(self, lines: Sequence[int], step: int = 1) -> list[bytes]:
        """Return each component of every `step`th pixel of these lines."""
        lines = [self._stored_line(line) for line in lines]
        return [self._pick(component, lines, step) for component in self.layout.components]

    def _stored_line(self, line: int) -> int:
        """Weave two fields that are stored one after the other."""
        if self.image.field not in ("seq_tb", "seq_bt"):
            return line
        is_second = line % 2 != (self.image.field == "seq_bt")
        return line // 2 + is_second * (self.height // 2)

    def _pick(self, component: Component, lines: list[int], step: int) -> bytes:
        memory, start, stride = self._planes[component.plane]
        if component.bayer_line is None:
            starts = [start + line // component.lines * stride for line in lines]
        else:
            starts = [start + (line & ~1 | component.bayer_line) * stride for line in lines]

        # The pixels that we want fall on the same places in their groups after every few.
        pixels, width = len(component.positions), -(-self.width // step)
        phases = pixels // math.gcd(pixels, step)
        pitch, count = phases * step // pixels * component.group_bytes, -(-width // phases)

        def column(byte: int) -> bytes:
            byte ^= component.big_endian
            slices = (memory[at + byte : at + byte + pitch * count : pitch] for at in starts)
            return b"".join(found.ljust(count, b"\0") for found in slices)

        picked = bytearray(len(lines) * count * phases)
        for phase in range(phases):
            group, pixel = divmod(phase * step, pixels)
            byte, shift = divmod(8 * group * component.group_bytes + component.positions[pixel], 8)
            values = column(byte)
            if shift + component.bits > 8:
                values, shift = _straddling(values, column(byte + 1), shift), 0
            if component.bits < 8:
                values = values.translate(_widening(shift, component.bits, self.is_limited_range))
            picked[phase::phases] = values
        return b"".join(picked[at : at + width] for at in range(0, len(picked), count * phases))


def _find_planes(image: VideoFormat, layout: Layout, memories: Sequence[bytes]) -> list[_Plane]:
    first = layout.components[0]
    stride = image.bytesperline or first.line_bytes(image.width)
    planes, end = [_Plane(memories[0], 0, stride)], stride * image.height
    others = {component.plane: component for component in layout.components if component.plane}
    for index, component in sorted(others.items()):
        # The first plane's padding counts as pixels, and is subsampled with them.
        own = component.line_bytes(stride // first.group_bytes)
        if image.planes and index < min(len(memories), len(image.planes)):
            planes.append(_Plane(memories[index], 0, image.planes[index].bytesperline or own))
        else:
            planes.append(_Plane(memories[0], end, own))
            end += own * -(-image.height // component.lines)
    return planes


def _straddling(low: bytes, high: bytes, shift: int) -> bytes:
    """Return the eight bits from `shift` on, of words that are given as their two bytes."""
    down, up = _shifting(shift)
    joined = int.from_bytes(low.translate(down)) | int.from_bytes(high.translate(up))
    return joined.to_bytes(len(low))


@cache
def _shifting(shift: int) -> tuple[bytes, bytes]:
    return bytes(x >> shift for x in range(256)), bytes(x << 8 - shift & 255 for x in range(256))


@cache
def _widening(shift: int, bits: int, is_limited_range: bool) -> bytes:
    """Map a byte to its field, made eight bits wide. Only the full range is stretched to 255."""
    most = (1 << bits) - 1
    scale = 256 >> bits if is_limited_range else 255 / most
    return bytes(round((x >> shift & most) * scale) for x in range(256))
