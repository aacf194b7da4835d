"""An open device node, and the one place where an errno becomes an error that people can act on."""

import ctypes
import errno
import os
from collections.abc import Callable, Collection, Iterator
from typing import Self, TypeVar

from mediad.kernel.system import Argument, Found, System
from mediad.model.device.topology import Entity
from mediad.model.errors import (
    Busy,
    DeviceError,
    Forbidden,
    Gone,
    MediadError,
    NotFound,
    Overloaded,
    ReadOnly,
    Rejected,
    Unsupported,
)
from mediad.text.bus_codes import KernelCodes
from mediad.text.quoting import quoted
from mediad.uapi.ioctl import Ioctl
from mediad.uapi.subdev import VIDIOC_SUBDEV, v4l2_subdev_capability
from mediad.uapi.videodev import VIDIOC, v4l2_capability

MAX_ENUMERATED = 4096
"""No driver has this many of anything. One that seems to is ignoring the index."""

ABSENT = (errno.ENOTTY, errno.EINVAL, errno.ENODATA)
"""How drivers say that there is no such thing to read."""

Explanation = tuple[type[MediadError], str]
_Struct = TypeVar("_Struct", bound=ctypes.Structure)

_GONE: Explanation = (Gone, "the device was removed; wait for it to come back")
_UNSUPPORTED: Explanation = (Unsupported, "the driver does not implement this")
_REJECTED: Explanation = (Rejected, "the driver refuses this value; list what it offers")
_NO_FILES: Explanation = (Overloaded, "there are too many open files; close idle connections")
_NO_PERMISSION: Explanation = (
    Forbidden,
    "mediad has no permission; add its user to the node's group, usually video",
)

_IOCTL_FAILURES: dict[int, Explanation] = {
    errno.ENOTTY: _UNSUPPORTED,
    errno.EOPNOTSUPP: _UNSUPPORTED,
    errno.ENODATA: (Unsupported, "this input or pad has no such thing"),
    errno.EINVAL: _REJECTED,
    errno.ERANGE: (Rejected, "the value is out of the driver's range; list what it offers"),
    errno.E2BIG: (Rejected, "that is more than the driver can hold"),
    errno.EBUSY: (Busy, "it is in use; stop the application that streams from it"),
    errno.EPERM: (Rejected, "the driver does not permit this; see the kernel's log"),
    errno.ENODEV: (DeviceError, "the driver misses a part that this needs; see the kernel's log"),
}
_OPEN_FAILURES: dict[int, Explanation] = {
    errno.EACCES: _NO_PERMISSION,
    errno.EPERM: _NO_PERMISSION,
    errno.ENOENT: (NotFound, "the node is missing; in a container, pass it in"),
    errno.ENODEV: _GONE,
    errno.ENXIO: _GONE,
    errno.EBUSY: (Busy, "the driver allows one user, and has one"),
    errno.EMFILE: _NO_FILES,
    errno.ENFILE: _NO_FILES,
}


def c_text(raw: bytes) -> str:
    """Decode a name from the kernel. Bytes that are not UTF-8 are spelled out, as \\xe9."""
    return raw.decode("utf-8", "backslashreplace")


def kernel_version(code: int) -> str:
    return f"{code >> 16}.{code >> 8 & 0xFF}.{code & 0xFF}"


def errno_name(code: int) -> str:
    return errno.errorcode.get(code, str(code))


def is_gone(system: System, found: Found) -> bool:
    return system.incarnation(found.path) != found.incarnation


class Node:
    """An open node of the media device `found`: its own, or that of one of its entities."""

    def __init__(self, system: System, found: Found, path: str, entity: Entity | None) -> None:
        self.system = system
        self.path = path
        self._found = found
        self._entity_name = entity.name if entity else None
        try:
            self.fd = system.open(path)
        except OSError as error:
            code = error.errno or errno.EIO
            kind, why = self._explain(code, _OPEN_FAILURES)
            message = f"cannot open {path}: {why} ({errno_name(code)})"
            raise kind(message, entity=self._entity_name, errno=errno_name(code)) from None
        if is_gone(system, found):  # The path may already belong to another device.
            self.close()
            raise Gone(_GONE[1], entity=self._entity_name)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.system.close(self.fd)

    def ioctl(
        self,
        request: Ioctl,
        argument: Argument,
        *,
        pad: int | None = None,
        expect: Collection[int] = (),
    ) -> int:
        """Run an ioctl. Return 0, or the errno if it is one to `expect`; raise for any other."""
        try:
            self.system.ioctl(self.fd, request, argument)
        except OSError as error:
            code = error.errno or errno.EIO
            if code in expect:
                return code
            raise self.failure(request, code, pad=pad) from None
        return 0

    def enumerate(
        self,
        request: Ioctl,
        query: Callable[[int], _Struct],
        *,
        pad: int | None = None,
        end: Collection[int] = (errno.EINVAL,),
    ) -> Iterator[_Struct]:
        """Yield the answers to `query(0)`, `query(1)` and so on, until the driver has no more."""
        for index in range(MAX_ENUMERATED):
            argument = query(index)
            if self.ioctl(request, argument, pad=pad, expect=end):
                return
            yield argument
        raise self.endless(request, pad)

    def endless(self, request: Ioctl, pad: int | None = None) -> DeviceError:
        return DeviceError(
            f"{self.describe(pad)}: {request!s} did not end after {MAX_ENUMERATED} items; "
            "that is a bug in the driver",
            entity=self._entity_name,
            pad=pad,
            ioctl=str(request),
        )

    def failure(
        self,
        request: Ioctl,
        code: int,
        explanation: Explanation | None = None,
        *,
        pad: int | None = None,
        **data: object,
    ) -> MediadError:
        """Make the error for a failed ioctl. Callers that know more than the errno explain it."""
        kind, why = explanation or self._explain(code, _IOCTL_FAILURES)
        return kind(
            f"{self.describe(pad)}: {why} ({request!s}: {errno_name(code)})",
            entity=self._entity_name,
            pad=pad,
            ioctl=str(request),
            errno=errno_name(code),
            **data,
        )

    def refusal(
        self, kind: type[MediadError], why: str, *, pad: int | None = None, **data: object
    ) -> MediadError:
        """Make the error for a request that we do not pass on to the driver."""
        return kind(f"{self.describe(pad)}: {why}", entity=self._entity_name, pad=pad, **data)

    def describe(self, pad: int | None = None) -> str:
        if self._entity_name is None:
            return self.path
        return quoted(self._entity_name) + ("" if pad is None else f":{pad}")

    def _explain(self, code: int, table: dict[int, Explanation]) -> Explanation:
        # Removed nodes answer as drivers do: EIO like a failing bus, ENODEV like a missing part.
        if code in (errno.EIO, errno.ENOENT, errno.ENODEV) and is_gone(self.system, self._found):
            return _GONE
        why = f"{os.strerror(code).lower()}; the kernel's log may say more"
        return table.get(code, (DeviceError, why))


class EntityNode(Node):
    """The node of an entity: a sub-device or a video node."""

    bus_codes = KernelCodes({})

    def __init__(self, system: System, found: Found, entity: Entity) -> None:
        if entity.node is None:
            raise NotFound(
                f"the node of {quoted(entity.name)} does not exist yet; wait for its driver",
                entity=entity.name,
            )
        self.entity = entity
        super().__init__(system, found, entity.node, entity)

    def _explain(self, code: int, table: dict[int, Explanation]) -> Explanation:
        if code == errno.ENODEV and table is _IOCTL_FAILURES and self._is_unregistered():
            return _GONE
        if code == errno.EPERM and table is _IOCTL_FAILURES and self.entity.is_subdev:
            return ReadOnly, "the node is read-only, as its bridge driver configures it"
        return super()._explain(code, table)

    def _is_unregistered(self) -> bool:
        """A node may go before its device, or alone. Then even QUERYCAP is ENODEV."""
        try:
            if self.entity.is_subdev:
                self.system.ioctl(self.fd, VIDIOC_SUBDEV.QUERYCAP, v4l2_subdev_capability())
            else:
                self.system.ioctl(self.fd, VIDIOC.QUERYCAP, v4l2_capability())
        except OSError as error:
            return error.errno == errno.ENODEV
        return False
