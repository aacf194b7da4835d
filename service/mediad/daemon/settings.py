"""What can be set about the daemon. `sources` says where the values come from."""

import os
import re
from pathlib import Path
from typing import Annotated, Literal, NamedTuple

from pydantic import AfterValidator, PlainValidator, ValidationInfo

from mediad.devices.hotplug import HotplugMode
from mediad.model.base import ANY_CASE, Model
from mediad.model.daemon.server import Limits

SIMULATED = "simulated"
"""The folder, in the usual state folder, that a daemon with no real device takes by default."""

_HOST_NAME = r"[\w-]{1,63}(?:\.[\w-]{1,63})*\.?"
_ADDRESS = re.compile(rf"(?:(?:\[([\w:.%]+)\]|({_HOST_NAME}))?:)?(\d{{1,5}})", re.ASCII)
_ORIGIN = re.compile(rf"https?://(?:\[[\w:.]+\]|{_HOST_NAME})(?::\d+)?", re.ASCII)
_DEFAULT_PORT = re.compile(r"^(http://.*):80$|^(https://.*):443$")


class Address(NamedTuple):
    """Where HTTP listens."""

    host: str
    port: int

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


def _address(value: object) -> Address:
    if isinstance(value, Address):
        return value
    parts = _ADDRESS.fullmatch(str(value).strip())
    if not parts or int(parts[3]) > 65535:
        raise ValueError("give HOST:PORT, such as 127.0.0.1:8080 or [::1]:8080")
    return Address(parts[1] or parts[2] or "127.0.0.1", int(parts[3]))


def _path(value: object, info: ValidationInfo) -> Path:
    """A relative path starts from the context, which is the folder of the settings file."""
    if not isinstance(value, str | Path) or not value or "\0" in str(value):
        raise ValueError("give a path")
    os.fsencode(value)  # Raises a ValueError if the locale cannot spell it.
    return Path(info.context or "", os.path.expanduser(value)).absolute()


def _host_name(value: str) -> str:
    if not re.fullmatch(_HOST_NAME, value, re.ASCII):
        raise ValueError("give a bare host name, such as camera.example.org")
    return value


def _origin(value: str) -> str:
    """Spell an origin as browsers do."""
    origin = value.removesuffix("/")
    if not _ORIGIN.fullmatch(origin):
        raise ValueError("give a scheme and a host, such as https://camera.example.org")
    return _DEFAULT_PORT.sub(r"\1\2", origin)


_Path = Annotated[Path, PlainValidator(_path)]


class Settings(Model):
    """The settings of one daemon."""

    socket: _Path | None = None
    http: Annotated[Address, PlainValidator(_address)] | None = None
    token_file: _Path | None = None
    tls_cert: _Path | None = None
    tls_key: _Path | None = None
    allow_plain_http: bool = False
    allowed_hosts: list[Annotated[str, ANY_CASE, AfterValidator(_host_name)]] = []
    allowed_origins: list[Annotated[str, ANY_CASE, AfterValidator(_origin)]] = []
    state_dir: _Path | None = None
    profile_dir: _Path | None = None
    habit_dir: _Path | None = None
    video_dir: _Path | None = None
    hotplug: Annotated[HotplugMode, ANY_CASE] = "auto"
    log_level: Annotated[Literal["debug", "info", "warning", "error"], ANY_CASE] = "info"
    limits: Limits = Limits()
