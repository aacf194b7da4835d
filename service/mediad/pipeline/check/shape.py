"""Sizes, rectangles, and a picture that knows which part of the source's it shows."""

from typing import NamedTuple, Protocol

from mediad.model.settings.formats import Image
from mediad.model.settings.selections import Rect
from mediad.pipeline.state.flow import Flips

_UNNOTICED = 1.02  # Drivers round rectangles, and some stages drop a border.
SINGLE_FIELDS = ("alternate", "top", "bottom")


class _Sized(Protocol):
    @property
    def width(self) -> float: ...

    @property
    def height(self) -> float: ...


class Size(NamedTuple):
    width: int
    height: int

    def __str__(self) -> str:
        return f"{self.width}x{self.height}"

    @property
    def area(self) -> int:
        return self.width * self.height

    def covers(self, other: "Size") -> bool:
        return self.width >= other.width and self.height >= other.height

    def rounded_up(self, step: int) -> "Size":
        return Size(*(-(-length // step) * step for length in self))


HUGE = Size(16384, 16384)
"""More than any driver takes."""


def even_size(width: float, height: float) -> Size:
    return Size(max(round(width / 2), 1) * 2, max(round(height / 2), 1) * 2)


def size_of(sized: _Sized) -> Size:
    return Size(round(sized.width), round(sized.height))


class Box(NamedTuple):
    """A rectangle that need not lie on whole pixels."""

    left: float
    top: float
    width: float
    height: float

    @property
    def rect(self) -> Rect:
        return Rect(**{key: round(value) for key, value in self._asdict().items()})

    def resized(self, width: float, height: float) -> "Box":
        """Return a box of another size with the same middle."""
        left, top = self.left + (self.width - width) / 2, self.top + (self.height - height) / 2
        return Box(left, top, width, height)

    def as_crop(self, size: Size, within: Size) -> "Box":
        """Return a crop around the same middle. An odd corner would change a Bayer order."""
        corner = zip(self.resized(*size)[:2], size, within, strict=True)
        left, top = (max(min(round(x / 2), (most - n) // 2), 0) * 2 for x, n, most in corner)
        return Box(left, top, *size)

    def cut_to(self, shape: Size, leeway: float = 1.005) -> "Box":
        """Return the middle that has a shape, unless the box nearly has that shape already."""
        small, large = sorted((self.width / shape.width, self.height / shape.height))
        is_near = large <= small * leeway
        return self if is_near else self.resized(shape.width * small, shape.height * small)

    def shifted(self, x: float, y: float) -> "Box":
        return self._replace(left=self.left + x, top=self.top + y)

    def moved_into(self, outer: "Box") -> "Box":
        """Return the nearest box within another. It shrinks only if it must."""
        width, height = min(self.width, outer.width), min(self.height, outer.height)
        left = min(max(self.left, outer.left), outer.left + outer.width - width)
        top = min(max(self.top, outer.top), outer.top + outer.height - height)
        return Box(left, top, width, height)

    def distance(self, other: "Box") -> float:
        """How far apart the two are at their worst edge."""
        x, y, width, height = (mine - theirs for mine, theirs in zip(self, other, strict=True))
        return max(map(abs, (x, y, x + width, y + height)))


class Shape(NamedTuple):
    """How much a picture was scaled, and how much of it is left, across and down."""

    scale_x: float = 1
    scale_y: float = 1
    view_x: float = 1
    view_y: float = 1

    @property
    def stretch(self) -> float:
        """How much too wide a square comes out."""
        return self.scale_x / self.scale_y

    @property
    def in_words(self) -> str:
        wide, tall = self.stretch, 1 / self.stretch
        return f"everything is {max(wide, tall):.2f} times too {'wide' if wide > 1 else 'tall'}"

    @property
    def is_distorted(self) -> bool:
        return not 1 / _UNNOTICED <= self.stretch <= _UNNOTICED

    @property
    def is_cropped(self) -> bool:
        return min(self.view_x, self.view_y) < 1 / _UNNOTICED

    @property
    def is_enlarged(self) -> bool:
        return max(self.scale_x, self.scale_y) > _UNNOTICED


class Frame(NamedTuple):
    """A picture on its way: its size, and the part of the source's whole picture that it shows."""

    size: Size
    view: Box
    flips: Flips = (False, False)
    is_field: bool = False
    """It has every other line."""

    @property
    def woven(self) -> Size:
        return Size(self.size.width, self.size.height * (1 + self.is_field))

    @property
    def binning(self) -> float:
        """How many pixels of the source's whole picture lie across one of these."""
        return self.view.width / self.size.width

    def shape_since(self, start: "Frame") -> Shape:
        x, y = self.view.width / start.view.width, self.view.height / start.view.height
        across, down = (a / b for a, b in zip(self.woven, start.woven, strict=True))
        return Shape(across / x, down / y, x, y)

    def pixels_of(self, view: Box) -> Box:
        x, y = self.size.width / self.view.width, self.size.height / self.view.height
        left, top = (view.left - self.view.left) * x, (view.top - self.view.top) * y
        return self._mirrored(Box(left, top, view.width * x, view.height * y))

    def cropped(self, pixels: Box) -> "Frame":
        x, y = self.view.width / self.size.width, self.view.height / self.size.height
        left, top, width, height = self._mirrored(pixels)
        view = Box(self.view.left + left * x, self.view.top + top * y, width * x, height * y)
        return self._replace(size=size_of(pixels), view=view)

    def flipped(self, flips: Flips) -> "Frame":
        return self._replace(flips=(self.flips[0] != flips[0], self.flips[1] != flips[1]))

    def _mirrored(self, box: Box) -> Box:
        left = self.size.width - box.left - box.width if self.flips[0] else box.left
        top = self.size.height - box.top - box.height if self.flips[1] else box.top
        return box._replace(left=left, top=top)


def frame_of(image: Image, bounds: Rect | None = None, crop: Rect | None = None) -> Frame:
    """Return the picture that a source sends. With no `crop`, a sensor bins all that it can."""
    frame = Frame(size_of(image), Box(0, 0, 0, 0), is_field=image.field in SINGLE_FIELDS)
    size = frame.woven
    if not bounds:
        return frame._replace(view=Box(0, 0, *size))
    whole = Box(0, 0, bounds.width, bounds.height)
    binning = max(int(min(bounds.width / size.width, bounds.height / size.height) + 0.03), 1)
    view = whole.resized(size.width * binning, size.height * binning)
    if crop and size_of(crop).area:
        view = Box(**dict(crop)).shifted(-bounds.left, -bounds.top)
        if (crop.left, crop.top) == (0, 0) != (bounds.left, bounds.top):
            view = whole.resized(crop.width, crop.height)  # The IMX214 tells only the size.
    # In some modes the OV5640 crops again after its scaler, and shows only the first crop.
    return frame._replace(view=view.moved_into(whole).cut_to(size, _UNNOTICED))
