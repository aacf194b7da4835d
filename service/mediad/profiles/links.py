"""A name that lasts: a link, named after each applied profile, to the video node of its plan."""

import logging
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from mediad.text.quoting import printable

log = logging.getLogger(__name__)


class VideoLinks:
    """Every symbolic link in `folder` is ours, so those that a killed daemon left are removed."""

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder
        self._nodes: dict[str, str] = {}
        with suppress(OSError):
            for path in folder.iterdir() if folder else ():
                if path.is_symlink():
                    path.unlink()

    def update(self, nodes: Mapping[str, list[str]]) -> None:
        """Take each profile's nodes. On several devices, it stays with the one that it has."""
        old = self._nodes
        self._nodes = {
            name: old[name] if old.get(name) in found else found[0] for name, found in nodes.items()
        }
        for name in old.keys() | self._nodes.keys():
            if self._folder and old.get(name) != self._nodes.get(name):
                _point(self._folder / name, self._nodes.get(name))


def _point(link: Path, node: str | None) -> None:
    try:
        if link.is_symlink():
            link.unlink()
        if node:
            link.parent.mkdir(parents=True, exist_ok=True)
            link.symlink_to(node)
    except OSError as error:
        log.warning("cannot update the link %s: %s", printable(str(link)), error.strerror)
