"""The rules for remote access: when HTTP needs tokens and TLS, and reading both again."""

import asyncio
import logging
import socket
import ssl
from importlib import import_module
from typing import TYPE_CHECKING

from mediad.daemon.errors import BadSettings, CannotStart
from mediad.daemon.settings import Settings
from mediad.daemon.sockets import address_of, is_loopback
from mediad.rpc.service import Service
from mediad.transport.peers import Peers
from mediad.transport.tokens import TokenFile, make_token_file

if TYPE_CHECKING:
    from mediad.transport.http.listener import HttpListener

log = logging.getLogger(__name__)

_RETRY_SECONDS = 5


class Remote:
    """HTTP as the settings have it. Making one checks them, before any device is touched.

    aiohttp would nearly double the time to start and add a third to the memory, so it is loaded
    for the first client, who waits in the socket's queue meanwhile.
    """

    def __init__(self, settings: Settings, sockets: list[socket.socket], simulated: bool) -> None:
        self._settings = settings
        self._sockets = sockets
        self._listener: HttpListener | None = None
        self._tls = _tls_context(settings)
        exposed = [address_of(sock) for sock in sockets if not is_loopback(sock)]
        if exposed and not self._tls and not settings.allow_plain_http:
            raise BadSettings(
                f"plain HTTP on {exposed[0]} would show tokens to the network; "
                "give --tls-cert and --tls-key, listen on 127.0.0.1, or pass --allow-plain-http"
            )
        self._is_demo = simulated and not settings.token_file
        self.tokens = None if self._is_demo and not exposed else _token_file(settings)
        self.urls = [f"{'https' if self._tls else 'http'}://{address_of(s)}" for s in sockets]

    def start(self, service: Service, unix_peers: Peers) -> None:
        self._starting = asyncio.create_task(self._start_when_needed(service, unix_peers))

    async def stop_accepting(self) -> None:
        self._starting.cancel()
        await asyncio.wait([self._starting])
        if self._listener:
            await self._listener.stop_accepting()

    async def close(self) -> None:
        if self._listener:
            await self._listener.close()

    async def reload(self) -> None:
        """Read the tokens and the certificate again. What cannot be read stays as it was."""
        try:
            self._tls = _tls_context(self._settings)
        except BadSettings as error:
            log.error("keeping the old certificate: %s", error)
        try:
            if self.tokens:
                self.tokens.reload()
        except ValueError as error:
            log.error("keeping the old tokens, so none is revoked: %s", error)
        if self._listener:
            self._listener.tls = self._tls
            await self._listener.end_revoked()

    async def _start_when_needed(self, service: Service, unix_peers: Peers) -> None:
        await _first_client(self._sockets)
        await _load_http()
        from mediad.transport.http.access import Access
        from mediad.transport.http.listener import HttpListener

        settings = self._settings
        hosts = [*settings.allowed_hosts, *([settings.http.host] if settings.http else [])]
        access = Access(self.tokens, hosts, settings.allowed_origins, demo=self._is_demo)
        self._listener = HttpListener(service, access, self._tls, unix_peers)
        for sock in self._sockets:
            await self._listener.start(sock)


async def _first_client(sockets: list[socket.socket]) -> None:
    loop, has_come = asyncio.get_running_loop(), asyncio.Event()
    for sock in sockets:
        loop.add_reader(sock, has_come.set)
    try:
        await has_come.wait()
    finally:
        for sock in sockets:
            loop.remove_reader(sock)


async def _load_http() -> None:
    """On a thread, as it takes seconds on a small board. An upgrade may be replacing the files."""
    while True:
        try:
            await asyncio.to_thread(import_module, "mediad.transport.http.listener")
        except (ImportError, OSError) as error:
            log.error("cannot serve HTTP: %s; trying again in %d s", error, _RETRY_SECONDS)
            await asyncio.sleep(_RETRY_SECONDS)
        else:
            return


def _token_file(settings: Settings) -> TokenFile:
    path = settings.token_file
    if path is None:
        if settings.state_dir is None:
            raise BadSettings("HTTP needs --token-file, or --state-dir to store a new token in")
        path = settings.state_dir / "token"
        try:
            make_token_file(path)
        except OSError as error:
            why = f"cannot store a token in {path}: {error.strerror}"
            raise CannotStart(f"{why}; give --state-dir or --token-file") from None
    try:
        return TokenFile(path)
    except ValueError as error:
        raise BadSettings(str(error)) from None


def _tls_context(settings: Settings) -> ssl.SSLContext | None:
    certificate, key = settings.tls_cert, settings.tls_key
    if certificate is None:
        if key:
            raise BadSettings("a TLS key needs its certificate; give --tls-cert too")
        return None

    def refuse_passphrase() -> str:
        raise BadSettings(f"{key or certificate} has a passphrase; remove it with openssl pkey")

    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    try:
        for path in (certificate, key or certificate):
            path.open("rb").close()  # OpenSSL would not say which one is missing.
        context.load_cert_chain(certificate, key, refuse_passphrase)
    except ssl.SSLError as error:
        raise BadSettings(
            f"{certificate} and {key or 'the key in it'} are not a certificate and its key, "
            f"in PEM form ({error.reason or 'unreadable'}); check --tls-cert and --tls-key"
        ) from None
    except OSError as error:
        raise BadSettings(f"cannot read {error.filename}: {error.strerror}") from None
    return context
