"""Bearer tokens, and the file that holds them.

    version=1                                   # Optional.
    Zk3...                                      # The simplest line: full access.
    8fQ...  name=grafana  access=read-only
    c7E...  name=alice  picture=yes             # It may look through the camera.

No message here quotes the file, since any word of a mistyped line may be a secret.
"""

import hashlib
import hmac
import logging
import os
import re
import secrets
import stat
from dataclasses import dataclass, field
from pathlib import Path

from mediad.devices.files import write_whole
from mediad.text.encoding import decode_file

log = logging.getLogger(__name__)

_SHORTEST_SAFE_TOKEN = 16
_COMMENT = re.compile(r"(^|\s)#.*")
_VERSION = re.compile(r"version\s*=\s*(\d+)", re.IGNORECASE)
_TOKEN = re.compile(
    r"""(?!["']|(name|access|picture|version)=)[!-~]{1,1024}""", re.IGNORECASE | re.ASCII
)
_NAME = re.compile(r"[\w.@-]{1,64}")
_IS_READ_ONLY = {"full": False, "read-only": True, "read_only": True, "readonly": True}
_IS_YES = {"yes": True, "true": True, "no": False, "false": False}
_FORM = "a line is: TOKEN [name=NAME] [access=full|read-only] [picture=yes|no]"


@dataclass(frozen=True)
class Token:
    """What a secret entitles its bearer to."""

    name: str = field(compare=False)
    read_only: bool
    picture: bool
    digest: bytes = field(repr=False)


class TokenFile:
    """The tokens that are valid now. Raises ValueError, for people, if the file is unusable."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.tokens = self._read()
        if not self.tokens:
            raise ValueError(f"{path} holds no token; {_FORM}")

    def reload(self) -> None:
        """Read the file again. Emptying or deleting it revokes every token."""
        self.tokens = self._read() if os.path.lexists(self.path) else []
        if not self.tokens:
            log.warning("%s holds no token, so nobody can use HTTP", self.path)

    def find(self, secret: bytes) -> Token | None:
        """Return the token with this secret, in a time that tells nothing about any of them."""
        digest = hashlib.sha256(secret).digest()
        matching = [token for token in self.tokens if hmac.compare_digest(token.digest, digest)]
        return matching[0] if matching else None

    def _read(self) -> list[Token]:
        try:
            content, mode = self.path.read_bytes(), self.path.stat().st_mode
            tokens = parse(decode_file(content))
        except OSError as error:
            raise ValueError(f"cannot read the token file {self.path}: {error.strerror}") from None
        except ValueError as error:
            raise ValueError(f"{self.path}: {error}") from None
        if mode & stat.S_IROTH:
            log.warning("every user can read the tokens; run chmod o-r %s", self.path)
        return tokens


def make_token_file(path: Path) -> None:
    """Store a new full-access token that only we can read, unless the file is already there."""
    if not os.path.lexists(path):
        write_whole(path, f"{secrets.token_hex(32)}\n".encode(), private=True)
        log.info("made a full-access token for HTTP in %s", path)


def parse(text: str) -> list[Token]:
    """Read the lines of a token file. Raises ValueError, naming the line."""
    tokens: list[Token] = []
    for number, whole_line in enumerate(text.split("\n"), 1):
        line = _COMMENT.sub("", whole_line).strip()
        try:
            if version := _VERSION.fullmatch(line):
                if version[1] != "1":
                    raise ValueError("this mediad reads only version 1; upgrade it")
            elif line:
                token = _token_of(line, number)
                if any(token.digest == earlier.digest for earlier in tokens):
                    raise ValueError("an earlier line has the same token; remove one")
                tokens.append(token)
        except ValueError as error:
            raise ValueError(f"line {number}: {error}") from None
    return tokens


def _token_of(line: str, number: int) -> Token:
    secret, *words = line.split()
    if not _TOKEN.fullmatch(secret):
        raise ValueError(f"the token comes first, in ASCII and without quotes; {_FORM}")
    options = {key.lower(): value for key, _, value in (word.partition("=") for word in words)}
    if len(options) < len(words) or options.keys() - {"name", "access", "picture"}:
        raise ValueError(
            f"only a name and an access may follow the token, and picture, once each; {_FORM}"
        )
    name, access = options.get("name", f"line-{number}"), options.get("access", "full").lower()
    if not _NAME.fullmatch(name):
        raise ValueError("a name is 1 to 64 letters, digits and any of . @ - _")
    if access not in _IS_READ_ONLY:
        raise ValueError("access is full or read-only")
    picture = _IS_YES.get(options.get("picture", "no").lower())
    if picture is None:
        raise ValueError("picture is yes or no")
    if picture and _IS_READ_ONLY[access]:
        raise ValueError("a picture takes a probe, so picture=yes needs access=full")
    if len(secret) < _SHORTEST_SAFE_TOKEN:
        log.warning(
            "the token on line %d is short enough to guess; try openssl rand -hex 32", number
        )
    return Token(name, _IS_READ_ONLY[access], picture, hashlib.sha256(secret.encode()).digest())
