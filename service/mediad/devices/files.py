"""Replacing a file in the state folder, all of it or none."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from itertools import takewhile
from pathlib import Path


def write_whole(path: Path, content: bytes, *, private: bool = False, sync: bool = True) -> None:
    """After a crash `path` has its old content or the new; with `sync`, after a power cut too."""
    with drafted(path, content, private=private, sync=sync) as commit:
        commit()


@contextmanager
def drafted(
    path: Path, content: bytes, *, private: bool = False, sync: bool = True
) -> Iterator[Callable[[], None]]:
    """Write `content` beside `path`, and give the block a function that puts it in its place."""

    def commit() -> None:
        os.replace(draft, path)
        if sync:
            sync_folder(path.parent)

    for folder in reversed(list(takewhile(lambda folder: not folder.exists(), path.parents))):
        folder.mkdir(mode=0o700 if private else 0o750, exist_ok=True)
        sync_folder(folder.parent)
    draft = path.with_name(f".{path.name}.new")
    try:
        draft.unlink(missing_ok=True)  # Or it would keep the mode that it has.
        with open(draft, "xb", opener=partial(os.open, mode=0o600 if private else 0o666)) as file:
            with suppress(FileNotFoundError):
                draft.chmod(path.stat().st_mode)
            file.write(content)
            file.flush()
            if sync:
                os.fsync(file.fileno())
        yield commit
    finally:
        with suppress(OSError):
            draft.unlink()


def sync_folder(folder: Path) -> None:
    fd = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
    try:
        os.fsync(fd)
    finally:
        os.close(fd)
