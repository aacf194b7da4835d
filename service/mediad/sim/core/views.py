"""What simulated sources show: flat shapes, which can be cropped and drawn at any size."""

import math
import random
from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

from mediad.sim.core.images import Format, Rect

Color = tuple[float, float, float]
"""Red, green and blue in sRGB, from 0 to 1."""

BLACK, WHITE = (0.0, 0.0, 0.0), (1.0, 1.0, 1.0)
BARS = [(float(n & 2 == 0), float(n & 4 == 0), float(n & 1 == 0)) for n in range(8)]
"""White, yellow, cyan, green, magenta, red, blue and black."""
GAMMA = 2.2

# A shape's width, as a share of its bounds, at a share of the way from its top to its bottom.
_OUTLINES: dict[str, Callable[[float], float]] = {
    "box": lambda _: 1,
    "disc": lambda down: 2 * math.sqrt(down * (1 - down)),
    "peak": lambda down: down,
}


class Shape(NamedTuple):
    """Its bounds are shares of the image. After a flip, its top is below its bottom."""

    color: Color
    left: float = 0
    top: float = 0
    right: float = 1
    bottom: float = 1
    outline: Literal["box", "disc", "peak"] = "box"


class View(NamedTuple):
    """Shapes on black, from back to front, in fewer than 256 colours."""

    shapes: Sequence[Shape] = ()
    is_light: bool = False
    """It came through a lens, so raw samples are linear. A pattern's are stored as they are."""
    period: float | None = None
    """The seconds from one frame to the next, if its source has a say in that."""

    def through(self, left: float, top: float, right: float, bottom: float) -> "View":
        """Return what a window shows. With its edges swapped, it is a mirror."""
        width, height = right - left, bottom - top
        shapes = [
            shape._replace(
                left=(shape.left - left) / width,
                top=(shape.top - top) / height,
                right=(shape.right - left) / width,
                bottom=(shape.bottom - top) / height,
            )
            for shape in self.shapes
        ]
        return self._replace(shapes=shapes)

    def cropped(self, crop: Rect, whole: Format | Rect) -> "View":
        left, top = crop.left / whole.width, crop.top / whole.height
        right, bottom = left + crop.width / whole.width, top + crop.height / whole.height
        return self.through(left, top, right, bottom)

    def flipped(self, horizontally: int, vertically: int) -> "View":
        return self.through(horizontally, vertically, 1 - horizontally, 1 - vertically)

    def recolored(self, level: Callable[[float], float]) -> "View":
        def changed(color: Color) -> Color:
            red, green, blue = (min(max(level(part), 0), 1) for part in color)
            return red, green, blue

        return self._replace(shapes=[x._replace(color=changed(x.color)) for x in self.shapes])

    def draw(self, width: int, height: int) -> tuple[list[Color], bytearray]:
        """Return a palette, and an index into it for each pixel."""
        palette = list(dict.fromkeys([BLACK, *(shape.color for shape in self.shapes)]))
        pixels = bytearray(width * height)
        for shape in self.shapes:
            ink, outline = bytes([palette.index(shape.color)]), _OUTLINES[shape.outline]
            top, bottom = shape.top * height, shape.bottom * height
            middle = (shape.left + shape.right) * width / 2
            reach = abs(shape.right - shape.left) * width / 2
            first, end = sorted((round(top), round(bottom)))
            for line in range(max(first, 0), min(end, height)):
                half = reach * outline(min(max((line + 0.5 - top) / (bottom - top), 0), 1))
                left, right = max(round(middle - half), 0), min(round(middle + half), width)
                if left < right:
                    pixels[line * width + left : line * width + right] = ink * (right - left)
        return palette, pixels


def color_bars(level: float = 1) -> View:
    return tiles(8, 1, lambda x, _: BARS[x]).recolored(lambda part: part * level)


def tiles(across: int, down: int, color_at: Callable[[int, int], Color]) -> View:
    cells = ((x, y) for y in range(down) for x in range(across))
    return View(
        [
            Shape(color_at(x, y), x / across, y / down, (x + 1) / across, (y + 1) / down)
            for x, y in cells
        ]
    )


def grey(level: float) -> Color:
    return level, level, level


def noise(sequence: int) -> View:
    chance = random.Random(sequence)
    return tiles(48, 32, lambda *_: grey(chance.randrange(32) / 31))


def with_counter(view: View, sequence: int) -> View:
    """Add a small mark at the top left that moves with each frame, so that none is frozen."""
    left = sequence % 8 / 80
    marks = [Shape(BLACK, 0, 0, 0.1, 0.04), Shape(WHITE, left, 0, left + 1 / 80, 0.04)]
    return view._replace(shapes=[*view.shapes, *marks])
