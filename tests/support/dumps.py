"""Dumps of real drivers' graphs: the bench's, and other people's boards where those are at hand."""

from pathlib import Path

OURS = Path(__file__).parents[1] / "boards"
# These belong to their authors, and so are not in the project.
THEIRS = Path(__file__).parents[3] / "shared" / "boards"
DUMPS = {path.stem: path for folder in (OURS, THEIRS) for path in sorted(folder.glob("*.txt"))}


def at_hand(names):
    """Return those of these dumps' names that can be tested here."""
    found = [name for name in names if name in DUMPS]
    assert len(found) == len(names) or not THEIRS.is_dir(), set(names) - set(found)
    assert found, "name one of the bench's boards too, so that every clone tests something"
    return found
