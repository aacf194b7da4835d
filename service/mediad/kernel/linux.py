"""The real kernel: sysfs for discovery, and the system calls themselves."""

import ctypes
import errno
import fcntl
import mmap
import os
import re
import select
import struct
from contextlib import suppress
from pathlib import Path

from mediad.kernel.system import Argument, Found

_MEDIA_BUS = Path("/sys/bus/media/devices")
_USB_PORT = re.compile(r"\d+-([\d.:]+)")
_NUMBERED_AT_BOOT = re.compile(r"usb\d+|ci_hdrc\.\d+|.*\.auto")

_LONGEST_RECORD = 8192
_MOST_RECORDS = 1 << 16  # A driver that floods the log must not keep us reading.

# struct flock, with the 64-bit offsets that Python is built with everywhere.
_FLOCK = struct.Struct("hhqqi0q")

# A buffer may be uncached and slow to read, and other threads can run only between two pieces.
_PIECE_BYTES = 1 << 18

# fcntl.ioctl works on a copy, and some Python versions drop it when the call fails. The kernel
# answers in the argument even then: the control at fault, the number of EDID blocks that fit.
_ioctl = ctypes.CDLL(None, use_errno=True).ioctl
_ioctl.argtypes = (ctypes.c_int, ctypes.c_ulong, ctypes.c_void_p)


def location_of(sysfs_parent: Path) -> str:
    """Name a device's place in the machine, leaving out numbers that depend on probe order."""
    port = _USB_PORT.fullmatch(sysfs_parent.name)
    if port and any(part.startswith("usb") for part in sysfs_parent.parts):
        controller = next(
            part
            for part in reversed(sysfs_parent.parts)
            if not _USB_PORT.fullmatch(part) and not _NUMBERED_AT_BOOT.fullmatch(part)
        )
        return f"{controller}-usb-{port[1]}"
    return re.sub(r"\.\d+\.auto$", "", sysfs_parent.name)


class Linux:
    """The `System` that we run on."""

    simulated = False

    def __init__(self) -> None:
        self._boot_id = Path("/proc/sys/kernel/random/boot_id").read_text().strip()

    def discover(self) -> list[Found]:
        found = []
        for entry in _MEDIA_BUS.glob("media*"):
            path = f"/dev/{entry.name}"
            parent = entry.resolve().parent
            incarnation = self.incarnation(path)
            if incarnation is not None and parent != _MEDIA_BUS:  # Else it has just gone.
                found.append(Found(path, location_of(parent), incarnation))
        return found

    def incarnation(self, path: str) -> str | None:
        try:
            # sysfs does not hand an inode number out twice.
            inode = os.stat(f"{_MEDIA_BUS}/{path.removeprefix('/dev/')}").st_ino
        except OSError:
            return None
        return f"{self._boot_id}/{inode}"

    def node_path(self, major: int, minor: int) -> str | None:
        try:
            uevent = Path(f"/sys/dev/char/{major}:{minor}/uevent").read_text()
        except OSError:
            return None
        name = re.search("^DEVNAME=(.+)$", uevent, re.MULTILINE)
        return f"/dev/{name[1]}" if name else None

    def open(self, path: str) -> int:
        return os.open(path, os.O_RDWR | os.O_NONBLOCK | os.O_CLOEXEC)

    def close(self, fd: int) -> None:
        os.close(fd)

    def ioctl(self, fd: int, request: int, argument: Argument) -> None:
        address = None if argument is None else ctypes.addressof(argument)
        while _ioctl(fd, request, address) < 0:
            code = ctypes.get_errno()
            if code != errno.EINTR:
                raise OSError(code, os.strerror(code))

    def read_buffer(self, fd: int, offset: int, length: int) -> bytes:
        with mmap.mmap(fd, length, prot=mmap.PROT_READ, offset=offset) as mapped:
            return b"".join(mapped[at : at + _PIECE_BYTES] for at in range(0, length, _PIECE_BYTES))

    def lock(self, fd: int) -> None:
        # An OFD lock excludes libcamera's lockf, and unlike it survives closing another file.
        fcntl.fcntl(fd, fcntl.F_OFD_SETLK, _whole_file(fcntl.F_WRLCK))

    def unlock(self, fd: int) -> None:
        fcntl.fcntl(fd, fcntl.F_OFD_SETLK, _whole_file(fcntl.F_UNLCK))

    def lock_holder(self, fd: int) -> str | None:
        held = fcntl.fcntl(fd, fcntl.F_OFD_GETLK, _whole_file(fcntl.F_WRLCK))
        kind, *_, pid = _FLOCK.unpack(held)
        if kind == fcntl.F_UNLCK or pid <= 0:  # Another OFD lock, or another PID namespace.
            return None
        return _program(pid)

    def holders(self, path: str) -> list[str]:
        pids = (int(x.name) for x in Path("/proc").iterdir() if x.name.isdigit())
        return [_program(pid) for pid in pids if pid != os.getpid() and _has_open(pid, path)]

    def poller(self) -> "_Poller":
        return _Poller()

    def open_log(self) -> "_Log | None":
        try:
            return _Log(os.open("/dev/kmsg", os.O_RDONLY | os.O_NONBLOCK | os.O_CLOEXEC))
        except OSError:
            return None

    def device_names(self, path: str) -> list[str]:
        name = os.path.basename(path)
        if name.startswith("media"):
            return [name, (_MEDIA_BUS / name).resolve().parent.name]
        hardware = Path("/sys/class/video4linux", name, "device")
        return [name, hardware.resolve().name] if hardware.exists() else [name]

    def firmware_path(self, path: str) -> str | None:
        hardware = Path("/sys/class/video4linux", os.path.basename(path), "device")
        if (hardware / "of_node").is_symlink():
            return os.readlink(hardware / "of_node").partition("/devicetree/base/")[2]
        with suppress(OSError):
            return (hardware / "firmware_node/path").read_text().strip()
        return None


def _program(pid: int) -> str:
    with suppress(OSError):
        command = Path(f"/proc/{pid}/comm").read_text(errors="backslashreplace").strip()
        return f"{command} (pid {pid})"
    return f"pid {pid}"


def _has_open(pid: int, path: str) -> bool:
    """Without CAP_SYS_PTRACE, only our own user's files can be seen."""
    with suppress(OSError):
        for link in Path(f"/proc/{pid}/fd").iterdir():
            with suppress(OSError):
                if str(link.readlink()) == path:
                    return True
    return False


def _whole_file(kind: int) -> bytes:
    return _FLOCK.pack(kind, os.SEEK_SET, 0, 0, 0)


class _Poller:
    def __init__(self) -> None:
        self._poll = select.poll()
        self._wakeup = os.eventfd(0, os.EFD_CLOEXEC | os.EFD_NONBLOCK)
        self._poll.register(self._wakeup, select.POLLIN)

    def register(self, fd: int, events: int) -> None:
        self._poll.register(fd, events)

    def unregister(self, fd: int) -> None:
        self._poll.unregister(fd)

    def wait(self, timeout: float | None) -> list[tuple[int, int]]:
        ready = dict(self._poll.poll(None if timeout is None else max(timeout, 0) * 1000))
        if ready.pop(self._wakeup, None):
            os.eventfd_read(self._wakeup)
        return list(ready.items())

    def wake(self) -> None:
        os.eventfd_write(self._wakeup, 1)

    def close(self) -> None:
        os.close(self._wakeup)


class _Log:
    """A read of /dev/kmsg gives one record, whose first line is PRIORITY,NUMBER,TIME,FLAGS;TEXT."""

    def __init__(self, fd: int) -> None:
        self._fd = fd

    def skip(self) -> None:
        os.lseek(self._fd, 0, os.SEEK_END)

    def rewind(self) -> None:
        os.lseek(self._fd, 0, os.SEEK_SET)

    def read(self) -> list[str]:
        lines = []
        for _attempt in range(_MOST_RECORDS):
            try:
                record = os.read(self._fd, _LONGEST_RECORD)
            except BrokenPipeError:  # Some were overwritten; the next read has the oldest left.
                continue
            except OSError:
                break
            if not record:  # A container may have /dev/null here.
                break
            head, _, text = record.partition(b"\n")[0].decode(errors="replace").partition(";")
            if re.match("[0-7],", head):  # Programs write with a facility, which makes it more.
                lines.append(text)
        return lines

    def close(self) -> None:
        os.close(self._fd)
