"""Looking at a probe's picture, with no imaging library: the guest has none."""

import base64
import struct
import zlib

BAR_ORDER = [(1, 1, 1), (1, 1, 0), (0, 1, 1), (0, 1, 0), (1, 0, 1), (1, 0, 0), (0, 0, 1), (0, 0, 0)]


class Pixels:
    """An image as rows of RGB bytes."""

    def __init__(self, width, height, rgb):
        assert len(rgb) == 3 * width * height
        self.width, self.height, self.rgb = width, height, rgb

    @classmethod
    def of_png(cls, png):
        width, height, depth, kind = struct.unpack_from(">IIBB", png, 16)
        assert (png[1:4], depth, kind) == (b"PNG", 8, 2)
        lines, stride = zlib.decompress(png[png.index(b"IDAT") + 4 :]), 3 * width + 1
        assert not any(lines[::stride]), "this reader knows no filters"
        starts = range(0, len(lines), stride)
        return cls(width, height, b"".join(lines[at + 1 : at + stride] for at in starts))

    def at(self, across, down):
        """Return the colour at these shares of the width and height."""
        start = 3 * (int(down * self.height) * self.width + int(across * self.width))
        return tuple(self.rgb[start : start + 3])

    def bars(self):
        return [self.at((n + 0.5) / 8, 0.8) for n in range(8)]

    def brightness(self):
        return sum(self.rgb[::7]) / len(self.rgb[::7])


def look(wire, sink, **params):
    """Probe a node, and return its picture."""
    params = {"frames": 1, "timeout": 30, "picture": True} | params
    probed = wire.call("pipeline.probe", sink=sink, **params)
    assert probed["ok"], probed["message"]
    picture = probed["picture"]
    pixels = Pixels.of_png(base64.b64decode(picture["png"]))
    assert (pixels.width, pixels.height) == (picture["width"], picture["height"])
    return pixels


def bars_error(pixels, level=255, *, grey=False):
    """Return how far the picture is from colour bars, at the worst."""
    expected = [tuple(level * part for part in bar) for bar in BAR_ORDER]
    if grey:
        expected = [(0.2126 * r + 0.7152 * g + 0.0722 * b,) * 3 for r, g, b in expected]
    pairs = zip(sum(pixels.bars(), ()), sum(expected, ()), strict=True)
    return max(abs(found - wanted) for found, wanted in pairs)
