"""What the listeners share: accepting connections, and ceasing to."""

import asyncio
import socket
from collections.abc import Callable

from mediad.model.daemon.server import Limits
from mediad.transport.peers import Peers


class Listener:
    """Serves listening sockets, with a new protocol for each connection."""

    def __init__(self, limits: Limits, new_protocol: Callable[[], asyncio.Protocol]) -> None:
        self.peers = Peers(limits)
        self._new_protocol = new_protocol
        self._servers: list[asyncio.Server] = []

    async def start(self, sock: socket.socket) -> None:
        # Not `create_unix_server`, which since Python 3.13 removes even systemd's socket file.
        server = await asyncio.get_running_loop().create_server(
            self._new_protocol, sock=sock, backlog=socket.SOMAXCONN, start_serving=False
        )
        self._servers.append(server)  # Before it accepts, as we may be cancelled then.
        await server.start_serving()

    async def stop_accepting(self) -> None:
        """Take no more connections or requests. Every one that was accepted is then in `peers`.

        asyncio accepts a connection in one turn of its loop, gives it a transport in the next, and
        tells us in the third. If the server closes in between, it leaves that connection open.
        """
        self.peers.is_closing = True
        for sock in (sock for server in self._servers for sock in server.sockets):
            asyncio.get_running_loop().remove_reader(sock.fileno())
        await asyncio.sleep(0)
        await asyncio.sleep(0)
        while self._servers:
            self._servers.pop().close()

    async def close(self) -> None:
        """Send the last replies, and disconnect."""
        await self.stop_accepting()
        await self.peers.flush()
        await self._say_goodbye()
        for peer in self.peers.all():
            peer.abort()

    async def _say_goodbye(self) -> None:
        """Tell the clients why they are about to be disconnected, if the protocol has a way."""
