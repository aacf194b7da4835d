"""Calls before they are sent: a client's default device, and several calls in one message."""

from collections.abc import Mapping, Sequence
from typing import Any

from mediad.client.api.base import Pending
from mediad.client.api.batched import Methods
from mediad.client.api.params import TAKE_DEVICE
from mediad.model.base import Result
from mediad.model.errors import MediadError


def params_for(method: str, params: Mapping[str, Any], device: str | None) -> dict[str, Any]:
    """Add a client's default device, where the method takes one."""
    default = {"device": device} if device is not None and method in TAKE_DEVICE else {}
    return default | dict(params)


class Batch(Methods):
    """Has a client's methods, but only notes each call. A batch is not a transaction."""

    def __init__(self, device: str | None) -> None:
        super().__init__(self._add)
        self.calls: list[tuple[str, dict[str, Any]]] = []
        self._device = device
        self._pending: list[Pending[Any]] = []

    def settle(self, outcomes: Sequence[dict[str, Any] | MediadError]) -> None:
        """Give each call its result or its error."""
        for pending, outcome in zip(self._pending, outcomes, strict=True):
            pending.outcome = outcome

    def _add(self, method: str, params: Mapping[str, Any], model: type[Result]) -> Pending[Result]:
        self.calls.append((method, params_for(method, params, self._device)))
        self._pending.append(pending := Pending(model))
        return pending
