"""Where settings come from: flags first, then the environment, then the file, then defaults."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from mediad.client.discovery import SYSTEM_SOCKET, default_socket
from mediad.daemon.errors import BadSettings
from mediad.daemon.settings import SIMULATED, Settings
from mediad.model.base import invalid_params
from mediad.model.daemon.server import Limits
from mediad.text.documents import parse_document
from mediad.text.quoting import nearest

SYSTEM_CONFIG_DIR = Path("/etc/mediad")
SYSTEM_STATE_DIR = Path("/var/lib/mediad")
FILE_NAME = "mediad.toml"

_PREFIX = "MEDIAD_"
_LISTS = ("allowed_hosts", "allowed_origins")
_FIELDS = [*Settings.model_fields, *(f"limits.{name}" for name in Limits.model_fields)]

Layer = dict[str, Any]


def load_settings(
    flags: Mapping[str, object], environ: Mapping[str, str], *, simulated: bool = False
) -> Settings:
    """Gather the settings. `flags` may name the file as `config`.

    A simulated daemon keeps out of the real one's settings, profiles and state, unless told to.
    """
    config_dir, state_dir = _default_folders(environ)
    habit_dir = config_dir / "drivers"  # They describe drivers, so they hold for dumps too.
    if simulated:
        config_dir = state_dir = state_dir / SIMULATED
    named = flags.get("config") or environ.get(f"{_PREFIX}CONFIG")
    file = Path(str(named)) if named else config_dir / FILE_NAME
    layers: list[Layer] = [
        {"state_dir": state_dir, "profile_dir": None if simulated else config_dir / "profiles"},
        {"habit_dir": habit_dir, "video_dir": None if simulated else _video_folder(state_dir)},
        _from_file(file) if named or os.path.lexists(file) else {},
        *_from_environment(environ),
        *_from_flags(flags),
    ]
    limits = {name: value for layer in layers for name, value in layer.get("limits", {}).items()}
    merged = {name: value for layer in layers for name, value in layer.items()}
    return Settings.model_validate(merged | {"limits": limits})


def _default_folders(environ: Mapping[str, str]) -> tuple[Path, Path]:
    if os.geteuid() == 0 or environ.get("STATE_DIRECTORY") == str(SYSTEM_STATE_DIR):
        return SYSTEM_CONFIG_DIR, SYSTEM_STATE_DIR
    home = Path(environ.get("HOME") or os.path.expanduser("~"))
    config = Path(environ.get("XDG_CONFIG_HOME") or home / ".config")
    state = Path(environ.get("XDG_STATE_HOME") or home / ".local/state")
    return config / "mediad", state / "mediad"


def _video_folder(state_dir: Path) -> Path:
    socket = SYSTEM_SOCKET if state_dir == SYSTEM_STATE_DIR else default_socket()
    return Path(socket).with_name("video")


def _from_file(path: Path) -> Layer:
    try:
        values = _in_lower_case(parse_document(path.read_bytes(), path.name))
    except OSError as error:
        raise BadSettings(f"cannot read the settings file {path}: {error.strerror}") from None
    except ValueError as error:
        raise BadSettings(f"{path}: {error}") from None
    if values.pop("version", 1) not in (1, "1"):
        raise BadSettings(f"{path}: version: this mediad reads only version = 1")
    return _checked(values, str(path), folder=path.parent)


def _in_lower_case(table: dict[str, Any]) -> Layer:
    """Take `Token-File`, as a flag would be spelled, for `token_file`."""
    plain: Layer = {}
    for key, value in table.items():
        if (name := key.lower().replace("-", "_")) in plain:
            raise ValueError(f"{name}: it is set twice; remove one")
        plain[name] = _in_lower_case(value) if isinstance(value, dict) else value
    return plain


def _from_environment(environ: Mapping[str, str]) -> Iterator[Layer]:
    for field in _FIELDS:
        variable = _PREFIX + field.upper().replace(".", "_")
        if field != "limits" and (text := environ.get(variable, "").strip()):
            table, _, name = field.rpartition(".")
            values = {name: text.replace(",", " ").split() if name in _LISTS else text}
            yield _checked({table: values} if table else values, variable)


def _from_flags(flags: Mapping[str, object]) -> Iterator[Layer]:
    for name, value in flags.items():
        if name in Settings.model_fields and value is not None:
            yield _checked({name: value}, "--" + name.replace("_", "-"))


def _checked(values: Layer, source: str, folder: Path | None = None) -> Layer:
    """Validate what one source says by itself, so that an error can name the source."""
    try:
        settings = Settings.model_validate(values, context=folder)
    except ValidationError as error:
        problems = (_with_hint(**found) for found in invalid_params(error).data["errors"])
        raise BadSettings(f"{source}: {'; '.join(problems)}") from None
    layer = {name: getattr(settings, name) for name in values}
    return layer | {"limits": settings.limits.model_dump(exclude_unset=True)}


def _with_hint(path: str, message: str) -> str:
    is_unknown = path.partition("[")[0] not in _FIELDS
    near = nearest(path.removeprefix("limits."), _FIELDS) if is_unknown else []
    return f"{path}: {message}" + (f" (did you mean {near[0]}?)" if near else "")
