"""One control of each type that real sensors rarely have, and one that refuses values."""

import errno

from mediad.sim.core.base import failure
from mediad.sim.core.controls import Area, Array, Bitmask, Button, Integer, Integer64, String
from mediad.sim.core.graph import Entity
from mediad.uapi.controls import V4L2_CTRL_FLAG, V4L2_CTRL_TYPE

_BASE = 0x0098E000


class _CountingButton(Button):
    def __init__(self, entity: Entity, id_: int, name: str) -> None:
        super().__init__(entity, id_, name)
        self._presses = Integer(
            entity, id_ + 1, f"{name} Presses", 0, 2**31 - 1, flags=V4L2_CTRL_FLAG.READ_ONLY
        )

    def apply(self, value: int) -> None:
        self._presses.set(self._presses.value + 1)


class _Fussy(Integer):
    def check(self, value: int) -> None:
        if value == 13:
            raise failure(errno.EINVAL)

    def apply(self, value: int) -> None:
        if value == 66:
            raise failure(errno.EIO)


def add_test_controls(entity: Entity) -> None:
    Bitmask(entity, _BASE, "Test Bitmask", 0x8000000F, 1)
    _CountingButton(entity, _BASE + 1, "Test Button")
    String(entity, _BASE + 3, "Test String", 15)
    Array(entity, _BASE + 4, "Test U8 Array", V4L2_CTRL_TYPE.U8, (4,), 255, 8)
    Array(entity, _BASE + 5, "Test U16 Matrix", V4L2_CTRL_TYPE.U16, (2, 3), 4095, 16)
    Array(entity, _BASE + 6, "Test U32 Array", V4L2_CTRL_TYPE.U32, (2,), 2**32 - 1, 32)
    Area(entity, _BASE + 7, "Test Area", 640, 480)
    Integer64(entity, _BASE + 8, "Test Integer64", -(2**40), 2**40)
    _Fussy(entity, _BASE + 9, "Test Fussy", 0, 100)
