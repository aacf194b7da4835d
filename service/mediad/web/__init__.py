"""The page that the daemon serves at `/`: static files, which use only the public API."""

from collections.abc import Iterator
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import PurePosixPath

CONTENT_SECURITY_POLICY = "; ".join(
    [
        "default-src 'none'",
        "script-src 'self'",
        "style-src 'self'",
        "img-src 'self' data:",
        "connect-src 'self'",
        "base-uri 'none'",
        "form-action 'none'",
        "frame-ancestors 'none'",
        # With these, the browser refuses to parse any string as markup.
        "require-trusted-types-for 'script'",
        "trusted-types layout-worker",
    ]
)

# Not `mimetypes`, whose answers depend on the host's /etc/mime.types.
_MEDIA_TYPES = {
    ".css": "text/css",
    ".html": "text/html",
    ".js": "text/javascript",
    ".md": "text/plain",
    ".svg": "image/svg+xml",
}


def assets() -> dict[str, tuple[bytes, str]]:
    """Return the content and media type of each file of the page, by URL path. All are UTF-8."""
    found = dict(_walk(files(__name__) / "static", PurePosixPath("/")))
    found["/"] = found.pop("/index.html")
    return found


def _walk(folder: Traversable, url: PurePosixPath) -> Iterator[tuple[str, tuple[bytes, str]]]:
    for entry in folder.iterdir():
        path = url / entry.name
        if entry.is_dir():
            yield from _walk(entry, path)
        elif path.suffix in _MEDIA_TYPES:
            yield str(path), (entry.read_bytes(), _MEDIA_TYPES[path.suffix])
