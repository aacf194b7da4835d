"""From a message to its reply: parse, validate, one hop to the device's worker, and back.

There are callbacks here where one might expect coroutines. A call is queued before `handle`
returns, which is what keeps a client's calls in order, and no task is made for it.
"""

import inspect
import logging
import time
from collections.abc import Awaitable, Callable, Iterable
from functools import partial

from pydantic import ValidationError

from mediad.devices.bridges import crossing_of
from mediad.devices.cameras import located, past_bridges
from mediad.devices.device import ManagedDevice
from mediad.devices.tasks import spawn
from mediad.devices.worker import Job
from mediad.model.addressing import OnDevice, Params
from mediad.model.base import Result, invalid_params
from mediad.model.errors import (
    Forbidden,
    InternalError,
    InvalidParams,
    InvalidRequest,
    MediadError,
    MethodNotFound,
    NotFound,
    Overloaded,
    Unsupported,
)
from mediad.model.pipeline.diagnosis import Plan
from mediad.model.pipeline.probes import OnSink
from mediad.rpc import messages, methods
from mediad.rpc.method import DaemonCall, DeviceCall, Method
from mediad.rpc.session import Session
from mediad.text.quoting import listed, nearest, quoted

log = logging.getLogger(__name__)

Respond = Callable[[bytes | None], None]
"""Takes the reply to a message, or None if it held only notifications."""

_SMALL_BYTES = 512  # Calls up to this size are bounded well enough by the device's queue.
_GROWTH_WHEN_PARSED = 16
_LASTING = ("profile.", "events.", "subdev.hold")


def handle(message: bytes, session: Session, respond: Respond) -> None:
    """Start on a request or a batch. `respond` is called once, perhaps before this returns."""
    try:
        parsed = messages.parse(message)
        is_batch = isinstance(parsed, list) and bool(parsed)
        if is_batch and len(parsed) > (most := session.service.limits.batch_length):
            raise InvalidRequest(
                f"a batch has at most {most} calls; split it", limit="batch_length"
            )
    except MediadError as error:
        respond(messages.error_response(None, error))
        return
    items = parsed if is_batch else [parsed]
    exchange = _Exchange(session, respond, len(items), is_batch)
    if is_batch or len(message) > _SMALL_BYTES:
        exchange.hold(len(message) * _GROWTH_WHEN_PARSED)
    for index, item in enumerate(items):
        _Call(exchange, index).start(item)


class _Exchange:
    """One message, until each of its calls has finished."""

    def __init__(self, session: Session, respond: Respond, count: int, is_batch: bool) -> None:
        self.session = session
        self.after_reply: list[Callable[[], None]] = []
        self._respond = respond
        self._is_batch = is_batch
        self._responses: list[bytes | None] = [None] * count
        self._unfinished = count
        self._reply_bytes = 0
        self.held_bytes = 0

    def hold(self, size: int) -> None:
        self.held_bytes += size
        self.session.hold(size)

    def check_room(self) -> None:
        if self._reply_bytes:
            self.session.check_pending()
        if self._reply_bytes > self.session.service.limits.reply_bytes:
            raise Overloaded(
                "the replies to this batch are too large; split it", limit="reply_bytes"
            )

    def encode(self, result: Result) -> bytes:
        encoded = result.__pydantic_serializer__.to_json(result)
        self._reply_bytes += len(encoded)
        return encoded

    def finish(self, index: int, response: bytes | None) -> None:
        self._responses[index] = response
        self._unfinished -= 1
        if self._unfinished:
            self.hold(len(response or b""))
            return
        if self.held_bytes:
            self.hold(-self.held_bytes)
        if self._is_batch and any(self._responses):
            response = b"[%b]" % b",".join(filter(None, self._responses))
        self._respond(response)
        for callback in self.after_reply:
            callback()


class _Call:
    """One request or notification."""

    def __init__(self, exchange: _Exchange, index: int) -> None:
        self._exchange = exchange
        self._index = index
        self._began = time.monotonic()
        self._id: messages.Id = None
        self._wants_response = True
        self._method_name = ""
        self._device_id: str | None = None

    def start(self, item: object) -> None:
        try:
            self._id = messages.id_of(item)
            request = messages.request_of(item)
            self._wants_response = not request.is_notification
            method = _method(request.method)
            self._method_name = method.name
            if not self._exchange.session.service.lasting and method.name.startswith(_LASTING):
                raise Unsupported(f"{method.name} needs a daemon; start one with `mediad serve`")
            if self._exchange.held_bytes:
                self._exchange.session.check_pending()
            params = _params(method, request.params)
            writes = method.writes and not params.is_trial
            if writes and self._exchange.session.read_only:
                raise Forbidden(f"{method.name} needs a full-access token; this one is read-only")
        except Exception as error:  # noqa: BLE001 (Even a bug must get its reply.)
            self._answer(None, error)
        else:
            begin = partial(self._begin, method, params, writes)
            self._exchange.session.sequence.add(begin, alone=method.writes and not method.on_device)

    def _begin(self, method: Method, params: Params, writes: bool) -> None:
        try:
            if method.on_device and isinstance(params, OnDevice):
                self._start_on_device(method, params, writes)
            else:
                self._start_on_loop(method, params)
        except Exception as error:  # noqa: BLE001 (Even a bug must get its reply.)
            self._finish(None, error)

    def _start_on_device(self, method: Method, params: OnDevice, writes: bool) -> None:
        session = self._exchange.session
        registry = session.service.registry
        crossing = None
        if isinstance(params, Plan):
            crossing = crossing_of(params := located(params, registry), registry.devices)
        elif isinstance(params, OnSink):
            params = past_bridges(params, registry)
        device = crossing.downstream if crossing else registry.select(params.device)
        self._device_id = device.media.info.id
        if params.is_trial:
            session.tried.add(device)
        seconds = session.service.limits.call_seconds
        if method.whole_pipeline:
            seconds = session.service.limits.pipeline_seconds + getattr(params, "timeout", 0)
        work = partial(self._work, device, method, params, writes)
        # A plan may set a sensor's mode for a moment, which must not meet a probe.
        touches = writes or (method.name == "pipeline.plan" and not session.read_only)
        device.worker.submit(Job(work, self._finish, session, seconds, touches, self._exchange))

    def _work(self, device: ManagedDevice, method: Method, params: Params, writes: bool) -> bytes:
        exchange = self._exchange
        exchange.check_room()
        call = DeviceCall(device, device.media, exchange.session)
        if not writes:
            return exchange.encode(method.handler(call, params))
        change = partial(method.handler, call, params)
        details = params.model_dump_json(exclude={"device"}, exclude_defaults=True)
        return exchange.encode(
            device.audited(change, exchange.session.client, method.name, details)
        )

    def _start_on_loop(self, method: Method, params: Params) -> None:
        exchange = self._exchange
        exchange.check_room()
        session = exchange.session
        result = method.handler(DaemonCall(session.service, session, exchange.after_reply), params)
        if inspect.isawaitable(result):
            spawn(self._finish_after(result))
        else:
            self._finish(exchange.encode(result), None)

    async def _finish_after(self, result: Awaitable[Result]) -> None:
        try:
            encoded = self._exchange.encode(await result)
        except Exception as error:  # noqa: BLE001 (Even a bug must get its reply.)
            self._finish(None, error)
        else:
            self._finish(encoded, None)

    def _finish(self, result: bytes | None, error: Exception | None) -> None:
        self._answer(result, error)
        self._exchange.session.sequence.end()

    def _answer(self, result: bytes | None, error: Exception | None) -> None:
        if result is not None:
            outcome, response = "ok", messages.result_response(self._id, result)
        else:
            if not isinstance(error, MediadError):
                log.error("%s failed", self._method_name, exc_info=error)
                error = InternalError("this is a bug in mediad; its log has the details")
            error.concerning(device=self._device_id)
            if isinstance(error, NotFound):
                _look_elsewhere(error, self._exchange.session.service.registry.devices)
            outcome, response = error.kind, messages.error_response(self._id, error)
        calls = self._exchange.session.service.calls[self._method_name or "unknown"]
        calls[outcome].add(time.monotonic() - self._began)
        self._exchange.finish(self._index, response if self._wants_response else None)


def _look_elsewhere(error: NotFound, devices: Iterable[ManagedDevice]) -> None:
    """Media nodes are numbered in the order of probing, so a script's /dev/media0 goes stale."""
    name = error.data.get("entity")
    if isinstance(name, str) and not name.isdigit():
        homes = {x.info.id: x.info.path for x in devices if x.media.graph.matching(name)}
        if homes and error.data.get("device") not in homes:
            error.name_homes(homes)


def _method(name: str) -> Method:
    if not (method := methods.find(name)):
        near = nearest(name, methods.METHODS)
        hint = f"did you mean {listed(near)}?" if near else "rpc.discover lists them"
        raise MethodNotFound(f"there is no method {quoted(name[:80])}; {hint}", near=near)
    return method


def _params(method: Method, given: object) -> Params:
    if isinstance(given, list) and given:
        raise InvalidParams.at({"": "give params by name, in an object"})
    try:
        return method.params.model_validate(given or {})
    except ValidationError as error:
        raise invalid_params(error) from None
