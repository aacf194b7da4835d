"""Watching a daemon's process for leaks."""

from pathlib import Path


def footprint(pid):
    """Count a process's open files and threads."""
    return {part: len(list(Path(f"/proc/{pid}/{part}").iterdir())) for part in ("fd", "task")}
