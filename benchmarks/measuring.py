"""Interleaved runs, and the table row that states their ratio."""

import json
import os
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import NamedTuple

from tests.support.wire import eventually

HEADING = "| Measure | mediad | Against | Result | Target | Met |\n" + "| --- " * 6 + "|"
MEDIAD = [sys.executable, "-m", "mediad"]
SCRIPTS = Path(sys.executable).parent

run = partial(subprocess.run, check=True, stdout=subprocess.DEVNULL)


class Figure(NamedTuple):
    measure: str
    ours: str
    theirs: str
    result: str
    target: str
    met: bool

    def __str__(self):
        return f"| {' | '.join(self[:-1])} | {'yes' if self.met else '**no**'} |"


def duration(seconds):
    return f"{seconds * 1e6:.0f} µs" if seconds < 1e-3 else f"{seconds * 1e3:.1f} ms"


def faster(measure, ours, theirs, times):
    ratio = theirs / ours
    return Figure(
        measure,
        duration(ours),
        duration(theirs),
        f"{ratio:.1f} times faster",
        f"at least {times}",
        ratio >= times,
    )


def at_most(measure, ours, theirs, times, show=duration):
    ratio = ours / theirs
    return Figure(
        measure, show(ours), show(theirs), f"{ratio:.2f} times", f"at most {times}", ratio <= times
    )


def timings(action, count):
    seconds = []
    for _ in range(count):
        began = time.perf_counter()
        action()
        seconds.append(time.perf_counter() - began)
    return seconds


def interleaved(*actions, rounds, count=1):
    """Run the actions in turn, `count` times each, for `rounds`. Return each one's median."""
    samples = [[] for _ in actions]
    for round_ in range(rounds + 1):
        for action, seconds in zip(actions, samples, strict=True):
            measured = timings(action, count)
            if round_:  # The first warms up.
                seconds += measured
    return [statistics.median(seconds) for seconds in samples]


@contextmanager
def one_core():
    """Pin this process and its new children: waking another core can outweigh a short call."""
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


def request(method, **params):
    return {"jsonrpc": "2.0", "id": 1, "method": method, "params": params}


def round_trip(path, message):
    """Return an action that sends `message` on one open connection, and waits for the reply."""
    sock = socket.socket(socket.AF_UNIX)
    sock.connect(str(path))
    line, replies = json.dumps(message).encode() + b"\n", sock.makefile("rb")

    def action():
        sock.sendall(line)
        reply = replies.readline()
        assert reply and b'"error":{' not in reply, reply
        return reply

    return action


@contextmanager
def server(*command, **options):
    """Run a command that listens on the socket given as its last argument. Yield both."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "socket")
        words = [str(word).format(folder=folder) for word in (*command, path)]
        with subprocess.Popen(words, **{"stderr": subprocess.DEVNULL} | options) as process:
            try:
                eventually(lambda: _is_listening(path))
                yield process, path
            finally:
                process.terminate()


def daemon(*flags, **options):
    return server(*MEDIAD, "serve", *flags, "--state-dir", "{folder}", "--socket", **options)


def write_profile(folder, device, plan):
    profile = {"version": 1, "device": device, "auto": True, "plan": plan}
    Path(folder, "camera.json").write_text(json.dumps(profile))


def until_applied(process):
    """Wait for a daemon to log its profile. Asking it would give it other work to do."""
    line = next(line for line in process.stderr if b"profile.apply" in line)
    assert line.endswith(b'"camera"\n'), line


def _is_listening(path):
    with socket.socket(socket.AF_UNIX) as sock:
        return sock.connect_ex(str(path)) == 0
