"""Device nodes for a board that is not this machine, as scripts look for them in /dev and /sys."""

import os
import re
from collections.abc import Iterable
from pathlib import Path

from mediad.text import Json
from mediad.text.spelling import kernel_bytes

_PLACES = re.compile(
    r"(?<![\w.])(?=/dev/(?:media|video|v4l-)|/sys/class/video4linux|/sys/bus/media/devices)"
)


class Nodes:
    """Puts them in a folder, and has the script and the stand-ins' answers name them there."""

    def __init__(self, root: Path, states: Iterable[Json], more: Iterable[str]) -> None:
        self._root = root
        for state in states:
            self._add(
                state["device"]["path"], "bus/media/devices", "model", state["device"]["model"]
            )
            for entity in state["topology"]["entities"]:
                self._add(entity["node"] or "", "class/video4linux", "name", entity["name"])
        for path in more:
            self._add(path)

    def moved(self, text: str) -> str:
        return _PLACES.sub(str(self._root), text)

    def original(self, word: str) -> str:
        """Undo that, and follow a link that the script has made."""
        if self._root.name in word and os.path.islink(path := word[word.index("/") :]):
            target = os.readlink(path)
            word = word if target == os.devnull else word.replace(path, target)
        return word.replace(str(self._root), "")

    def _add(self, path: str, kind: str = "", attribute: str = "", value: str = "") -> None:
        node = self._root / path.lstrip("/")
        if re.fullmatch(r"/dev/[\w-]+", path) and not node.is_symlink():
            node.parent.mkdir(parents=True, exist_ok=True)
            node.symlink_to(os.devnull)  # A character device that anyone may open.
            if kind:
                (folder := self._root / "sys" / kind / node.name).mkdir(parents=True)
                (folder / attribute).write_bytes(kernel_bytes(value) + b"\n")
