"""JSON-RPC 2.0 messages: reading requests and writing responses."""

import json
import math
from typing import Any, NamedTuple

import pydantic_core

from mediad.model.errors import InvalidRequest, MediadError, ParseError

Id = str | int | float | None


class Request(NamedTuple):
    """A well-formed request or notification."""

    method: str
    params: dict[str, Any] | list[Any]
    is_notification: bool


def parse(message: bytes) -> Any:
    """Parse JSON and nothing more lenient: no NaN, only UTF-8, at most 200 levels deep."""
    try:
        return pydantic_core.from_json(message, allow_inf_nan=False, cache_strings="keys")
    except ValueError as error:
        raise ParseError(f"the message is not JSON that we take: {error}") from None


def id_of(item: object) -> Id:
    """Return an item's id, or null if it has none that we could send back."""
    id_ = item.get("id") if isinstance(item, dict) else None
    if isinstance(id_, bool) or (isinstance(id_, float) and not math.isfinite(id_)):
        return None
    return id_ if isinstance(id_, str | int | float) else None


def request_of(item: object) -> Request:
    if not isinstance(item, dict):
        raise InvalidRequest("a request is an object, and a batch is a non-empty array of them")
    if item.get("jsonrpc") != "2.0":
        raise InvalidRequest('a request needs "jsonrpc": "2.0"')
    method, params = item.get("method"), item.get("params", {})
    if not isinstance(method, str):
        raise InvalidRequest('a request needs a "method", as a string')
    if not isinstance(params, dict | list):
        raise InvalidRequest('"params" is an object, or is left out')
    if item.get("id") is not None and id_of(item) is None:
        raise InvalidRequest('"id" is a string, a number or null')
    return Request(method, params, "id" not in item)


def result_response(id_: Id, result: bytes) -> bytes:
    return b'{"jsonrpc":"2.0","id":%b,"result":%b}' % (pydantic_core.to_json(id_), result)


def error_response(id_: Id, error: MediadError) -> bytes:
    response = {"jsonrpc": "2.0", "id": id_, "error": error.to_json()}
    # Whatever an error's data holds, its caller must get a reply.
    return json.dumps(response, separators=(",", ":"), default=str).encode()
