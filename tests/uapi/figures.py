"""Print what mediad believes of the ABI, as JSON: C expressions, and the value of each.

It finds them by walking `mediad.uapi`, so whatever is added there is checked. It needs only the
standard library, because it also runs in the bare Pythons of other architectures.
"""

import ctypes
import fcntl
import importlib
import json
import pkgutil
import struct
from enum import IntEnum

from mediad import uapi
from mediad.kernel import linux

RECORDS = (ctypes.Structure, ctypes.Union)
FLOCK_FIELDS = ["l_type", "l_whence", "l_start", "l_len", "l_pid"]


def public_names():
    for found in pkgutil.iter_modules(uapi.__path__):
        module = importlib.import_module(f"{uapi.__name__}.{found.name}")
        yield from (item for item in vars(module).items() if not item[0].startswith("_"))


def members(record, prefix="", base=0):
    """Yield the C path, offset and type of each member, at any depth."""
    for name, kind in record._fields_:
        offset = base + getattr(record, name).offset
        if name in getattr(record, "_anonymous_", ()):
            yield from members(kind, prefix, offset)
        elif not name.startswith("_"):
            yield prefix + name, offset, kind
            if issubclass(kind, RECORDS):
                yield from members(kind, f"{prefix}{name}.", offset)


def struct_figures(name, record):
    yield f"sizeof(struct {name})", ctypes.sizeof(record)
    yield f"_Alignof(struct {name})", ctypes.alignment(record)
    for path, offset, kind in members(record):
        yield f"offsetof(struct {name}, {path})", offset
        yield f"sizeof(MEMBER({name}, {path}))", ctypes.sizeof(kind)
        if getattr(kind, "_type_", None) in list("bBhHiIlLqQ"):
            yield f"IS_SIGNED(MEMBER({name}, {path}))", int(kind(-1).value < 0)


def uapi_figures():
    for name, value in public_names():
        if isinstance(value, int):
            yield name, value
        elif isinstance(value, type) and issubclass(value, IntEnum):
            yield from ((f"{name}_{key}", int(x)) for key, x in value.__members__.items())
        elif isinstance(value, type) and issubclass(value, RECORDS) and hasattr(value, "_fields_"):
            yield from struct_figures(name, value)


def flock_figures():
    codes = linux._FLOCK.format
    yield "sizeof(struct flock)", linux._FLOCK.size
    for index, name in enumerate(FLOCK_FIELDS):
        size = struct.calcsize(codes[index])
        yield f"offsetof(struct flock, {name})", struct.calcsize(codes[: index + 1]) - size
        yield f"sizeof(MEMBER(flock, {name}))", size
    for name in ("F_OFD_GETLK", "F_OFD_SETLK"):
        yield name, getattr(fcntl, name)


if __name__ == "__main__":
    print(json.dumps(dict([*uapi_figures(), *flock_figures()])))
