"""mediad install: make this mediad a systemd service."""

import argparse
import os
import subprocess
import sys
import sysconfig
from pathlib import Path

from mediad.cli import output, status
from mediad.daemon import installation

_HTTP_SOCKET = "mediad-http.socket"


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--http", action="store_true", help="also listen for HTTP, on 127.0.0.1:8080")
    add("--no-start", action="store_true", help="enable the service, but do not start it now")
    add("--root", metavar="DIR", type=Path, help="only write the files, under DIR, for an image")
    add("--remove", action="store_true", help="remove the service; settings and state stay")
    add("--json", action="store_true", help="print the files as JSON")


def run(args: argparse.Namespace) -> int:
    try:
        if not args.root:
            _check_system()
        elif args.http:
            raise ValueError(f"--root enables nothing; run systemctl --root enable {_HTTP_SOCKET}")
        files = _remove(args) if args.remove else _install(args)
    except (OSError, ValueError) as error:
        output.complain(str(error))
        return status.FAILED
    verb = "removed" if args.remove else "installed"
    if args.json:
        output.print_json({verb: [str(path) for path in files]})
    else:
        nothing = "nothing was installed" if args.remove else "the package has installed the files"
        for line in [f"{verb} {path}" for path in files] or [nothing]:
            output.say(line)
    return status.OK


def _check_system() -> None:
    if os.geteuid() != 0:
        raise ValueError(f"this needs root; run sudo {_executable()} install")
    if not Path("/run/systemd/system").is_dir():
        raise ValueError("systemd is not running here; --root DIR only writes the files")


def _install(args: argparse.Namespace) -> list[Path]:
    files = installation.install(args.root or Path("/"), _executable())
    if not args.root:
        sockets = ["mediad.socket", *([_HTTP_SOCKET] if args.http else [])]
        _call("systemd-sysusers", installation.SYSUSERS.name)
        _call("systemctl", "enable", "--quiet", "mediad.service", *sockets)  # It reloads, too.
        if not args.no_start:
            _call("systemctl", "stop", "--quiet", "mediad.service")  # Or it takes no new socket.
            _call("systemctl", "start", *sockets, "mediad.service")
    return files


def _remove(args: argparse.Namespace) -> list[Path]:
    if args.root:
        return installation.uninstall(args.root)
    if units := [x for x in installation.UNITS if Path("/", installation.UNIT_DIR, x).exists()]:
        _call("systemctl", "disable", "--quiet", "--now", *units)
    files = installation.uninstall(Path("/"))
    _call("systemctl", "daemon-reload")
    return files


def _executable() -> Path:
    for candidate in (Path(sys.argv[0]), Path(sysconfig.get_path("scripts"), "mediad")):
        if candidate.name == "mediad" and candidate.is_file():
            return candidate.resolve()
    raise ValueError("cannot find the mediad executable; install the package with pip first")


def _call(*command: str) -> None:
    if subprocess.run(command, stdout=sys.stderr).returncode:
        raise ValueError(f"`{' '.join(command)}` failed; see journalctl -u mediad")
