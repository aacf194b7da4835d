"""A JSON-RPC client for tests, which shares no code with the daemon or its own client."""

import json
import socket
import time
from collections import deque

PATIENCE = 90
"""Seconds. Only a failing test ever waits that long."""


class CallFailed(Exception):
    def __init__(self, error):
        super().__init__(error["message"])
        self.code, self.message, self.data = error["code"], error["message"], error["data"]
        self.kind = self.data["kind"]


class Wire:
    """One connection to the Unix socket. `defaults` go into the params of device methods."""

    def __init__(self, path, **defaults):
        self.socket = socket.socket(socket.AF_UNIX)
        self.socket.settimeout(PATIENCE)
        self.socket.connect(str(path))
        self.defaults = defaults
        self.events = deque()
        self._lines = self.socket.makefile("rb")
        self._last_id = 0

    def close(self):
        self._lines.close()
        self.socket.close()

    def send(self, message):
        line = message if isinstance(message, bytes) else json.dumps(message).encode()
        self.socket.sendall(line + b"\n")

    def receive(self):
        """Return the next message, or None if the daemon has closed the connection."""
        line = self._lines.readline()
        return json.loads(line) if line else None

    def request(self, method, /, **params):
        """Make a request object with the next id, without sending it."""
        self._last_id += 1
        is_global = method in ("rpc.discover", "server.info", "device.list", "events.unsubscribe")
        params = params if is_global else self.defaults | params
        return {"jsonrpc": "2.0", "id": self._last_id, "method": method, "params": params}

    def call(self, method, /, **params):
        request = self.request(method, **params)
        self.send(request)
        while (reply := self.receive()).get("method") == "event":
            self.events.append(reply["params"])
        assert reply["id"] == request["id"], reply
        if "error" in reply:
            raise CallFailed(reply["error"])
        return reply["result"]

    def fails(self, kind, method, /, **params):
        """Assert that a call fails with an error of `kind`, and return the error."""
        try:
            result = self.call(method, **params)
        except CallFailed as error:
            failure = error
        else:
            raise AssertionError(f"{method} succeeded: {result}")
        assert failure.kind == kind, f"{failure.kind}: {failure.message}"
        return failure

    def event(self, **fields):
        """Return the next event that has all of `fields`, passing over others."""
        while True:
            event = self.events.popleft() if self.events else self.receive()["params"]
            if fields.items() <= event.items():
                return event


def eventually(condition, seconds=PATIENCE):
    """Poll until `condition` returns something true, and return that."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "the condition did not come true"
        time.sleep(0.02)
    return result
