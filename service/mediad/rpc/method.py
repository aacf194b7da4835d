"""Declaring a method once. Dispatch, access control, OpenRPC and the reference derive from that.

A method's params and result models are its handler's annotations, and its doc is the docstring.
"""

import inspect
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar, get_args, get_type_hints

from mediad.devices.device import ManagedDevice
from mediad.kernel.media import MediaDevice
from mediad.kernel.subdev import Subdev
from mediad.kernel.try_state import TryState
from mediad.model.addressing import InState, Params
from mediad.model.base import Result
from mediad.pipeline.settings.upstream import pointing_upstream
from mediad.rpc.service import Service
from mediad.rpc.session import Session

if TYPE_CHECKING:
    from mediad.pipeline.apply.permission import Permission


class DeviceCall(NamedTuple):
    """What a handler on a device's worker has at hand."""

    managed: ManagedDevice
    device: MediaDevice
    session: Session

    @property
    def permission(self) -> "Permission":
        return self.session.permission(self.managed)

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

_Handler = TypeVar("_Handler", bound=Callable[[Any, Any], Result | Awaitable[Result]])


def _method(
    name: str,
    example: dict[str, Any],
    *,
    on_device: bool,
    writes: bool = False,
    whole_pipeline: bool = False,
) -> Callable[[_Handler], _Handler]:
    def declare(handler: _Handler) -> _Handler:
        hints, doc = get_type_hints(handler), inspect.getdoc(handler) or ""
        (result,) = get_args(hints["return"]) or [hints["return"]]  # What an Awaitable gives.
        how = writes, on_device, whole_pipeline
        run = partial(_on_device, handler) if on_device else handler
        METHODS[name] = Method(name, run, hints["params"], result, doc, example, *how)
        return handler

    return declare


def _on_device(handler: Callable[[Any, Any], Any], call: DeviceCall, params: Params) -> Any:
    with pointing_upstream(call.device):
        return handler(call, params)


device_method = partial(_method, on_device=True)
"""Declares a method that is one job on a device's worker. Its handler takes a `DeviceCall`."""
daemon_method = partial(_method, on_device=False)
"""Declares a method that runs on the event loop. Its handler may be a coroutine."""
