"""What the other modules build on: integer types, packed structs and ioctl numbering."""

import ctypes
from enum import IntEnum
from typing import Any

u8, u16, u32, u64 = ctypes.c_uint8, ctypes.c_uint16, ctypes.c_uint32, ctypes.c_uint64
s32, s64 = ctypes.c_int32, ctypes.c_int64

_WRITE, _READ = 1, 2


class PackedStructure(ctypes.Structure):
    """A struct with `__attribute__((packed))`."""

    _pack_ = 1
    _layout_ = "ms"  # The only layout in which Python 3.14 and later pack.


class PackedUnion(ctypes.Union):
    """A union inside a packed struct."""

    _pack_ = 1
    _layout_ = "ms"


class Ioctl(IntEnum):
    """The ioctls that share a prefix. A member prints as its name in the header."""

    def __str__(self) -> str:
        return f"{type(self).__name__}_{self.name}"


def _IOC(direction: int, group: str, number: int, size: int) -> int:
    # The asm-generic encoding, which x86, ARM and RISC-V use.
    return direction << 30 | size << 16 | ord(group) << 8 | number


def IO(group: str, number: int) -> int:
    return _IOC(0, group, number, 0)


def IOR(group: str, number: int, argument: type[Any]) -> int:
    return _IOC(_READ, group, number, ctypes.sizeof(argument))


def IOW(group: str, number: int, argument: type[Any]) -> int:
    return _IOC(_WRITE, group, number, ctypes.sizeof(argument))


def IOWR(group: str, number: int, argument: type[Any]) -> int:
    return _IOC(_READ | _WRITE, group, number, ctypes.sizeof(argument))
