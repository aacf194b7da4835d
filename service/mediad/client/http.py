"""The blocking channel to a URL: POST until there is state to keep, and WebSocket from then on.

POST needs only the standard library, but TRY state and subscriptions end with each request. As
there are none before the first call that makes one, nothing is lost by changing over just then.
"""

import http.client
import json
import select
from typing import TYPE_CHECKING

from mediad.client import remote
from mediad.client.discovery import Remote
from mediad.client.errors import connection_lost, reason

if TYPE_CHECKING:
    from mediad.client.bridge import Bridge

_HANDSHAKE_SECONDS = 90.0  # A short wait for events must not cut the connecting short.


class HttpChannel:
    """Connects when it is first used, and again if the daemon has closed an idle connection."""

    def __init__(self, place: Remote) -> None:
        url, tls = remote.url_of(place), remote.tls_of(place)
        host = url.netloc.rpartition("@")[2]
        self._place = place
        self._path = f"{url.path}/rpc"
        self._headers = remote.headers_of(place) | {"Content-Type": "application/json"}
        self._http = (
            http.client.HTTPSConnection(host, context=tls)
            if tls
            else http.client.HTTPConnection(host)
        )
        self._websocket: Bridge | None = None
        self._is_awaiting_reply = False

    def send(self, message: bytes, timeout: float | None) -> None:
        if not self._websocket and _makes_state(json.loads(message)):
            self._change_over(timeout)
        if self._websocket:
            self._websocket.send(message, timeout)
            return
        self._connect(timeout)
        self._is_awaiting_reply = True
        self._http.request("POST", self._path, message, self._headers)

    def receive(self, timeout: float | None) -> bytes:
        if not (self._websocket or self._is_awaiting_reply):  # Then it is a wait for events.
            self._change_over(_HANDSHAKE_SECONDS)
        if self._websocket:
            return self._websocket.receive(timeout)
        try:
            response = self._http.getresponse()
            body = response.read()
        except http.client.HTTPException as error:
            raise connection_lost(reason(error)) from None
        self._is_awaiting_reply = False
        is_json = response.headers.get_content_type() == "application/json"
        if response.status == 401 or not (response.status == 200 or is_json):
            raise remote.refusal(self._place, response.status)
        return body

    def close(self) -> None:
        self._http.close()
        if self._websocket:
            self._websocket.close()

    def _connect(self, timeout: float | None) -> None:
        if self._is_awaiting_reply or self._has_hung_up():
            self._http.close()
        self._http.timeout = timeout
        if self._http.sock is None:
            try:
                self._http.connect()
            except (OSError, UnicodeError) as error:
                self._http.close()
                raise remote.cannot_connect(self._place, error) from None
        self._http.sock.settimeout(timeout)

    def _has_hung_up(self) -> bool:
        if self._http.sock is None:
            return False
        poll = select.poll()
        poll.register(self._http.sock, select.POLLIN)
        return bool(poll.poll(0))

    def _change_over(self, timeout: float | None) -> None:
        from mediad.client.bridge import Bridge
        from mediad.client.websocket import open_websocket

        self._websocket = Bridge(open_websocket(self._place, timeout))
        self._http.close()


def _makes_state(part: object) -> bool:
    """Whether a part of a message subscribes, or uses TRY state."""
    if isinstance(part, dict):
        if part.get("method") == "events.subscribe" or part.get("which", "active") != "active":
            return True
        part = list(part.values())
    return isinstance(part, list) and any(map(_makes_state, part))
