"""Small things that the whole simulated kernel uses."""

import errno
import os
from collections.abc import Sequence
from typing import TypeVar

KERNEL_VERSION = 6 << 16 | 12 << 8

_Item = TypeVar("_Item")


def failure(code: int) -> OSError:
    """Make the exception of a system call that fails with this errno."""
    return OSError(code, os.strerror(code))


def nth(items: Sequence[_Item], index: int) -> _Item:
    """Answer one step of an enumeration, which ends with EINVAL."""
    if index >= len(items):
        raise failure(errno.EINVAL)
    return items[index]


def clamp(value: int, least: int, most: int) -> int:
    return min(max(value, least), most)


def c_name(name: str, size: int) -> bytes:
    """Encode a name for a field of `size` bytes. Lone surrogates stand for bytes, as in paths."""
    return name.encode("utf-8", "surrogateescape")[:size]
