"""The values that simulated drivers keep and exchange, with their fields in the kernel's order."""

from ctypes import Structure
from typing import NamedTuple, Self

from mediad.uapi.image import (
    V4L2_COLORSPACE,
    V4L2_FIELD,
    V4L2_QUANTIZATION,
    V4L2_XFER_FUNC,
    V4L2_YCBCR_ENC,
)

_LAST_VALID = {
    "colorspace": max(V4L2_COLORSPACE),
    "ycbcr_enc": max(V4L2_YCBCR_ENC),
    "quantization": max(V4L2_QUANTIZATION),
    "xfer_func": max(V4L2_XFER_FUNC),
}
COLORIMETRY = tuple(_LAST_VALID)
IMAGE_FIELDS = ("width", "height", "field", *COLORIMETRY)


class Format(NamedTuple):
    """An image on a pad, or in a video node's memory, where `code` is the pixel format."""

    width: int
    height: int
    code: int
    field: int = V4L2_FIELD.NONE
    colorspace: int = 0
    ycbcr_enc: int = 0
    quantization: int = 0
    xfer_func: int = 0
    flags: int = 0

    @classmethod
    def of(cls, raw: Structure, code: int) -> Self:
        """Read the struct of a bus format or of a pixel format."""
        return cls(code=code, flags=raw.flags, **{key: getattr(raw, key) for key in IMAGE_FIELDS})

    @property
    def size(self) -> tuple[int, int]:
        return self.width, self.height

    def taking_colorimetry(self, wish: "Format") -> Self:
        """Take each colorimetry field of `wish` that is valid, and not the default."""
        wanted = {key: getattr(wish, key) for key in COLORIMETRY}
        return self._replace(**{k: v for k, v in wanted.items() if 0 < v <= _LAST_VALID[k]})

    def with_colorimetry(self, wish: "Format") -> Self:
        """Have the valid colorimetry of `wish`: none at all, if it lacks a colorspace."""
        blank = self._replace(**dict.fromkeys(COLORIMETRY, 0))
        taken = blank.taking_colorimetry(wish)
        return taken if taken.colorspace else blank

    def field_suits(self, sink: "Format") -> bool:
        """A progressive sink takes any field order; another, only its own."""
        return sink.field in (self.field, V4L2_FIELD.NONE)


class Rect(NamedTuple):
    left: int
    top: int
    width: int
    height: int

    @classmethod
    def around(cls, image: "Format | Rect") -> Self:
        """Return the rectangle of that size at the origin."""
        return cls(0, 0, image.width, image.height)


class Sizes(NamedTuple):
    """A range of frame sizes."""

    min_width: int
    max_width: int
    min_height: int
    max_height: int

    @classmethod
    def only(cls, image: Format | Rect) -> Self:
        return cls(image.width, image.width, image.height, image.height)


class Interval(NamedTuple):
    numerator: int
    denominator: int


class Plane(NamedTuple):
    sizeimage: int
    bytesperline: int
