"""What the commands that run a job in a guest have in common."""

import argparse
import os
import shlex
import shutil
import signal
import sys
from collections.abc import Callable
from pathlib import Path

from tests.guest.cache import PROJECT, GuestError

GUEST_FAILED = 125
INTERRUPTED = 130
HOST_TOOLS = ["bwrap", "mkfs.ext4", "mmdebstrap", "rsync", "zstd"]


def job_parser(program: str, description: str) -> argparse.ArgumentParser:
    """Return a parser with the options that every job has."""
    parser = argparse.ArgumentParser(prog=program, description=description, allow_abbrev=False)
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument("--run", metavar="COMMAND", help="run a shell command instead of pytest")
    mode.add_argument("--shell", action="store_true", help="open a shell instead of pytest")
    option = parser.add_argument
    option("--out", type=Path, metavar="DIR", help="share this folder, writable, as /out")
    option("--timeout", type=float, metavar="SECONDS", default=1500, help="default: %(default)s")
    return parser


def parse(parser: argparse.ArgumentParser) -> argparse.Namespace:
    """Return the options, with the arguments that are left for pytest as `pytest`."""
    options, left = parser.parse_known_args()
    if left and (options.run or options.shell):
        parser.error(f"unrecognized arguments: {shlex.join(left)}")
    options.pytest = [argument.removeprefix(f"{PROJECT}/") for argument in left]
    if options.shell:
        options.run, options.timeout = "bash", None
    return options


def job_command(options: argparse.Namespace, paths: str, *pytest_options: str) -> str:
    """Return the command that was asked for. pytest uses `paths` only if no path is named."""
    defaults = ["-o", f"testpaths={paths}", "-p", "no:cacheprovider", *pytest_options]
    return options.run or shlex.join(["pytest", *defaults, *options.pytest])


def exit_status(work: Callable[[], int], tools: list[str]) -> int:
    """Do work that needs guests and these tools of the host, and return how it ended."""
    # Unwind on SIGTERM as on Ctrl-C, so that neither QEMU nor its disks are left behind.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        _check_host([*HOST_TOOLS, *tools])
        return work()
    except GuestError as error:
        print(f"guest: {error}", file=sys.stderr)
        return GUEST_FAILED
    except KeyboardInterrupt:
        return INTERRUPTED


def _check_host(tools: list[str]) -> None:
    if os.geteuid():
        raise GuestError("building a Debian tree needs root: run this again with sudo")
    if missing := [tool for tool in tools if not shutil.which(tool)]:
        raise GuestError(
            f"cannot find {', '.join(missing)}: install the packages in tests/*/host-packages.txt"
        )
