"""Making the sockets that the daemon listens on."""

import errno
import ipaddress
import os
import socket
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from mediad.daemon.errors import BadSettings, CannotStart
from mediad.daemon.settings import Address

_SOCKET_MODE = 0o660
_LONGEST_PATH = 107


@contextmanager
def unix_socket(path: Path) -> Iterator[socket.socket]:
    """Listen at `path`, in place of a dead daemon's socket, and remove it afterwards."""
    if len(os.fsencode(path)) > _LONGEST_PATH:
        raise BadSettings(f"a socket's path has at most {_LONGEST_PATH} bytes, unlike {path}")
    with socket.socket(socket.AF_UNIX) as sock:
        try:
            path.parent.mkdir(mode=0o755, parents=True, exist_ok=True)
            _remove_if_stale(path)
            os.fchmod(sock.fileno(), _SOCKET_MODE)  # The file is born with this, less the umask.
            sock.bind(str(path))
            sock.listen(socket.SOMAXCONN)
            path.chmod(_SOCKET_MODE)
        except OSError as error:
            why = f"cannot listen on {path}: {error.strerror}"
            raise CannotStart(f"{why}; choose another place with --socket") from None
        try:
            yield sock
        finally:
            sock.close()
            with suppress(OSError, CannotStart):  # Our successor may be there already.
                _remove_if_stale(path)


def make_private_folder(folder: Path) -> None:
    """Make a folder for this user alone, in a place where others might have made it first."""
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        found = folder.lstat()
    except OSError as error:
        raise CannotStart(f"cannot make {folder}: {error.strerror}; use --socket") from None
    is_ours = stat.S_ISDIR(found.st_mode) and found.st_uid == os.geteuid()
    if not is_ours or found.st_mode & (stat.S_IWGRP | stat.S_IWOTH):
        raise CannotStart(f"another user controls {folder}; remove it, or use --socket")


def tcp_sockets(address: Address) -> list[socket.socket]:
    """Listen on each address that the host has, all on one port."""
    sockets: list[socket.socket] = []
    try:
        found = socket.getaddrinfo(address.host, address.port, type=socket.SOCK_STREAM)
        for family, *_, (host, port, *scope) in dict.fromkeys(found):
            port = sockets[0].getsockname()[1] if sockets else port
            try:
                sockets.append(socket.create_server((host, port, *scope), family=family))
            except OSError as error:
                # "localhost" names ::1 even where IPv6 is off.
                if error.errno not in (errno.EADDRNOTAVAIL, errno.EAFNOSUPPORT):
                    raise
        if not sockets:
            raise OSError(errno.EADDRNOTAVAIL, "")
    except OSError as error:
        for sock in sockets:
            sock.close()
        why = (
            error.strerror if isinstance(error, socket.gaierror) else os.strerror(error.errno or 0)
        )
        raise CannotStart(f"cannot listen on {address}: {why}; give --http another") from None
    return sockets


def address_of(sock: socket.socket) -> Address:
    return Address(*sock.getsockname()[:2])


def is_loopback(sock: socket.socket) -> bool:
    return ipaddress.ip_address(address_of(sock).host).is_loopback


def _remove_if_stale(path: Path) -> None:
    if not os.path.lexists(path):
        return
    if not stat.S_ISSOCK(path.lstat().st_mode):
        raise BadSettings(f"{path} is there and is not a socket; move it, or use --socket")
    if _is_live(path):
        raise CannotStart(f"a daemon is already running on {path}; stop it, or use --socket")
    path.unlink()


def _is_live(path: Path) -> bool:
    with socket.socket(socket.AF_UNIX) as probe:
        probe.setblocking(False)
        try:
            probe.connect(str(path))
        except ConnectionRefusedError:
            return False
        except BlockingIOError:  # It is alive, with a full backlog.
            pass
    return True
