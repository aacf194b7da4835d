"""What the test board's sensors look at: a house under the sun, which shows which way is up."""

from mediad.sim.core.views import BARS, Color, Shape, View

_ASPECT = 16 / 9
_PUFFS = ((-0.035, 0), (0, 0.02), (0.035, 0))


def _color(code: int) -> Color:
    red, green, blue = code.to_bytes(3)
    return red / 255, green / 255, blue / 255


def _disc(code: int, x: float, y: float, radius: float) -> Shape:
    across = radius / _ASPECT
    return Shape(_color(code), x - across, y - radius, x + across, y + radius, "disc")


def _fir(x: float, foot: float, height: float) -> list[Shape]:
    half = height / 8
    return [
        Shape(_color(0x4A3525), x - half / 6, foot - height / 4, x + half / 6, foot),
        Shape(_color(0x1D5232), x - half, foot - height, x + half, foot - height / 7, "peak"),
    ]


_LANDSCAPE = [
    *(Shape((0.22 + n / 90, 0.42 + n / 110, 0.72 + n / 400), top=n / 48) for n in range(32)),
    _disc(0xE6C84B, 0.25, 0.2, 0.09),
    Shape(_color(0x5E6C88), 0.42, 0.24, 1.02, 0.68, "peak"),
    Shape(_color(0xD2D6DE), 0.66, 0.24, 0.78, 0.328, "peak"),
    Shape(_color(0x4E5B76), 0.2, 0.4, 0.72, 0.68, "peak"),
    Shape(_color(0x3F7A3C), -0.35, 0.58, 0.6, 1.1, "disc"),
    Shape(_color(0x4F8F43), top=0.68),
    Shape(_color(0xC9BC9F), 0.3, 0.6, 0.44, 0.78),
    Shape(_color(0xA8382E), 0.28, 0.48, 0.46, 0.6, "peak"),
    Shape(_color(0x4A3525), 0.32, 0.67, 0.35, 0.78),
    Shape(_color(0x35618F), 0.38, 0.64, 0.42, 0.71),
    *_fir(0.17, 0.76, 0.26),
    *_fir(0.7, 0.8, 0.34),
    *_fir(0.79, 0.84, 0.42),
    *(
        Shape((0.8 * r, 0.8 * g, 0.8 * b), 0.34 + n / 25, 0.86, 0.38 + n / 25, 0.94)
        for n, (r, g, b) in enumerate(BARS)
    ),
]


def landscape(aspect: float, sequence: int) -> View:
    """Return as much of the scene's width as a sensor of this shape sees. A cloud drifts by."""
    x = 0.45 + sequence % 100 / 250
    cloud = [_disc(0xD8DCE2, x + dx, 0.16 - dy, 0.035 + dy) for dx, dy in _PUFFS]
    margin = (1 - aspect / _ASPECT) / 2
    return View([*_LANDSCAPE, *cloud], is_light=True).through(margin, 0, 1 - margin, 1)
