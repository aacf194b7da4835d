"""`Wire` over HTTP and over WebSocket, from the standard library alone."""

import http.client
import json
import socket
import struct
from collections import deque
from typing import NamedTuple
from urllib.parse import urlsplit

from tests.support.wire import PATIENCE, Wire

CONTINUATION, TEXT, BINARY, CLOSE, PING, PONG = 0, 1, 2, 8, 9, 10
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "bWVkaWFkJ3MgdGVzdHMuLg==",
}


class Reply(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def error(self):
        return json.loads(self.body)["error"]


def tcp_connection(url, tls=None):
    """Connect to a daemon's URL. `tls` is the client's SSLContext."""
    parts = urlsplit(url)
    sock = socket.create_connection((parts.hostname, parts.port), PATIENCE)
    sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return tls.wrap_socket(sock, server_hostname=parts.hostname) if tls else sock


def frame(payload, opcode=TEXT, final=True):
    """Make a client's WebSocket frame. Its mask is zero, which leaves the payload as it is."""
    first, size = final << 7 | opcode, len(payload)
    if size < 126:
        head = struct.pack("!BB", first, 0x80 | size)
    elif size < 1 << 16:
        head = struct.pack("!BBH", first, 0x80 | 126, size)
    else:
        head = struct.pack("!BBQ", first, 0x80 | 127, size)
    return head + bytes(4) + payload


def _encoded(message):
    return message if isinstance(message, bytes) else json.dumps(message).encode()


class HttpWire(Wire):
    """One HTTP connection, kept alive. Each message is a POST to /rpc."""

    def __init__(self, url, token=None, tls=None, **defaults):
        self.socket = tcp_connection(url, tls)
        self.headers = {"Host": urlsplit(url).netloc}
        if token:
            self.headers["Authorization"] = f"Bearer {token}"
        self.defaults = defaults
        self.events = deque()
        self._lines = self.socket.makefile("rb")
        self._last_id = 0

    def head(self, method, path, headers=None):
        """Make a request's head. A header that is None is left out."""
        fields = (self.headers | (headers or {})).items()
        lines = [f"{name}: {value}" for name, value in fields if value is not None]
        return "\r\n".join([f"{method} {path} HTTP/1.1", *lines, "", ""]).encode()

    def fetch(self, method, path, body=b"", headers=None):
        """Make any request, and return its Reply."""
        length = {"Content-Length": len(body)} if body else {}
        self.socket.sendall(self.head(method, path, length | (headers or {})) + body)
        return self.reply(has_body=method != "HEAD")

    def reply(self, has_body=True):
        """Return the next Reply, or None if the daemon has closed the connection."""
        if not (line := self._lines.readline()):
            return None
        headers = http.client.parse_headers(self._lines)
        size = int(headers.get("Content-Length", 0)) if has_body else 0
        return Reply(int(line.split()[1]), headers, self._lines.read(size))

    def send(self, message):
        body = _encoded(message)
        self.socket.sendall(self.head("POST", "/rpc", {"Content-Length": len(body)}) + body)

    def receive(self):
        while (reply := self.reply()) and reply.status == 204:
            pass
        return reply and json.loads(reply.body)


class WebSocketWire(HttpWire):
    """One WebSocket. Once the daemon has closed it, `close_code` says why."""

    close_code = None

    def __init__(self, url, token=None, tls=None, headers=None, **defaults):
        super().__init__(url, token, tls, **defaults)
        self.handshake = self.fetch("GET", "/ws", headers=UPGRADE | (headers or {}))
        assert self.handshake.status == 101, self.handshake

    def send(self, message):
        self.socket.sendall(frame(_encoded(message)))

    def receive(self):
        opcode, payload = self.receive_frame()
        if opcode == CLOSE and payload:
            self.close_code = int.from_bytes(payload[:2])
        return None if opcode == CLOSE else json.loads(payload)

    def receive_frame(self):
        first, size = self._lines.read(2) or (CLOSE, 0)
        if size >= 126:
            size = int.from_bytes(self._lines.read(2 if size == 126 else 8))
        return first & 0x0F, self._lines.read(size)
