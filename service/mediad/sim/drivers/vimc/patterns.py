"""vimc's test patterns. The bars and plain colours are the kernel's; the rest are likenesses."""

from collections.abc import Callable

from mediad.sim.core.views import (
    BARS,
    BLACK,
    WHITE,
    Color,
    Shape,
    View,
    color_bars,
    grey,
    noise,
    tiles,
)

_Pattern = Callable[[int], View]
_RED, _GREEN, _BLUE = BARS[5], BARS[3], BARS[6]


def _alternating(across: int, down: int, *colors: Color) -> _Pattern:
    return lambda _: tiles(across, down, lambda x, y: colors[(x + y) % len(colors)])


def _cross(pixels: int) -> _Pattern:
    near, far = 0.5 - pixels / 960, 0.5 + pixels / 960
    shapes = [Shape(WHITE), Shape(BLACK, left=near, right=far), Shape(BLACK, top=near, bottom=far)]
    return lambda _: View(shapes)


PATTERNS: dict[str, _Pattern] = {
    "75% Colorbar": lambda _: color_bars(0.75),
    "100% Colorbar": lambda _: color_bars(),
    "CSC Colorbar": lambda _: color_bars().recolored(lambda level: 0.2 + 0.55 * level),
    "Horizontal 100% Colorbar": _alternating(1, 8, *BARS),
    "100% Color Squares": _alternating(8, 8, *BARS),
    "100% Black": _alternating(1, 1, BLACK),
    "100% White": _alternating(1, 1, WHITE),
    "100% Red": _alternating(1, 1, _RED),
    "100% Green": _alternating(1, 1, _GREEN),
    "100% Blue": _alternating(1, 1, _BLUE),
    "16x16 Checkers": _alternating(40, 30, WHITE, BLACK),
    "2x2 Checkers": _alternating(60, 45, WHITE, BLACK),
    "1x1 Checkers": _alternating(80, 60, WHITE, BLACK),
    "2x2 Red/Green Checkers": _alternating(60, 45, _RED, _GREEN),
    "1x1 Red/Green Checkers": _alternating(80, 60, _RED, _GREEN),
    "Alternating Hor Lines": _alternating(1, 480, WHITE, BLACK),
    "Alternating Vert Lines": _alternating(160, 1, WHITE, BLACK),
    "One Pixel Wide Cross": _cross(1),
    "Two Pixels Wide Cross": _cross(2),
    "Ten Pixels Wide Cross": _cross(10),
    "Gray Ramp": lambda _: tiles(128, 1, lambda x, _: grey(x / 127)),
    "Noise": noise,
}
"""In the menu's order. Each takes the frame's sequence number."""
