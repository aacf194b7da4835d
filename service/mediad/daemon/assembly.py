"""The whole daemon: the service and its listeners, started and stopped in the right order."""

import socket
from collections.abc import AsyncIterator, Sequence
from contextlib import AsyncExitStack, ExitStack, asynccontextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from mediad.client.discovery import SYSTEM_SOCKET, default_socket
from mediad.daemon import sockets
from mediad.daemon.settings import SIMULATED, Settings
from mediad.daemon.state_lock import spare_state_lock, state_lock
from mediad.kernel.system import System
from mediad.rpc.service import Service
from mediad.transport.unix import UnixListener

if TYPE_CHECKING:
    from mediad.daemon.remote import Remote


@dataclass
class Daemon:
    """A daemon that is serving."""

    service: Service
    socket_path: str
    unix: UnixListener
    remote: "Remote | None"

    async def reload(self) -> None:
        """Read the tokens, the certificate, the habits and the profiles again."""
        if self.remote:
            await self.remote.reload()
        await self.service.reload()

    def describe(self) -> dict[str, object]:
        """Say where clients find it."""
        remote = self.remote
        return {
            "socket": self.socket_path,
            "url": remote.urls[0] if remote else None,
            "token_file": str(remote.tokens.path) if remote and remote.tokens else None,
            "listeners": self.service.listeners,
        }


@asynccontextmanager
async def serving(
    settings: Settings, system: System, inherited: Sequence[socket.socket] = ()
) -> AsyncIterator[Daemon]:
    """Serve for the length of a block. `inherited` sockets replace those that settings name.

    Sockets and the state folder are taken first, so that a second daemon stops before it has
    touched a device. They are closed last, so that a running transaction gets its reply.
    """
    with ExitStack() as bound:
        local = [sock for sock in inherited if sock.family == socket.AF_UNIX]
        local = local or [bound.enter_context(sockets.unix_socket(_socket_path(settings)))]
        tcp = [sock for sock in inherited if sock.family != socket.AF_UNIX]
        if settings.http and not tcp:
            tcp = [bound.enter_context(sock) for sock in sockets.tcp_sockets(settings.http)]
        paths = [str(sock.getsockname()) for sock in local]
        if system.simulated and settings.state_dir and settings.state_dir.name == SIMULATED:
            folder = bound.enter_context(spare_state_lock(settings.state_dir, paths[0]))
            settings = settings.model_copy(update={"state_dir": folder})
        else:
            bound.enter_context(state_lock(settings.state_dir, paths[0]))
        remote = _remote(settings, tcp, system.simulated) if tcp else None

        async with AsyncExitStack() as afterwards, _service(settings, system) as service:
            service.listeners += [f"unix:{path}" for path in paths]
            unix = UnixListener(service)
            afterwards.push_async_callback(unix.close)
            async with AsyncExitStack() as beforehand:
                beforehand.push_async_callback(unix.stop_accepting)
                if remote:
                    service.listeners += remote.urls
                    remote.start(service, unix.peers)
                    afterwards.push_async_callback(remote.close)
                    beforehand.push_async_callback(remote.stop_accepting)
                for sock in local:
                    await unix.start(sock)
                yield Daemon(service, paths[0], unix, remote)


def _service(settings: Settings, system: System) -> Service:
    return Service(
        system,
        settings.limits,
        profile_dir=settings.profile_dir,
        habit_dir=settings.habit_dir,
        state_dir=settings.state_dir,
        video_dir=settings.video_dir,
        hotplug=settings.hotplug,
    )


def _remote(settings: Settings, tcp: list[socket.socket], simulated: bool) -> "Remote":
    from mediad.daemon.remote import Remote  # Many daemons have no HTTP.

    return Remote(settings, tcp, simulated)


def _socket_path(settings: Settings) -> Path:
    if settings.socket:
        return settings.socket
    path = Path(default_socket())
    if path != Path(SYSTEM_SOCKET):
        sockets.make_private_folder(path.parent)
    return path
