"""The files of the page. They need no token, as they hold nothing about any device."""

import zlib
from functools import cache

from mediad import web
from mediad.transport.http.responses import Response


def page_file(path: str, known_version: str | None) -> Response | None:
    """Answer a request for a file, of which the browser may have a copy."""
    response = _files().get(path)
    if response and response.extra_headers["ETag"] == known_version:
        return response._replace(status=304, body=b"")
    return response


@cache  # A daemon whose page nobody opens never loads it.
def _files() -> dict[str, Response]:
    return {
        path: Response(
            200,
            content,
            f"{media_type}; charset=utf-8",
            {"ETag": f'"{zlib.crc32(content):08x}"', "Cache-Control": "no-cache"},
        )
        for path, (content, media_type) in web.assets().items()
    }
