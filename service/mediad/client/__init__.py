"""Python clients for mediad: `Client`, `AsyncClient`, and the errors that they raise.

The names here and in `mediad.client.models` are public; the other modules are not. The classes
are imported on first use, as the command line shares this package and must not wait for pydantic.
"""

from mediad.client.errors import Unreachable
from mediad.model.errors import (
    Adjusted,
    Ambiguous,
    Busy,
    DeviceError,
    Forbidden,
    Gone,
    InternalError,
    InvalidParams,
    InvalidRequest,
    MediadError,
    MethodNotFound,
    NoSignal,
    NotFound,
    Overloaded,
    ParseError,
    ReadOnly,
    Rejected,
    Timeout,
    Unsupported,
)

__all__ = [
    "Adjusted",
    "Ambiguous",
    "AsyncClient",
    "Batch",
    "Busy",
    "Client",
    "DeviceError",
    "Forbidden",
    "Gone",
    "InternalError",
    "InvalidParams",
    "InvalidRequest",
    "MediadError",
    "MethodNotFound",
    "NoSignal",
    "NotFound",
    "Overloaded",
    "ParseError",
    "Pending",
    "ReadOnly",
    "Rejected",
    "Timeout",
    "Unreachable",
    "Unsupported",
]

TYPE_CHECKING = False
if TYPE_CHECKING:
    from mediad.client.api.base import Pending
    from mediad.client.asynchronous import AsyncClient
    from mediad.client.batch import Batch
    from mediad.client.blocking import Client
else:
    _MODULES = {
        "AsyncClient": "asynchronous",
        "Batch": "batch",
        "Client": "blocking",
        "Pending": "api.base",
    }

    def __dir__():
        return [*globals(), *_MODULES]

    def __getattr__(name):
        from importlib import import_module

        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
