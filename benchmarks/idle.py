"""What a daemon costs while nobody calls it."""

import re
import time
from pathlib import Path

from benchmarks.measuring import Figure

SECONDS = 10


def idle_figures(what, pid):
    time.sleep(2)  # For nodes to be closed.
    before = _wake_ups(pid)
    time.sleep(SECONDS)
    wake_ups = _wake_ups(pid) - before
    yield resident(what, pid)
    yield Figure(f"{what}: wake-ups in {SECONDS} s", "", "", str(wake_ups), "none", not wake_ups)


def resident(what, pid, most=60):
    size = _status(Path(f"/proc/{pid}"), "VmRSS") * 1024 / 1e6
    return Figure(f"{what}: resident", "", "", f"{size:.1f} MB", f"at most {most} MB", size <= most)


def _wake_ups(pid):
    return sum(
        _status(task, "voluntary_ctxt_switches") for task in Path(f"/proc/{pid}/task").iterdir()
    )


def _status(process, field):
    return int(re.search(rf"^{field}:\s*(\d+)", (process / "status").read_text(), re.MULTILINE)[1])
