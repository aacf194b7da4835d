"""Reading one profile's file. A fault in it is a finding, and never an exception."""

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from mediad.model.daemon.profiles import EdidFile, Profile, StoredProfile, check_name
from mediad.model.files import FileProblem, located, parse_model, read_file
from mediad.model.settings.edid import EdidSetting
from mediad.text.edid import check_edid, read_edid, with_checksums
from mediad.text.quoting import printable
from mediad.text.ready_edids import ready_made

Origin = Literal["config", "state"]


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
        content = read_file(path)
    except ValueError as error:
        return ProfileFile(path, origin, problems=(FileProblem(message=str(error)),))
    return parse_profile(content, path, origin)


def parse_profile(content: bytes, path: Path, origin: Origin) -> ProfileFile:
    """Make of `content` what `read_profile` would, if it were at `path`."""
    file = ProfileFile(path, origin)
    profile = parse_model(Profile, content, path.name)
    if not isinstance(profile, Profile):
        return replace(file, problems=profile)
    edids = []
    for index, named in enumerate(profile.edid_files):
        try:
            edids.append(_edid_setting(named, path.parent))
        except ValueError as error:
            found = {f"edid_files[{index}].file": f"{named.file}: {error}"}
            return replace(file, problems=located(found, content))
    return replace(file, profile=profile, edids=tuple(edids))


def _edid_setting(named: EdidFile, folder: Path) -> EdidSetting:
    path = folder / named.file
    ready = None if os.path.lexists(path) else ready_made(named.file)
    if not (edid := ready or read_edid(read_file(path))):
        raise ValueError("it is empty")
    check_edid(with_checksums(edid) if named.fix_checksums else edid)
    return EdidSetting(**named.model_dump(exclude={"file"}), edid=edid.hex())
