"""A media device as mediad-ctl reads it from the daemon."""

from mediad.cli.devices import Device
from mediad.client.connection import Connection
from mediad.model.errors import MediadError, NoSignal
from mediad.text import Json

_DRIVER_FAILURES = ("unsupported", "not_found", "rejected", "invalid_params", "device_error")


class RemoteDevice(Device):
    """Calls about one device. What media-ctl would pass over in silence goes into `unread`."""

    def __init__(self, connection: Connection, selector: str, which: str) -> None:
        super().__init__(connection, selector)
        self.which = which
        self.unread: list[str] = []

    def stream(self, place: Json) -> Json:
        """Read one stream of a pad, in the shape that device.state gives it."""
        at = place | {"which": self.which}
        state: Json = place | {"format": None, "interval": None, "selections": []}
        try:
            state |= self.call("format.get", **at)
        except MediadError as error:
            self._pass_over(error)
            return state
        return state | self._optional("interval.get", at) | self._optional("selection.list", at)

    def receiver(self, entity_id: int) -> Json:
        """Read timings, in the shape that device.state gives them."""
        at = {"entity": entity_id}
        try:
            found = {"signal": "ok", "detected": self.call("timings.detect", **at)["timings"]}
        except NoSignal as error:
            found = {"signal": error.data["reason"], "detected": None}
        except MediadError as error:
            self._pass_over(error)
            return {"signal": None}
        return {"timings": None} | found | self._optional("timings.get", at)

    def tried(self, entity: Json, state: Json) -> Json:
        """Return the fields in which a sub-device's TRY state differs from its ACTIVE `state`."""
        at = {"entity": entity["id"]}
        routes, ends = None, [(pad["index"], 0) for pad in entity["pads"]]
        if state["routes"] is not None:
            routes = self.call("routing.get", which="try", **at)["routes"]
            active = [route for route in routes if route["active"]]
            ends = [(x[f"{e}_pad"], x[f"{e}_stream"]) for x in active for e in ("sink", "source")]
        streams = [self.stream(at | {"pad": pad, "stream": stream}) for pad, stream in ends]
        return {"routes": routes, "streams": streams}

    def _optional(self, method: str, params: Json) -> Json:
        try:
            return self.call(method, **params)
        except MediadError as error:
            if error.kind not in ("unsupported", "rejected"):
                self._pass_over(error)
            return {}

    def _pass_over(self, error: MediadError) -> None:
        if error.kind not in _DRIVER_FAILURES:
            raise error
        self.unread.append(error.message)
