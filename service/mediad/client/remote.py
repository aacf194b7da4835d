"""What HTTP and WebSocket share: the URL, the token and TLS, each checked before it is used."""

import ssl
from urllib.parse import SplitResult, urlsplit

from mediad.client.discovery import Remote
from mediad.client.errors import Unreachable, reason
from mediad.model.errors import Forbidden, MediadError, Overloaded
from mediad.text.quoting import quoted


def url_of(remote: Remote) -> SplitResult:
    try:
        url = urlsplit(remote.url)
        is_plain = remote.url.isascii() and remote.url.isprintable() and " " not in remote.url
        if is_plain and url.scheme in ("http", "https") and url.hostname and url.port != 0:
            return url
    except ValueError:
        pass
    raise Unreachable(f"{quoted(remote.url)} is not a URL like http://HOST:PORT or https://HOST")


def headers_of(remote: Remote) -> dict[str, str]:
    if not remote.token:
        return {}
    if not (remote.token.isascii() and remote.token.isprintable()) or " " in remote.token:
        raise Forbidden("a token is one word of ASCII: the first on its line of the token file")
    return {"Authorization": f"Bearer {remote.token}"}


def tls_of(remote: Remote) -> ssl.SSLContext | None:
    if url_of(remote).scheme != "https":
        return None
    try:
        return ssl.create_default_context(cafile=remote.ca_file)
    except OSError as error:
        raise Unreachable(f"cannot use the CA file {remote.ca_file}: {reason(error)}") from None


def cannot_connect(remote: Remote, error: Exception) -> Unreachable:
    hint = "is `mediad serve --http` listening there?"
    if isinstance(error, ssl.SSLCertVerificationError):
        hint = "if it is your own certificate, name its CA's file in MEDIAD_CA_FILE"
    return Unreachable(f"no daemon answers at {remote.url}: {reason(error).rstrip('.')}; {hint}")


def refusal(remote: Remote, status: int) -> MediadError:
    """Explain an HTTP status where there is no message from the daemon to pass on."""
    if status == 401:
        why = "this token is not valid" if remote.token else "a token is needed"
        return Forbidden(f"{why}; put one from the daemon's token file in MEDIAD_TOKEN")
    if status == 429:
        return Overloaded(f"{remote.url} has had too many wrong tokens from here; try again soon")
    if status == 403:
        return Forbidden(f"{remote.url} refuses us; is that name among its allowed_hosts?")
    return Unreachable(f"{remote.url} answers with HTTP status {status}; is that mediad?")
