"""The shell that runs a script, and the stand-ins that it finds first."""

import json
import os
import re
import select
import shlex
import shutil
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from mediad.cli.status import BadInput
from mediad.mediactl import programs
from mediad.mediactl.shell import Command

_RECORDED = (*programs.SETTING, *programs.CAPTURING, *programs.HARDWARE)
_HELPERS = {
    "sleep": "",  # There is no hardware to wait for.
    "usleep": "",
    # The real one would bring its own PATH, and root's rights.
    "sudo": """while case $1 in -[ugpC]) shift;; -*) ;; *) false;; esac; do shift; done
[ $# = 0 ] || exec env "$@\"""",
}
_HELPERS["doas"] = _HELPERS["sudo"]
_FOLDERS = ("/bin", "/sbin", "/usr/bin", "/usr/sbin", "/usr/local/bin", "/usr/local/sbin", ".")
_BY_PATH = re.compile(
    r"""(?:"?\$\{?\w+\}?"?|"?\$\([^()\n]{0,200}\)"?|(?<![\w./~+-])[\w.~+-]*+)(?:/[\w.+-]++(?=/))*+/"""
    rf"""({"|".join(map(re.escape, (*programs.SETTING, "gst-launch-1.0", "sudo")))})(?![\w./-])"""
)
_SHELLS = re.compile(r"(?:.*/)?(?:env|a?sh|[bd]ash|ksh|busybox)")
_MOST_COMMANDS = 5000


class Answer(NamedTuple):
    """What a stand-in prints and returns."""

    status: int = 0
    output: str = ""
    errors: str = ""


def run_script(
    folder: Path, text: str, words: list[str], seconds: float, answer: Callable[[Command], Answer]
) -> str | None:
    """Run `text` as the script and arguments in `words`. Return why, if it did not end well."""
    stand_ins = _install(folder)
    environment = os.environ | {"PATH": f"{stand_ins}:{os.environ.get('PATH', os.defpath)}"}
    environment["BASH_ENV"] = str(folder / "functions")
    with socket.socket(socket.AF_UNIX) as listener:
        try:
            listener.bind(str(folder / "socket"))
            listener.listen(64)
            # What it prints is not part of the profile.
            script = subprocess.Popen(
                _command(folder, text, words), env=environment, stdout=2, start_new_session=True
            )
        except OSError as error:
            raise BadInput(f"cannot run {words[0]}: {error}") from None
        try:
            return _serve(listener, script, seconds, answer)
        finally:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(script.pid, signal.SIGKILL)
            script.wait()


def _install(folder: Path) -> Path:
    (stand_ins := folder / "bin").mkdir()
    client = [sys.executable, "-IS", Path(__file__).with_name("client.py"), folder / "socket"]
    bodies = {x: f'exec {shlex.join(map(str, client))} {x} "$@"' for x in _RECORDED} | _HELPERS
    for name, body in bodies.items():
        (stand_ins / name).write_text(f"#!/bin/sh\n{body}\n")
        (stand_ins / name).chmod(0o700)
    if not (os.access(stand_ins / "sudo", os.X_OK) and re.fullmatch(r"[\w./+-]+", str(folder))):
        # The shell would pass them over, and run the real programs.
        raise BadInput(
            f"stand-ins cannot be run from {folder.parent}; set TMPDIR to another folder"
        )
    # For the files that a script reads in or runs, whose text is not ours to change.
    names = (*programs.SETTING, "sudo")
    functions = (
        f'{x}/{name}() {{ {stand_ins}/{name} "$@"; }}\n' for x in _FOLDERS for name in names
    )
    (folder / "functions").write_text("".join(functions))
    return stand_ins


def _command(folder: Path, text: str, words: list[str]) -> list[str]:
    """Save a copy that cannot get past the stand-ins by a path, and return how to run it."""
    copy, stand_ins = folder / "script", folder / "bin"

    def by_stand_in(path: re.Match[str]) -> str:
        return '"' * (path[0].count('"') % 2) + f"{stand_ins}/{path[1]}"

    text = _BY_PATH.sub(by_stand_in, text)
    interpreter = text[2:].partition("\n")[0].split() if text.startswith("#!") else []
    if not all(_SHELLS.fullmatch(word) or word.startswith("-") for word in interpreter):
        copy.write_text(text, "utf-8")
        return [*interpreter, str(copy), *words[1:]]
    text = re.sub(r"""(?<![\w$])PATH=(?=[^\s;])""", f"PATH={stand_ins}:", text)
    copy.write_text(re.sub(r"\$BASH_SOURCE\b|\$\{BASH_SOURCE(?:\[0\])?(?=\W)", _own, text), "utf-8")
    if not (bash := shutil.which("bash")):
        return ["sh", "-c", f". {copy}", *words]
    tell_line = f"[[ ${{BASH_SOURCE-}} != {copy} ]] || export MEDIAD_LINE=$LINENO"
    return [bash, "-c", f"set -T; trap {shlex.quote(tell_line)} DEBUG; . {copy}", *words]


def _own(variable: re.Match[str]) -> str:
    """$0 is still the script's own name, beside which it looks for its files."""
    return "${0" if "{" in variable[0] else "${0}"


def _serve(
    listener: socket.socket,
    script: subprocess.Popen[bytes],
    seconds: float,
    answer: Callable[[Command], Answer],
) -> str | None:
    deadline, count = time.monotonic() + seconds, 0
    while (status := script.poll()) is None:
        if (left := deadline - time.monotonic()) <= 0:
            return f"was stopped after {seconds:g} s; --timeout gives it longer"
        if not select.select([listener], [], [], min(left, 0.02))[0]:
            continue
        if (count := count + 1) > _MOST_COMMANDS:
            return f"was stopped after {_MOST_COMMANDS} commands"
        with listener.accept()[0] as connection, suppress(OSError, json.JSONDecodeError):
            connection.settimeout(left)
            words, folder, line, given = json.loads(connection.makefile().readline())
            command = Command(int(line) if line.isdigit() else 0, words, folder=folder)
            command.input = None if given is None else bytes.fromhex(given)
            connection.sendall(json.dumps(answer(command)).encode())
    return f"ended with status {status}" if status else None
