"""Python clients for mediad: `Client`, `AsyncClient`, and the errors that they raise.

The two clients are imported on first use. The command line shares this package's `connection`
and `discovery`, and must not wait for pydantic and asyncio.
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
    "ReadOnly",
    "Rejected",
    "Timeout",
    "Unreachable",
    "Unsupported",
]

TYPE_CHECKING = False
if TYPE_CHECKING:
    from mediad.client.asynchronous import AsyncClient
    from mediad.client.blocking import Client
else:

    def __getattr__(name):
        from importlib import import_module

        modules = {"AsyncClient": "asynchronous", "Client": "blocking"}
        if name not in modules:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{modules[name]}"), name)
