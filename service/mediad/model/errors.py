"""The API's errors: one class for each stable code, raised by the daemon and by its clients."""

from collections.abc import Iterable, Mapping

from mediad.text import Json
from mediad.text.cameras import name_among
from mediad.text.quoting import listed, nearest, printable, quoted, suggestion

TYPE_CHECKING = False  # Importing typing would slow the command line down.
if TYPE_CHECKING:
    from typing import Any, Self


class MediadError(Exception):
    """Base of all errors. `data` holds what was concerned: device, entity, pad, ioctl, errno."""

    code = 1000
    kind = "error"

    def __init__(self, message: str, /, **data: "Any") -> None:
        super().__init__(message)
        self.message = message
        self.data = {key: value for key, value in data.items() if value is not None}

    def __str__(self) -> str:
        return self.message

    def concerning(self, **data: object) -> "Self":
        """Add context that the code which raised the error did not have."""
        self.data = {key: value for key, value in data.items() if value is not None} | self.data
        return self

    def within(self, task: str) -> "Self":
        """Put before the message what it was that failed."""
        self.message = f"{task}: {self.message}"
        return self

    def to_json(self) -> "dict[str, Any]":
        return {"code": self.code, "message": self.message, "data": {"kind": self.kind} | self.data}

    @staticmethod
    def from_json(error: "Mapping[str, Any]") -> "MediadError":
        """Rebuild a JSON-RPC error object as the exception that it was."""
        data = dict(error.get("data") or {})
        kind = data.pop("kind", MediadError.kind)
        known = {cls.code: cls for cls in ERRORS}.get(error["code"], MediadError)
        rebuilt = known(error["message"], **data)
        rebuilt.code, rebuilt.kind = error["code"], kind
        return rebuilt


class ParseError(MediadError):
    """The message is not JSON."""

    code, kind = -32700, "parse_error"


class InvalidRequest(MediadError):
    """The message is not a JSON-RPC 2.0 request, or is larger than the limits allow."""

    code, kind = -32600, "invalid_request"


class MethodNotFound(MediadError):
    """There is no such method. `near` lists similar names."""

    code, kind = -32601, "method_not_found"


class InvalidParams(MediadError):
    """The parameters are wrong. `errors` has the `path` and `message` of each bad field."""

    code, kind = -32602, "invalid_params"

    @classmethod
    def at(cls, problems: Mapping[str, str]) -> "InvalidParams":
        """Make the error from what is wrong with each field, by the field's path."""
        errors = [{"path": path, "message": message} for path, message in problems.items()]
        summary = "; ".join(f"{path or 'params'}: {text}" for path, text in problems.items())
        return cls(f"invalid params: {summary}", errors=errors)


class InternalError(MediadError):
    """A bug in mediad. Its log has the traceback."""

    code, kind = -32603, "internal_error"


class NotFound(MediadError):
    """No such device, entity, pad, link, stream, control or profile. `near` lists similar names."""

    code, kind = 1001, "not_found"

    @classmethod
    def among(cls, what: str, wanted: str | int, names: Iterable[str]) -> "NotFound":
        """Say that nothing is called `wanted`, and suggest some of `names`."""
        names = list(dict.fromkeys(names))
        hint, near = suggestion(str(wanted), names), nearest(str(wanted), names)
        return cls(f"no {what} matches {quoted(wanted)}; {hint}", near=near)

    @classmethod
    def entity(cls, selector: str | int, every: Iterable[Json]) -> "NotFound":
        """Say that no entity matches, and suggest names or nodes, whichever was given."""
        key = "node" if str(selector).startswith("/dev/") else "name"
        offered = (entity[key] for entity in every if entity[key])
        return cls.among("entity", selector, offered).concerning(entity=selector)

    def name_homes(self, homes: Mapping[str, str]) -> None:
        """Say, ahead of any near names, which other devices have the entity: paths by their ids."""
        missing = f"no entity matches {quoted(self.data['entity'])}"
        where = " and ".join(f"{printable(id_)} ({path})" for id_, path in homes.items())
        self.message = self.message.replace(f"{missing};", f"{missing} here; it is on {where};", 1)
        self.data["found_on"] = list(homes)

    @classmethod
    def pad(cls, entity: str, index: int, count: int) -> "NotFound":
        has = {0: "no pads", 1: "only pad 0"}.get(count, f"pads 0 to {count - 1}")
        return cls(f"{quoted(entity)} has no pad {index}; it has {has}", entity=entity, pad=index)


class Ambiguous(MediadError):
    """A name or glob matches several things. `candidates` lists them."""

    code, kind = 1002, "ambiguous"

    @classmethod
    def entity(cls, selector: str | int, found: list[Json]) -> "Ambiguous":
        choices = ", ".join(f"{quoted(x['name'])} (id {x['id']})" for x in found[:8])
        if all(ids := [x.get("camera", "") for x in found[:8]]):
            choices += f". As cameras they are {listed(name_among(x, ids) for x in ids)}"
        return cls(
            f"{quoted(selector)} matches {len(found)} entities; give one's name or id: {choices}",
            entity=selector,
            candidates=[{"entity": x["name"], "entity_id": x["id"]} for x in found],
        )


class Unsupported(MediadError):
    """The kernel, the driver or the transport does not do this."""

    code, kind = 1003, "unsupported"


class Rejected(MediadError):
    """The topology or the driver refuses the value."""

    code, kind = 1004, "rejected"


class Adjusted(MediadError):
    """Under `strict`, the driver chose another value. The old one was put back."""

    code, kind = 1005, "adjusted"


class Busy(MediadError):
    """The pipeline is streaming, or another program holds the device. `holder` may name it."""

    code, kind = 1006, "busy"


class ReadOnly(MediadError):
    """The sub-device or control can be read but not changed."""

    code, kind = 1007, "read_only"


class NoSignal(MediadError):
    """The receiver has no usable input. `reason` is no_link, no_lock or out_of_range."""

    code, kind = 1008, "no_signal"


class Gone(MediadError):
    """The device was removed."""

    code, kind = 1009, "gone"


class Timeout(MediadError):
    """The device did not answer in time. `may_still_apply` says if a change may yet land."""

    code, kind = 1010, "timeout"


class Overloaded(MediadError):
    """A limit was reached; `limit` names it. Nothing was done, so the call can be repeated."""

    code, kind = 1011, "overloaded"


class Forbidden(MediadError):
    """The client's token, or the daemon's own permissions, do not allow this."""

    code, kind = 1012, "forbidden"


class DeviceError(MediadError):
    """The driver, or the daemon's storage, failed in some other way."""

    code, kind = 1013, "device_error"


ERRORS = tuple(MediadError.__subclasses__())


NO_ANSWER = (Busy, DeviceError, Forbidden, Rejected, Unsupported)
"""How a question to a driver may fail, while the device is still there."""
