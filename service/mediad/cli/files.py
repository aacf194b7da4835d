"""The files that commands read and write."""

import os
import sys
from collections.abc import Iterator
from contextlib import suppress

from mediad.cli import devices, output
from mediad.cli.status import BadInput
from mediad.model.errors import Ambiguous, InvalidParams, MediadError
from mediad.text import Json
from mediad.text.documents import normalized, parse_document
from mediad.text.encoding import decode_document
from mediad.text.quoting import listed, suggestion

_MOST_BYTES = 8 << 20
_PLAIN_PROFILE = {"version", "device", "description", "auto", "priority", "config"}


def read_file(path: str) -> bytes:
    """Read a file, or standard input for "-"."""
    try:
        if path == "-":
            content = sys.stdin.buffer.read(_MOST_BYTES + 1)
        else:
            with open(path, "rb") as file:
                content = file.read(_MOST_BYTES + 1)
    except OSError as error:
        raise BadInput(f"cannot read {path}: {error.strerror}") from None
    if len(content) > _MOST_BYTES:
        raise BadInput(f"{name_of(path)} is over {_MOST_BYTES >> 20} MiB; is it the right file?")
    return content


def write_file(path: str, content: bytes) -> None:
    """Write a file, or standard output for "-"."""
    if path == "-":
        sys.stdout.flush()
        sys.stdout.buffer.write(content)
        return
    try:
        with open(path, "wb") as file:
            file.write(content)
    except OSError as error:
        raise BadInput(f"cannot write {path}: {error.strerror}") from None


def name_of(path: str) -> str:
    return "standard input" if path == "-" else path


def edid(path: str, *, fix_checksums: bool = False) -> bytes:
    """Return the sound EDID that a file holds or, if there is no such file, a ready-made one."""
    from mediad.text import edid, ready_edids  # Few commands need them.

    if path != "-" and not os.path.lexists(path):
        if ready := ready_edids.ready_made(path):
            return ready
        if "/" not in path and "." not in path:
            hint = suggestion(path, ready_edids.NAMES)
            raise BadInput(f"cannot read {path}: it is no file and no ready-made EDID; {hint}")
    try:
        if not (given := edid.read_edid(read_file(path))):
            raise BadInput(f"{name_of(path)} is empty; to remove the EDID, use --clear")
        sound = edid.with_checksums(given) if fix_checksums else given
        edid.check_edid(sound)
    except ValueError as error:
        raise BadInput(f"{name_of(path)}: {error}") from None
    for index, (old, new) in enumerate(zip(edid.blocks(given), edid.blocks(sound), strict=True)):
        if old != new:
            output.complain(
                f"mended the checksum of block {index}: {old[-1]:#04x} is now {new[-1]:#04x}"
            )
    return sound


class ConfigFile:
    """A config in JSON or TOML: bare, or as the `config` of a saved result or of a profile."""

    def __init__(self, path: str, *, or_profile: bool = False) -> None:
        self._name = name_of(path)
        self._content = read_file(path)
        try:
            self.document: Json = normalized(parse_document(self._content, path))
        except ValueError as error:
            raise BadInput(f"{self._name}: {error}") from None
        document = self.document
        is_profile = "version" in document and document.keys() & {"device", "plan", "edid_files"}
        more = [key for key, value in document.items() if value and key not in _PLAIN_PROFILE]
        if is_profile and more and not or_profile:
            raise BadInput(
                f"{self._name} is a profile with more than a config ({listed(more)}); put it in "
                "the daemon's profile folder, then run `mediad profile reload` and "
                "`mediad profile apply NAME`"
            )
        self.device = str(document["device"]) if is_profile and "device" in document else None
        self._root = ("config",) if "config" in document else ()
        self.config: Json = document.get("config", {} if is_profile else document)
        if not (self.config or (is_profile and or_profile)) or not isinstance(self.config, dict):
            raise BadInput(f"{self._name} holds no config; `mediad snapshot` prints one")
        self._check_values()

    def send(self, method: str, selector: str | None, **params: object) -> Json:
        """Call a method with this config, on the device that it fits unless one is named."""
        selector = self.device if selector is None else selector
        try:
            with devices.open_device(selector, *devices.entities_in(self.config)) as device:
                return device.call(method, config=self.config, **params)
        except Ambiguous as error:
            raise self.locate(self._fault(error.data.get("candidates")) or error) from None
        except MediadError as error:
            raise self.locate(error) from None

    def _fault(self, candidates: object) -> InvalidParams | None:
        """A config may fit several devices only because an item lacks its entity."""
        if isinstance(candidates, list) and isinstance(candidates[0], str):
            with suppress(MediadError), devices.open_device(candidates[0]) as device:
                try:
                    device.call("pipeline.diff", config=self.config)
                except InvalidParams as error:
                    return error
        return None

    def locate(self, error: MediadError) -> MediadError:
        """Add to one of the daemon's errors where in this file the fault is."""
        if isinstance(error, InvalidParams) and "errors" in error.data:
            faults = [(x["path"].partition(".")[2], x["message"]) for x in error.data["errors"]]
            lines = (f"{self._place(path)}: {path or 'config'}: {text}" for path, text in faults)
            error.message = "\n".join(lines)
        elif isinstance(step := error.data.get("step"), str):
            error.message = f"{self._place(step)}: {error.message}"
        elif "entity" in error.data:
            for path, value in _leaves(self.config):
                if path.endswith(".entity") and value == error.data["entity"]:
                    error.message = f"{self._place(path)}: {error.message}"
                    break
        return error

    def _check_values(self) -> None:
        """TOML's dates, and the NaN of both formats, could not even be sent."""
        for path, value in _leaves(self.config):
            is_finite = isinstance(value, float) and abs(value) < float("inf")
            if not (is_finite or value is None or isinstance(value, str | int)):
                raise BadInput(f"{self._place(path)}: {path}: no setting takes the value {value}")

    def _place(self, path: str) -> str:
        from mediad.text.lines import line_of, location_of

        line = line_of(decode_document(self._content), [*self._root, *location_of(path)])
        return f"{self._name}: line {line}"


def _leaves(config: Json) -> Iterator[tuple[str, object]]:
    """Yield each plain value with its path, such as `formats[0].pad`."""
    waiting = list(reversed(config.items()))
    while waiting:
        path, value = waiting.pop()
        if isinstance(value, dict):
            waiting += [(f"{path}.{key}", item) for key, item in value.items()][::-1]
        elif isinstance(value, list):
            waiting += [(f"{path}[{index}]", item) for index, item in enumerate(value)][::-1]
        else:
            yield path, value
