"""The two folders of profiles. Everything here blocks.

A name means the first of its files: in the configuration folder before the state folder, and TOML
before JSON. The API writes only to the state folder.
"""

import errno
import logging
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from mediad.devices.files import drafted, sync_folder, write_whole
from mediad.model.daemon.profiles import Profile
from mediad.model.errors import DeviceError, InvalidParams, ReadOnly, Rejected, Unsupported
from mediad.model.files import MAX_FILE_BYTES
from mediad.profiles.files import (
    Origin,
    ProfileFile,
    parse_profile,
    read_profile,
)
from mediad.text.encoding import decode_document
from mediad.text.quoting import printable, quoted

log = logging.getLogger(__name__)

_SUFFIXES = (".toml", ".json")


@dataclass(frozen=True)
class Draft:
    """A profile that is ready to be written."""

    profile: Profile
    file: ProfileFile
    """What it will read as."""
    content: bytes
    old_content: bytes | None

    @contextmanager
    def written(self) -> Iterator[Callable[[], None]]:
        """Write it beside its place, and give the block a function that puts it there for good."""
        with ExitStack() as stack:
            try:
                commit = stack.enter_context(drafted(self.file.path, self.content))
            except OSError as error:
                raise _file_error("save", self.file.path, error) from None
            yield partial(self._commit, commit)

    def _commit(self, commit: Callable[[], None]) -> None:
        path = self.file.path
        try:
            commit()
        except OSError as error:
            with suppress(OSError):  # If only syncing the folder failed, the new file is in place.
                if self.old_content is None:
                    path.unlink()
                elif path.read_bytes() != self.old_content:
                    write_whole(path, self.old_content)
            raise _file_error("save", path, error) from None


class ProfileStore:
    """Finds, saves and deletes profiles' files. Either folder may be missing."""

    def __init__(self, config_folder: Path | None, state_folder: Path | None) -> None:
        self._folders: dict[Origin, Path | None] = {"config": config_folder, "state": state_folder}

    def read_all(self) -> dict[str, ProfileFile]:
        return {file.name: file for file in map(_read_first, self._find().values())}

    def read(self, name: str) -> ProfileFile | None:
        found = self._find().get(name)
        return _read_first(found) if found else None

    def save(self, name: str, profile: Profile) -> ProfileFile:
        """Write a profile for good, or else leave its old file as it is."""
        draft = self.draft(name, profile)
        with draft.written() as commit:
            commit()
        return draft.file

    def draft(self, name: str, profile: Profile) -> Draft:
        """Work out a profile's file, or raise why it cannot be saved. Nothing is written."""
        folder = self._folders["state"]
        if folder is None:
            raise Unsupported("this daemon has no state folder; start it with --state-dir")
        old = self.read(name)
        if old:
            _require_saved(old, "edit that file, or save under another name")
            if old.problems:
                why = "mend or delete it, or save under another name"
                raise Rejected(f"not overwriting the broken {old.complaint}; {why}", profile=name)
        path = old.path if old else folder / f"{name}.toml"
        try:
            old_content = path.read_bytes() if old else None
        except OSError as error:
            raise _file_error("save", path, error) from None
        content, file = _rendered(profile, path, decode_document(old_content or b""))
        return Draft(profile, replace(file, hides=old.hides if old else ()), content, old_content)

    def delete(self, file: ProfileFile) -> None:
        """Remove a saved profile, with any file that would take its place."""
        _require_saved(file, "remove that file, and reload")
        try:
            for path in (*file.hides, file.path):
                path.unlink(missing_ok=True)
            sync_folder(file.path.parent)
        except OSError as error:
            raise _file_error("delete", file.path, error) from None

    def _find(self) -> dict[str, list[tuple[Path, Origin]]]:
        found = defaultdict(list)
        for origin, folder in self._folders.items():
            for path in _profiles_in(folder) if folder else ():
                found[printable(path.stem)].append((path, origin))
        return found


def _profiles_in(folder: Path) -> list[Path]:
    try:
        paths = [path for path in folder.iterdir() if not path.name.startswith(".")]
    except OSError as error:
        if error.errno != errno.ENOENT:
            log.warning("cannot read the profiles in %s: %s", folder, error.strerror)
        return []
    return [path for suffix in _SUFFIXES for path in sorted(paths) if path.suffix.lower() == suffix]


def _read_first(found: list[tuple[Path, Origin]]) -> ProfileFile:
    return replace(read_profile(*found[0]), hides=tuple(path for path, _ in found[1:]))


def _require_saved(file: ProfileFile, advice: str) -> None:
    if file.origin == "config":
        where = f"{printable(str(file.path))}, in the configuration folder"
        raise ReadOnly(f"{quoted(file.name)} is {where}; {advice}", profile=file.name)


def _rendered(profile: Profile, path: Path, old: str) -> tuple[bytes, ProfileFile]:
    """Return text that is known to read back as `profile`, and what it reads as."""
    from mediad.profiles.rendering import renderings  # Brings in tomlkit.

    problems = {"": "the profile cannot be written so that it reads back the same"}
    for text in renderings(profile, path.suffix, old):
        content = text.encode(errors="replace")
        if len(content) > MAX_FILE_BYTES:
            raise InvalidParams.at({"config": "the profile is too large for a file"})
        file = parse_profile(content, path, "state")
        if file.profile == profile:
            return content, file
        problems = {x.field: x.message for x in file.problems if x.field} or problems
    raise InvalidParams.at(problems)


def _file_error(action: str, path: Path, error: OSError) -> DeviceError:
    return DeviceError(
        f"cannot {action} {printable(str(path))}: {error.strerror}; "
        "see that the state folder is writable and has room",
        errno=errno.errorcode.get(error.errno or 0),
    )
