"""What HTTP requests are answered with. Every refusal has a JSON-RPC error as its body."""

from collections.abc import Mapping
from http import HTTPStatus
from typing import NamedTuple

from mediad.model.errors import MediadError
from mediad.rpc.messages import error_response
from mediad.web import CONTENT_SECURITY_POLICY

JSON = "application/json"

_ALWAYS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": CONTENT_SECURITY_POLICY,
    "Cross-Origin-Resource-Policy": "same-origin",
    "Server": "mediad",
    "X-Content-Type-Options": "nosniff",
}


class Response(NamedTuple):
    """A whole response."""

    status: int
    body: bytes = b""
    content_type: str = JSON
    extra_headers: Mapping[str, str] = {}

    def headers(self) -> dict[str, str]:
        content = {"Content-Type": self.content_type, "Content-Length": str(len(self.body))}
        return _ALWAYS | (content if self.body else {}) | dict(self.extra_headers)

    def as_last_words(self) -> bytes:
        """Encode it for a connection on which aiohttp has no request to answer."""
        headers = self.headers() | {"Connection": "close"}
        lines = [f"HTTP/1.1 {self.status} {HTTPStatus(self.status).phrase}"]
        lines += [f"{name}: {value}" for name, value in headers.items()]
        return "\r\n".join([*lines, "", ""]).encode() + self.body


class Refusal(Exception):
    """Ends a request before it reaches the dispatcher."""

    def __init__(
        self, status: int, error: MediadError, headers: Mapping[str, str] | None = None
    ) -> None:
        super().__init__(error.message)
        self.response = Response(status, error_response(None, error), JSON, headers or {})
