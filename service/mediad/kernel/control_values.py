"""A control's value, between JSON and struct v4l2_ext_control."""

import ctypes
import struct

from mediad.kernel.node import c_text
from mediad.model.settings.controls import ControlValue
from mediad.uapi.controls import (
    V4L2_CTRL_FLAG,
    V4L2_CTRL_TYPE,
    v4l2_ext_control,
    v4l2_query_ext_ctrl,
)

# The struct module's code for each integer type. Any other type is a string, or opaque.
_INTEGER_CODES: dict[int, str] = {
    V4L2_CTRL_TYPE.INTEGER: "i",
    V4L2_CTRL_TYPE.BOOLEAN: "i",
    V4L2_CTRL_TYPE.MENU: "i",
    V4L2_CTRL_TYPE.INTEGER_MENU: "i",
    V4L2_CTRL_TYPE.BITMASK: "I",
    V4L2_CTRL_TYPE.INTEGER64: "q",
    V4L2_CTRL_TYPE.U8: "B",
    V4L2_CTRL_TYPE.U16: "H",
    V4L2_CTRL_TYPE.U32: "I",
}
_VALUE_OFFSET = v4l2_ext_control.value.offset


class Slot:
    """One control's part in an extended-control ioctl, with the memory for its payload."""

    def __init__(self, info: v4l2_query_ext_ctrl, raw: v4l2_ext_control) -> None:
        self._info = info
        self._raw = raw
        raw.id = info.id
        self._is_dynamic = bool(info.flags & V4L2_CTRL_FLAG.DYNAMIC_ARRAY)
        self._capacity: int = info.dims[0] if self._is_dynamic else info.elems
        self._payload = None
        if info.flags & V4L2_CTRL_FLAG.HAS_PAYLOAD:
            self._payload = ctypes.create_string_buffer(self._capacity * info.elem_size)
            raw.size = len(self._payload)
            raw.ptr = ctypes.addressof(self._payload)

    def store(self, value: ControlValue) -> None:
        """Raises ValueError, saying what the control takes, if `value` cannot be encoded."""
        if self._info.type == V4L2_CTRL_TYPE.BUTTON:
            return
        data = self._encode(value)
        count, rest = divmod(len(data), self._info.elem_size)
        if rest or not (1 if self._is_dynamic else self._capacity) <= count <= self._capacity:
            most = "1 to " if self._is_dynamic else ""
            if self._is_opaque:
                size = f"{most}{self._capacity} x {self._info.elem_size}"
                raise ValueError(f"takes {size} bytes, not {len(data)}")
            raise ValueError(f"takes {most}{self._capacity} values, not {count}")
        if self._payload is None:
            ctypes.memmove(ctypes.addressof(self._raw) + _VALUE_OFFSET, data, len(data))
        else:
            ctypes.memmove(self._payload, data, len(data))
            self._raw.size = len(data)

    def load(self) -> ControlValue:
        info = self._info
        if info.type == V4L2_CTRL_TYPE.BUTTON:
            return None
        if self._payload is None:
            data = bytes(self._raw)[_VALUE_OFFSET:][: info.elem_size]
        else:
            data = self._payload.raw[: self._raw.size if self._is_dynamic else None]
        if self._is_opaque:
            return data.hex()
        if info.type == V4L2_CTRL_TYPE.STRING:
            cells = (data[i : i + info.elem_size] for i in range(0, len(data), info.elem_size))
            strings = [c_text(cell.partition(b"\0")[0]) for cell in cells]
            return strings if info.nr_of_dims else strings[0]
        numbers: list[int] = [n for (n,) in struct.iter_unpack(_INTEGER_CODES[info.type], data)]
        if info.nr_of_dims:
            return numbers
        return bool(numbers[0]) if info.type == V4L2_CTRL_TYPE.BOOLEAN else numbers[0]

    @property
    def _is_opaque(self) -> bool:
        return self._info.type not in _INTEGER_CODES and self._info.type != V4L2_CTRL_TYPE.STRING

    def _encode(self, value: ControlValue) -> bytes:
        if self._is_opaque:
            try:
                return bytes.fromhex(value)  # type: ignore[arg-type]
            except (TypeError, ValueError):
                raise ValueError("takes its bytes as pairs of hex digits") from None
        is_string = self._info.type == V4L2_CTRL_TYPE.STRING
        encode = self._encode_string if is_string else self._encode_integer
        return b"".join(map(encode, value if isinstance(value, list) else [value]))

    def _encode_string(self, value: object) -> bytes:
        info = self._info
        data = value.encode() if isinstance(value, str) else None
        if data is None or b"\0" in data or not info.minimum <= len(data) <= info.maximum:
            raise ValueError(f"takes a string of {info.minimum} to {info.maximum} bytes")
        return data.ljust(info.elem_size, b"\0")

    def _encode_integer(self, value: object) -> bytes:
        try:
            return struct.pack(_INTEGER_CODES[self._info.type], value)
        except struct.error:
            info = self._info
            raise ValueError(f"takes integers from {info.minimum} to {info.maximum}") from None
