"""Declaring a method once. Dispatch, access control, OpenRPC and the reference derive from that.

A method's params and result models are its handler's annotations, and its doc is the docstring.
"""

import inspect
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar, get_args, get_type_hints

from mediad.devices.device import ManagedDevice
from mediad.kernel.media import MediaDevice
from mediad.kernel.subdev import Subdev
from mediad.kernel.try_state import TryState
from mediad.model.addressing import InState, Params
from mediad.model.base import Result
from mediad.rpc.service import Service
from mediad.rpc.session import Session


class DeviceCall(NamedTuple):
    """What a handler on a device's worker has at hand."""

    managed: ManagedDevice
    device: MediaDevice
    session: Session

    def trial(self, params: InState) -> TryState | None:
        """Return the client's TRY state, if that is the `which` that it asked for."""
        if not params.is_trial:
            return None
        return self.managed.try_states.of(self.session, self.device.resolve(params))

    def subdev(self, params: InState) -> Subdev:
        return (self.trial(params) or self.device).subdev(self.device.resolve(params))


@dataclass
class DaemonCall:
    """What a handler on the event loop has at hand."""

    service: Service
    session: Session
    after_reply: list[Callable[[], None]] = field(default_factory=list)


@dataclass(frozen=True)
class Method:
    """One method of the API."""

    name: str
    handler: Callable[[Any, Any], Any]
    params: type[Params]
    result: type[Result]
    doc: str
    example: dict[str, Any]
    """Params that work on the demo boards."""
    writes: bool
    """It needs full access, unless the call is only a trial."""
    on_device: bool
    """The handler blocks, and runs on the worker of the device that the params name."""
    whole_pipeline: bool = False
    """It makes many ioctls, and gets more time."""


METHODS: dict[str, Method] = {}

_DeviceHandler = TypeVar("_DeviceHandler", bound=Callable[[DeviceCall, Any], Result])
_DaemonHandler = TypeVar(
    "_DaemonHandler", bound=Callable[[DaemonCall, Any], Result | Awaitable[Result]]
)


def device_method(
    name: str, example: dict[str, Any], *, writes: bool = False, whole_pipeline: bool = False
) -> Callable[[_DeviceHandler], _DeviceHandler]:
    """Declare a method that is one job on a device's worker."""

    def declare(handler: _DeviceHandler) -> _DeviceHandler:
        _declare(name, handler, example, writes, on_device=True, whole_pipeline=whole_pipeline)
        return handler

    return declare


def daemon_method(
    name: str, example: dict[str, Any], *, writes: bool = False
) -> Callable[[_DaemonHandler], _DaemonHandler]:
    """Declare a method that runs on the event loop. Its handler may be a coroutine."""

    def declare(handler: _DaemonHandler) -> _DaemonHandler:
        _declare(name, handler, example, writes, on_device=False)
        return handler

    return declare


def _declare(
    name: str,
    handler: Callable[[Any, Any], Any],
    example: dict[str, Any],
    writes: bool,
    **how: bool,
) -> None:
    hints = get_type_hints(handler)
    (result,) = get_args(hints["return"]) or [hints["return"]]  # Of an Awaitable, what it gives.
    doc = inspect.getdoc(handler) or ""
    METHODS[name] = Method(name, handler, hints["params"], result, doc, example, writes, **how)
