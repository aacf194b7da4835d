"""Build each layer of the guest once, and keep it under a hash of what went into it."""

import fcntl
import hashlib
import os
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

HERE = Path(__file__).resolve().parent
PROJECT = HERE.parents[1]
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "mediad-guest"


class GuestError(Exception):
    """The guest could not be built, did not finish, or its kernel complained."""


def run(*command: str | Path, **options) -> str:
    """Return a command's output, which is shown only if it fails."""
    done = subprocess.run(
        command,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
        **options,
    )
    if done.returncode:
        raise GuestError(f"{command[0]} exited with status {done.returncode}:\n{done.stdout}")
    return done.stdout


@contextmanager
def locked(name: str) -> Iterator[Path]:
    """Hold an entry of the cache against other runs, and yield its path."""
    CACHE.mkdir(parents=True, exist_ok=True)
    with open(CACHE / f"{name}.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield CACHE / name


def digest(*inputs: str | bytes) -> str:
    """Return a short hash that changes when any input does."""
    return hashlib.sha256(repr(inputs).encode()).hexdigest()[:12]


def layer(name: str, inputs: list[str | bytes], build: Callable[[Path], object]) -> Path:
    """Return the folder that `build` fills. It only gets its name once it is complete."""
    with locked(f"{name}-{digest(*inputs)}") as folder:
        if not folder.exists():
            print(f"guest: building {name}...", file=sys.stderr, flush=True)
            started = time.monotonic()
            partial = folder.with_suffix(".partial")
            shutil.rmtree(partial, ignore_errors=True)  # What a failed build left.
            partial.mkdir()
            build(partial)
            partial.rename(folder)
            print(f"guest: built {name} in {time.monotonic() - started:.0f} s", file=sys.stderr)
        return folder
