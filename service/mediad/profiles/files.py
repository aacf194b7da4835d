"""Reading one profile's file. A fault in it is a finding, and never an exception."""

import os
import stat
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from pydantic import ValidationError

from mediad.model.base import invalid_params
from mediad.model.daemon.profiles import EdidFile, FileProblem, Profile, StoredProfile, check_name
from mediad.model.settings.edid import EdidSetting, check_edid
from mediad.text.documents import normalized, parse_document
from mediad.text.edid import read_edid
from mediad.text.encoding import decode_file
from mediad.text.lines import line_of, location_of
from mediad.text.quoting import printable

Origin = Literal["config", "state"]

MAX_FILE_BYTES = 4 << 20


@dataclass(frozen=True)
class ProfileFile:
    """A file as it was when it was read. It has either a `profile` or `problems`."""

    path: Path
    origin: Origin
    profile: Profile | None = None
    edids: tuple[EdidSetting, ...] = ()
    """What its `edid_files` held."""
    problems: tuple[FileProblem, ...] = ()
    hides: tuple[Path, ...] = ()

    @property
    def name(self) -> str:
        return printable(self.path.stem)

    @property
    def complaint(self) -> str:
        """Its problems, in one line."""
        return f"{printable(str(self.path))}: {'; '.join(map(str, self.problems))}"

    def says_the_same_as(self, other: "ProfileFile") -> bool:
        return all(getattr(self, x) == getattr(other, x) for x in ("profile", "edids", "problems"))

    def describe(self) -> StoredProfile:
        profile = self.profile
        return StoredProfile(
            name=self.name,
            path=printable(str(self.path)),
            origin=self.origin,
            device=profile.device if profile else None,
            auto=profile.auto if profile else False,
            description=profile.description if profile else "",
            problems=list(self.problems),
            hides=[printable(str(path)) for path in self.hides],
            profile=profile,
        )


def read_profile(path: Path, origin: Origin) -> ProfileFile:
    """Read a profile, and the EDID files that it names."""
    try:
        check_name(path.stem)
        content = _read(path)
    except ValueError as error:
        return ProfileFile(path, origin, problems=(FileProblem(message=str(error)),))
    return parse_profile(content, path, origin)


def parse_profile(content: bytes, path: Path, origin: Origin) -> ProfileFile:
    """Make of `content` what `read_profile` would, if it were at `path`."""
    file = ProfileFile(path, origin)
    try:
        profile = Profile.model_validate(normalized(parse_document(content, path.name)))
    except ValidationError as error:
        found = {x["path"]: x["message"] for x in invalid_params(error).data["errors"]}
        if "upgrade" in found.get("version", ""):  # Then the rest may well be right.
            found = {"version": found["version"]}
        return replace(file, problems=_located(found, content))
    except ValueError as error:
        return replace(file, problems=(_syntax_problem(str(error)),))
    edids = []
    for index, named in enumerate(profile.edid_files):
        try:
            edids.append(_edid_setting(named, path.parent))
        except ValueError as error:
            found = {f"edid_files[{index}].file": f"{named.file}: {error}"}
            return replace(file, problems=_located(found, content))
    return replace(file, profile=profile, edids=tuple(edids))


def _read(path: Path) -> bytes:
    try:
        # Opening a pipe would wait for its writer.
        with open(path, "rb", opener=lambda name, x: os.open(name, x | os.O_NONBLOCK)) as file:
            if not stat.S_ISREG(os.fstat(file.fileno()).st_mode):
                raise ValueError("this is not a regular file")
            content = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise ValueError(f"cannot read it: {error.strerror}") from None
    if len(content) > MAX_FILE_BYTES:
        raise ValueError(f"it is larger than {MAX_FILE_BYTES >> 20} MiB")
    return content


def _edid_setting(named: EdidFile, folder: Path) -> EdidSetting:
    edid = read_edid(_read(folder / named.file))
    if not edid:
        raise ValueError("it is empty")
    check_edid(edid)
    return EdidSetting(**named.model_dump(exclude={"file"}), edid=edid.hex())


def _syntax_problem(message: str) -> FileProblem:
    """Take apart "line 3, column 7: ..." and "line 3 is not ..."."""
    word, number, rest = [*message.split(" ", 2), "", ""][:3]
    if word != "line":
        return FileProblem(message=message)
    rest = rest if number.endswith((",", ":")) else f"it {rest}"
    return FileProblem(line=int(number.rstrip(",:")), message=rest)


def _located(messages: dict[str, str], content: bytes) -> tuple[FileProblem, ...]:
    text = decode_file(content)
    return tuple(
        FileProblem(line=line_of(text, location_of(field)), field=field or None, message=message)
        for field, message in messages.items()
    )
