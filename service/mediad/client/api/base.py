"""What the generated methods are built on: a call that turns a dict into a model."""

from collections.abc import Callable, Mapping
from typing import Any, Generic, TypeVar

from mediad.client.messages import unwrap
from mediad.model.base import Result
from mediad.model.errors import MediadError
from mediad.model.settings.edid import FROM_DEVICE

_R = TypeVar("_R", bound=Result)

Call = Callable[[str, Mapping[str, Any], type[Any]], Any]
"""Takes a method's name, its params and the model of its result."""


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


class Namespace:
    """The methods whose names have one prefix, such as `format`."""

    def __init__(self, call: Call) -> None:
        self._call = call
