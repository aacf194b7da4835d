"""Controls, one class for each type. A value is an int, or bytes where it travels by pointer."""

import array
import ctypes
import errno
import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Generic, TypeVar

from mediad.sim.core.base import c_name, clamp, failure
from mediad.sim.core.files import EntityFile, broadcast
from mediad.sim.core.graph import Entity
from mediad.uapi.controls import V4L2_CTRL_FLAG as FLAG
from mediad.uapi.controls import V4L2_CTRL_TYPE as TYPE
from mediad.uapi.controls import v4l2_ext_control, v4l2_query_ext_ctrl
from mediad.uapi.events import V4L2_EVENT, v4l2_event, v4l2_event_ctrl
from mediad.uapi.events import V4L2_EVENT_CTRL_CH as CHANGED

_Value = TypeVar("_Value", int, bytes)


class Control(ABC, Generic[_Value]):
    """A control of `entity`. `info` is what VIDIOC_QUERY_EXT_CTRL answers."""

    def __init__(
        self, entity: Entity, id_: int, name: str, default: _Value, **info: object
    ) -> None:
        self.entity = entity
        self.info = v4l2_query_ext_ctrl(id=id_, name=c_name(name, 31), **{"elems": 1, **info})
        self.default: _Value = default
        self.value: _Value = default
        entity.controls[id_] = self
        entity.event_types.add(V4L2_EVENT.CTRL)

    @abstractmethod
    def read(self, raw: v4l2_ext_control) -> _Value:
        """Take the caller's value, and return what the core makes of it."""

    @abstractmethod
    def write(self, raw: v4l2_ext_control, value: _Value) -> None:
        """Hand a value to the caller."""

    def check(self, value: _Value) -> None:
        """For drivers: raise if the value is refused, whether it is tried or set."""

    def apply(self, value: _Value) -> None:
        """For drivers: program the hardware with a new value."""

    def set(self, value: _Value, cause: EntityFile | None = None, changes: int = 0) -> None:
        """Store a valid value, and announce that along with any other `changes`."""
        if value != self.value or self.info.flags & FLAG.EXECUTE_ON_WRITE:
            self.apply(value)
            self.value = value
            changes |= CHANGED.VALUE
        if changes:
            broadcast(self.entity, self._event(changes), cause)

    def grab(self, grabbed: bool) -> None:
        """Have the control answer EBUSY, or stop that."""
        if grabbed != bool(self.info.flags & FLAG.GRABBED):
            self.info.flags ^= FLAG.GRABBED
            broadcast(self.entity, self._event(CHANGED.FLAGS))

    def initial_event(self) -> v4l2_event:
        return self._event(CHANGED.FLAGS | (not self.info.flags & FLAG.WRITE_ONLY) * CHANGED.VALUE)

    def _event(self, changes: int) -> v4l2_event:
        info, event = self.info, v4l2_event(V4L2_EVENT.CTRL, id=self.info.id)
        limits = {
            key: getattr(info, key) for key in ("minimum", "maximum", "step", "default_value")
        }
        value = self.value if isinstance(self.value, int) else 0
        event.u.ctrl = v4l2_event_ctrl(
            changes, info.type, value64=value, flags=info.flags, **limits
        )
        return event

    def _nearest(self, value: int) -> int:
        """Round to the nearest step within the range."""
        least, most, step = int(self.info.minimum), int(self.info.maximum), int(self.info.step)
        return least + (clamp(value + step // 2, least, most) - least) // step * step


class Integer(Control[int]):
    """An integer, and the base of the other types that are one number."""

    type = TYPE.INTEGER

    def __init__(
        self,
        entity: Entity,
        id_: int,
        name: str,
        minimum: int = 0,
        maximum: int = 0,
        default: int = 0,
        *,
        step: int = 1,
        flags: int = 0,
    ) -> None:
        size = 8 if self.type == TYPE.INTEGER64 else 4
        limits = {"minimum": minimum, "maximum": maximum, "step": step, "default_value": default}
        super().__init__(
            entity, id_, name, default, type=self.type, flags=flags, elem_size=size, **limits
        )
        self._member = "value64" if size == 8 else "value"

    def adjust(self, value: int) -> int:
        return self._nearest(value)

    def read(self, raw: v4l2_ext_control) -> int:
        return self.adjust(getattr(raw, self._member))

    def write(self, raw: v4l2_ext_control, value: int) -> None:
        setattr(raw, self._member, value)

    def set_range(self, minimum: int, maximum: int) -> None:
        """Move the limits, and the value if it falls outside them."""
        if (minimum, maximum) != (self.info.minimum, self.info.maximum):
            self.info.minimum, self.info.maximum = minimum, maximum
            self.set(self.adjust(self.value), changes=CHANGED.RANGE)


class Integer64(Integer):
    type = TYPE.INTEGER64


class Boolean(Integer):
    type = TYPE.BOOLEAN

    def __init__(self, entity: Entity, id_: int, name: str, flags: int = 0) -> None:
        super().__init__(entity, id_, name, 0, 1, flags=flags)

    def adjust(self, value: int) -> int:
        return int(value != 0)


class Bitmask(Integer):
    type = TYPE.BITMASK

    def __init__(self, entity: Entity, id_: int, name: str, mask: int, default: int) -> None:
        super().__init__(entity, id_, name, 0, mask, default, step=0)

    def adjust(self, value: int) -> int:
        return value & int(self.info.maximum)


class Button(Integer):
    type = TYPE.BUTTON

    def __init__(self, entity: Entity, id_: int, name: str) -> None:
        super().__init__(entity, id_, name, step=0, flags=FLAG.WRITE_ONLY | FLAG.EXECUTE_ON_WRITE)

    def adjust(self, value: int) -> int:
        return 0


class Heading(Integer):
    """The name of a class of controls, which enumerates along with them."""

    type = TYPE.CTRL_CLASS

    def __init__(self, entity: Entity, id_: int, name: str) -> None:
        super().__init__(entity, id_, name, step=0, flags=FLAG.READ_ONLY | FLAG.WRITE_ONLY)


class Menu(Integer):
    """A menu of names or of integers, by index. It may have gaps."""

    def __init__(
        self,
        entity: Entity,
        id_: int,
        name: str,
        items: Mapping[int, str | int],
        default: int = 0,
        flags: int = 0,
    ) -> None:
        self.type = TYPE.MENU if isinstance(items[default], str) else TYPE.INTEGER_MENU
        self.items = items
        super().__init__(entity, id_, name, min(items), max(items), default, flags=flags)

    def adjust(self, value: int) -> int:
        if value not in self.items:
            in_a_gap = self.info.minimum <= value <= self.info.maximum
            raise failure(errno.EINVAL if in_a_gap else errno.ERANGE)
        return value


class Payload(Control[bytes]):
    """The base of the types whose value travels by pointer."""

    def __init__(self, entity: Entity, id_: int, name: str, default: bytes, **info: object) -> None:
        super().__init__(entity, id_, name, default, flags=FLAG.HAS_PAYLOAD, **info)

    def read(self, raw: v4l2_ext_control) -> bytes:
        if raw.size < len(self.value):
            raise failure(errno.EFAULT)
        return ctypes.string_at(raw.ptr, len(self.value))

    def write(self, raw: v4l2_ext_control, value: bytes) -> None:
        if raw.size < len(value):
            raw.size = self.info.elems * self.info.elem_size
            raise failure(errno.ENOSPC)
        ctypes.memmove(raw.ptr, value, len(value))


class String(Payload):
    def __init__(self, entity: Entity, id_: int, name: str, longest: int) -> None:
        info = {"type": TYPE.STRING, "maximum": longest, "step": 1, "elem_size": longest + 1}
        super().__init__(entity, id_, name, b"\0", **info)

    def read(self, raw: v4l2_ext_control) -> bytes:
        given = ctypes.string_at(raw.ptr, min(raw.size, self.info.elem_size)) if raw.size else b""
        if not given or (len(given) > self.info.maximum and 0 not in given):
            raise failure(errno.ERANGE)
        return given[:-1].partition(b"\0")[0] + b"\0"


class Array(Payload):
    """An array of U8, U16 or U32."""

    def __init__(
        self,
        entity: Entity,
        id_: int,
        name: str,
        type_: TYPE,
        dims: tuple[int, ...],
        maximum: int,
        default: int,
    ) -> None:
        self._letter = {TYPE.U8: "B", TYPE.U16: "H", TYPE.U32: "I"}[type_]
        first = array.array(self._letter, [default] * math.prod(dims))
        shape = {"elem_size": first.itemsize, "elems": len(first), "nr_of_dims": len(dims)}
        limits = {"maximum": maximum, "step": 1, "default_value": default}
        super().__init__(entity, id_, name, bytes(first), type=type_, dims=dims, **shape, **limits)

    def read(self, raw: v4l2_ext_control) -> bytes:
        given = array.array(self._letter, super().read(raw))
        return bytes(array.array(self._letter, map(self._nearest, given)))


class Area(Payload):
    def __init__(self, entity: Entity, id_: int, name: str, width: int, height: int) -> None:
        default = bytes(array.array("I", (width, height)))
        super().__init__(entity, id_, name, default, type=TYPE.AREA, elem_size=len(default))

    def read(self, raw: v4l2_ext_control) -> bytes:
        given = super().read(raw)
        if 0 in array.array("I", given):
            raise failure(errno.EINVAL)
        return given
