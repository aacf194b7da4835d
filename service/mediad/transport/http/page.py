"""The files of the page. They need no token, as they hold nothing about any device."""

import asyncio
import gzip
import re
import zlib
from functools import cache

from aiohttp import hdrs
from aiohttp.web import BaseRequest

from mediad import web
from mediad.transport.http.responses import Response

_TAKES_GZIP = re.compile(r"\bgzip\b(?!\s*;\s*q\s*=\s*0(\.0*)?\s*(,|$))", re.IGNORECASE)
_VERSIONED = "/vendor/elkjs/elk-worker.min.js"
"""The page asks for it with its version, so that browsers can keep it."""
_FOR_GOOD = f"max-age={365 * 24 * 3600}, immutable"

_assets = cache(web.assets)  # A daemon whose page nobody opens never loads it.


async def page_file(request: BaseRequest) -> Response | None:
    """Answer a request for a file, of which the browser may have a copy."""
    if request.path not in _assets():
        return None
    compressed = bool(_TAKES_GZIP.search(request.headers.get(hdrs.ACCEPT_ENCODING, "")))
    response = await asyncio.to_thread(_response, request.path, compressed)
    if response.extra_headers["ETag"] == request.headers.get(hdrs.IF_NONE_MATCH):
        return response._replace(status=304, body=b"")
    return response


@cache
def _response(path: str, compressed: bool) -> Response:
    content, media_type = _assets()[path]
    headers = {"Cache-Control": _FOR_GOOD if path == _VERSIONED else "no-cache"}
    if compressed:
        content = gzip.compress(content, compresslevel=6, mtime=0)
        headers["Content-Encoding"] = "gzip"
    headers |= {"ETag": f'"{zlib.crc32(content):08x}"', "Vary": "Accept-Encoding"}
    return Response(200, content, f"{media_type}; charset=utf-8", headers)
