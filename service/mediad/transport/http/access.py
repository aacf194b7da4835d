"""Who may use HTTP: the Host and Origin checks, then the bearer token.

A web page can make its visitor's browser call any address, loopback too. The browser then names
the page in Origin, which must be our own. A page can also point its own DNS name at us, which
makes it our origin; but that name is then in Host, which must be one that we know.
"""

import base64
import ipaddress
import re
import socket
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

from aiohttp import hdrs, web

from mediad.model.errors import Forbidden
from mediad.text.quoting import quoted
from mediad.transport.http.guessing import Failures
from mediad.transport.http.responses import Refusal
from mediad.transport.tokens import Token, TokenFile

SUBPROTOCOL = "mediad"
ANYONE = Token("anyone", read_only=False, picture=True, digest=b"")
"""Stands in where no token is needed."""

_BEARER_SUBPROTOCOL = "bearer."
_HOST = re.compile(r"(?:\[(?P<v6>[^\]]+)\]|(?P<name>[^:]+?)\.?)(?::\d*)?")


class Access:
    """The rules of admission. Without `tokens`, all who pass the other checks have full access.

    In a `demo` there is no camera to keep private, so no token needs to be granted the picture.
    """

    def __init__(
        self,
        tokens: TokenFile | None,
        hosts: Iterable[str] = (),
        origins: Iterable[str] = (),
        *,
        demo: bool = False,
    ) -> None:
        self.failures = Failures()
        self._tokens = tokens
        self._demo = demo
        own = socket.gethostname()
        known = ["localhost", own, f"{own.partition('.')[0]}.local", *hosts]
        self._hosts = {name.lower().removesuffix(".") for name in known}
        self._origins = set(origins)

    def check_site(self, request: web.BaseRequest) -> None:
        """Refuse a request that a foreign web page may have caused."""
        host = request.headers.get(hdrs.HOST, "").lower()
        if host and not self._is_our_host(host):
            why = f"mediad does not know itself as {quoted(host[:100])}"
            raise Refusal(403, Forbidden(f"{why}; use its address, or add to allowed_hosts"))
        for origin in request.headers.getall(hdrs.ORIGIN, ()):
            if origin.lower() not in {f"{request.scheme}://{host}", *self._origins}:
                why = f"pages from {quoted(origin[:100])} may not use mediad"
                raise Refusal(403, Forbidden(f"{why}; to let them, add to allowed_origins"))

    def authenticate(self, request: web.BaseRequest) -> Token:
        """Return the request's token, or refuse it."""
        if self._tokens is None:
            return ANYONE
        secret = _secret_of(request)
        if secret and (token := self._tokens.find(secret)):
            return self._granted(token)
        if secret:
            self.failures.note(request.remote)
        why = "this token is not valid" if secret else "a token is needed"
        error = Forbidden(
            f"{why}; send one from mediad's token file as Authorization: Bearer TOKEN"
        )
        raise Refusal(401, error, {hdrs.WWW_AUTHENTICATE: 'Bearer realm="mediad"'})

    def is_valid(self, token: Token) -> bool:
        """Tell whether a token still is in the file, with the access that it had."""
        return self._tokens is None or token in map(self._granted, self._tokens.tokens)

    def _granted(self, token: Token) -> Token:
        return replace(token, picture=True) if self._demo and not token.read_only else token

    def _is_our_host(self, host: str) -> bool:
        if not (parts := _HOST.fullmatch(host)):
            return False
        with suppress(ValueError):
            ipaddress.ip_address(parts["v6"] or parts["name"])
            return True  # Nobody can rebind an address.
        return parts["name"] in self._hosts


def subprotocols_of(request: web.BaseRequest) -> list[str]:
    """Return the WebSocket sub-protocols that the client offers."""
    offered = request.headers.get(hdrs.SEC_WEBSOCKET_PROTOCOL)
    return [] if offered is None else [name.strip() for name in offered.split(",")]


def _secret_of(request: web.BaseRequest) -> bytes | None:
    scheme, _, secret = request.headers.get(hdrs.AUTHORIZATION, "").partition(" ")
    if scheme.lower() == "bearer":
        return secret.strip().encode(errors="replace")
    for name in subprotocols_of(request):  # A browser cannot set a WebSocket's headers.
        if name.startswith(_BEARER_SUBPROTOCOL):
            with suppress(ValueError):
                return base64.urlsafe_b64decode(name.removeprefix(_BEARER_SUBPROTOCOL) + "==")
    return None
