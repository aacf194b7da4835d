"""One daemon to a state folder: two would overwrite each other's profiles and undo records."""

import fcntl
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import chain, count
from pathlib import Path

from mediad.daemon.errors import CannotStart
from mediad.text.quoting import printable

_NOTE = ".daemon"


@contextmanager
def state_lock(folder: Path | None, socket_path: str) -> Iterator[None]:
    """Lock the folder itself, which needs no room on its disk. The kernel ends that if we die."""
    with ExitStack() as stack:
        with suppress(OSError):  # With no folder to write to, a camera must still come up.
            if folder:
                folder.mkdir(mode=0o750, parents=True, exist_ok=True)
                stack.callback(os.close, fd := os.open(folder, os.O_RDONLY | os.O_DIRECTORY))
                _lock(fd, folder)
                stack.callback(_remove, folder / _NOTE)
                (folder / _NOTE).write_text(f"pid {os.getpid()}, on {printable(socket_path)}")
        yield


@contextmanager
def spare_state_lock(folder: Path, socket_path: str) -> Iterator[Path]:
    """Lock the first of FOLDER, FOLDER-2 and so on that is free."""
    with ExitStack() as stack:
        for spare in chain([folder], (Path(f"{folder}-{number}") for number in count(2))):
            with suppress(CannotStart):
                stack.enter_context(state_lock(spare, socket_path))
                break
        yield spare


def _lock(fd: int, folder: Path) -> None:
    try:
        fcntl.flock(fd, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        first = "another daemon"
        with suppress(OSError, ValueError):
            first += f" ({printable((folder / _NOTE).read_text()[:200])})"
        why = f"{first} is using the state folder {folder}"
        raise CannotStart(f"{why}; stop it, or give this one its own with --state-dir") from None


def _remove(note: Path) -> None:
    with suppress(OSError):
        note.unlink()
