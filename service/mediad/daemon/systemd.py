"""The daemon's side of systemd's protocols: sd_listen_fds(3) and sd_notify(3)."""

import asyncio
import logging
import os
import socket

from mediad.daemon.errors import BadSettings

log = logging.getLogger(__name__)

_FIRST_FD = 3


def inherited_sockets() -> list[socket.socket]:
    """Take the listening sockets that were passed to this process."""
    if os.environ.pop("LISTEN_PID", None) != str(os.getpid()):
        return []
    try:
        count = int(os.environ.pop("LISTEN_FDS", 0))
        sockets = [socket.socket(fileno=fd) for fd in range(_FIRST_FD, _FIRST_FD + count)]
    except (OSError, ValueError) as error:
        raise BadSettings(f"LISTEN_FDS does not count this process's sockets: {error}") from None
    for sock in sockets:
        is_listening = sock.getsockopt(socket.SOL_SOCKET, socket.SO_ACCEPTCONN)
        if sock.type != socket.SOCK_STREAM or not is_listening:
            raise BadSettings("the socket unit must have ListenStream= and Accept=no")
        sock.set_inheritable(False)
    return sockets


def notify(*assignments: str) -> None:
    """Tell the service manager, if there is one, something such as `READY=1`."""
    if not (address := os.environ.get("NOTIFY_SOCKET")):
        return
    if address.startswith("@"):
        address = "\0" + address[1:]
    try:
        with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as sock:
            sock.settimeout(1)
            sock.sendto("\n".join(assignments).encode(errors="replace"), address)
    except OSError as error:
        log.warning("cannot notify the service manager: %s", error)


async def feed_watchdog() -> None:
    """Show that the event loop turns. A stuck driver does not stop it: no restart cures that."""
    microseconds = os.environ.get("WATCHDOG_USEC", "")
    is_for_us = os.environ.get("WATCHDOG_PID", str(os.getpid())) == str(os.getpid())
    while is_for_us and microseconds.isdecimal() and int(microseconds):
        notify("WATCHDOG=1")
        await asyncio.sleep(int(microseconds) / 1e6 / 3)
