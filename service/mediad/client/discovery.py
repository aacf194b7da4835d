"""Where a daemon listens by default, and how a client finds one."""

import grp
import os
import socket

from mediad.client.errors import Unreachable, reason

SYSTEM_SOCKET = "/run/mediad/mediad.sock"

_CONNECT_SECONDS = 10.0
_HOW_TO_START = "start one with `mediad serve` (--demo needs no camera)"


class Remote:
    """A daemon that is reached over HTTP or HTTPS."""

    def __init__(self, url: str, token: str | None, ca_file: str | None) -> None:
        self.url = url.strip().rstrip("/").removesuffix("/rpc")
        self.token = token and token.strip()
        self.ca_file = ca_file


def default_socket() -> str:
    """Return where this user's daemon listens, unless it is told otherwise."""
    if os.geteuid() == 0:
        return SYSTEM_SOCKET
    runtime = os.environ.get("XDG_RUNTIME_DIR", "")
    folder = f"{runtime}/mediad" if os.path.isabs(runtime) else f"/tmp/mediad-{os.geteuid()}"
    return f"{folder}/mediad.sock"


def locate(
    address: str | os.PathLike[str] | None = None,
    token: str | None = None,
    ca_file: str | os.PathLike[str] | None = None,
) -> Remote | list[str]:
    """Return the daemon at a URL, or else the sockets to try in turn.

    What is not given comes from MEDIAD_SOCKET, MEDIAD_URL, MEDIAD_TOKEN and MEDIAD_CA_FILE.
    """
    variable = os.environ.get
    place = os.fspath(address or variable("MEDIAD_SOCKET") or "")
    if place and "://" not in place:
        return [place]
    if url := place or variable("MEDIAD_URL"):
        ca_file = ca_file or variable("MEDIAD_CA_FILE")
        return Remote(
            url, token or variable("MEDIAD_TOKEN"), os.fspath(ca_file) if ca_file else None
        )
    own = default_socket()
    return [own, SYSTEM_SOCKET] if own != SYSTEM_SOCKET and _is_ours(own) else [SYSTEM_SOCKET]


def dial(paths: list[str]) -> socket.socket:
    """Connect to the first of `paths` at which a daemon listens."""
    for path in paths:
        sock = socket.socket(socket.AF_UNIX)
        try:
            sock.settimeout(_CONNECT_SECONDS)
            sock.connect(path)
        except OSError as error:
            sock.close()
            if not isinstance(error, FileNotFoundError | ConnectionRefusedError):
                raise Unreachable(_refusal(path, error)) from None
        else:
            return sock
    raise Unreachable(
        f"no daemon answers at {' or '.join(paths)}; {_HOW_TO_START}, "
        "say where it is in MEDIAD_SOCKET or MEDIAD_URL, or do without one: "
        "most commands take --no-daemon"
    )


def _is_ours(path: str) -> bool:
    """Anyone can make a folder in /tmp, and would then get our calls."""
    try:
        return os.lstat(os.path.dirname(path)).st_uid == os.geteuid()
    except OSError:
        return False


def _refusal(path: str, error: OSError) -> str:
    if not isinstance(error, PermissionError):
        return f"cannot connect to {path}: {reason(error)}"
    try:
        group = f"the group {grp.getgrgid(os.stat(path).st_gid).gr_name}"
    except (OSError, KeyError):
        group = "the socket's group"
    return f"permission denied for {path}; join {group} and log in again, or use sudo"
