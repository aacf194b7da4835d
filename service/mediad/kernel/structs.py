"""Conversions between models and the small structs that several ioctls share."""

import ctypes
from collections.abc import Callable
from functools import lru_cache
from typing import Any, TypeVar

from mediad.model.settings.formats import ImageChange
from mediad.model.settings.intervals import Fraction
from mediad.model.settings.selections import Rect
from mediad.text.vocabularies import IMAGE_ATTRIBUTES
from mediad.uapi.common import v4l2_fract, v4l2_rect

_Struct = TypeVar("_Struct", bound=ctypes.Structure)
_T = TypeVar("_T")


def remembered(decode: Callable[[_Struct], _T]) -> Callable[[_Struct], _T]:
    """Decode equal bytes only once. That costs more than the ioctl, and models are frozen."""

    @lru_cache(maxsize=128)
    def decoded(kind: type[_Struct], content: bytes) -> _T:
        return decode(kind.from_buffer_copy(content))

    return lambda raw: decoded(type(raw), bytes(raw))


@remembered
def rectangle(raw: v4l2_rect) -> Rect:
    return Rect(left=raw.left, top=raw.top, width=raw.width, height=raw.height)


def fraction(raw: v4l2_fract) -> Fraction:
    return Fraction(numerator=raw.numerator, denominator=raw.denominator)


def pack_fraction(value: Fraction) -> v4l2_fract:
    return v4l2_fract(value.numerator, value.denominator)


def image_fields(raw: ctypes.Structure) -> dict[str, Any]:
    """Read the fields that bus formats and pixel formats have in common."""
    fields = {key: names.name(getattr(raw, key)) for key, names in IMAGE_ATTRIBUTES.items()}
    return {"width": raw.width, "height": raw.height, **fields}


def patch_image(raw: ctypes.Structure, change: ImageChange) -> None:
    """Overwrite those of the same fields that `change` gives."""
    for key in ImageChange.model_fields:
        value = getattr(change, key)
        if value is not None:
            names = IMAGE_ATTRIBUTES.get(key)
            setattr(raw, key, names.number(value) if names else value)
