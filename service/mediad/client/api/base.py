"""What the generated methods are built on: a call that turns a dict into a model."""

from collections.abc import Awaitable, Callable, Mapping
from typing import Any, Generic, Protocol, TypeVar

from mediad.client.messages import unwrap
from mediad.model.base import Result
from mediad.model.errors import MediadError
from mediad.model.settings.edid import FROM_DEVICE

_R = TypeVar("_R", bound=Result)


def parse(model: type[_R], result: Mapping[str, Any]) -> _R:
    """Read a result, perhaps a newer daemon's. What a device holds need not be fit to send."""
    return model.model_validate(result, extra="ignore", context=FROM_DEVICE)


class Pending(Generic[_R]):
    """A call in a batch."""

    def __init__(self, model: type[_R]) -> None:
        self._model = model
        self.outcome: dict[str, Any] | MediadError | None = None
        """The result as a dict, or the error. None until the batch has been sent."""

    def result(self) -> _R:
        """Return the call's result, or raise its error."""
        if self.outcome is None:
            raise RuntimeError("the batch has not been sent; results come after its `with` block")
        return parse(self._model, unwrap(self.outcome))


class BlockingCall(Protocol):
    def __call__(self, method: str, params: Mapping[str, Any], model: type[_R], /) -> _R: ...


class AsyncCall(Protocol):
    def __call__(
        self, method: str, params: Mapping[str, Any], model: type[_R], /
    ) -> Awaitable[_R]: ...


class BatchedCall(Protocol):
    def __call__(
        self, method: str, params: Mapping[str, Any], model: type[_R], /
    ) -> Pending[_R]: ...


_Call = TypeVar("_Call", bound=Callable[..., object])


class Namespace(Generic[_Call]):
    """The methods whose names have one prefix, such as `format`."""

    def __init__(self, call: _Call) -> None:
        self._call = call
