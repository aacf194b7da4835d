"""Run tests on a real kernel, in a Debian 13 guest that is built on first use and then cached.

Other arguments go to pytest. Without a path, it runs tests/contract and tests/guest/suite.
The exit status is that of pytest or the command, or 125 if the guest itself failed.
"""

import argparse
import os
import shlex
import shutil
import signal
import sys
from pathlib import Path

from tests.guest.cache import HERE, PROJECT, GuestError
from tests.guest.machine import Job, run_job

GUEST_FAILED = 125
INTERRUPTED = 130
HOST_TOOLS = ["bwrap", "mkfs.ext4", "mmdebstrap", "qemu-system-x86_64", "rsync", "zstd"]


def parse_arguments() -> tuple[argparse.Namespace, list[str]]:
    """Return our own options, and the arguments that are left for pytest."""
    parser = argparse.ArgumentParser(
        prog="python -m tests.guest", description=__doc__, allow_abbrev=False
    )
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument("--run", metavar="COMMAND", help="run a shell command instead of pytest")
    mode.add_argument("--shell", action="store_true", help="open a shell instead of pytest")
    option = parser.add_argument
    option("--systemd", action="store_true", help="boot systemd, and test tests/guest/systemd")
    option("--out", type=Path, metavar="DIR", help="share this folder, writable, as /out")
    option("--driver", type=Path, metavar="DIR", default=HERE / "driver", help="test driver source")
    option("--timeout", type=float, metavar="SECONDS", default=1500, help="default: %(default)s")
    options, pytest_arguments = parser.parse_known_args()
    if pytest_arguments and (options.run or options.shell):
        parser.error(f"unrecognized arguments: {shlex.join(pytest_arguments)}")
    if not (options.driver / "Kbuild").is_file():
        parser.error(f"{options.driver} holds no driver: it has no Kbuild file")
    return options, pytest_arguments


def pytest_command(arguments: list[str], systemd: bool) -> str:
    """Return the command line of pytest, which uses `testpaths` only if no path is named."""
    paths = "tests/guest/systemd" if systemd else "tests/contract tests/guest/suite"
    defaults = ["-o", f"testpaths={paths}", "-p", "no:cacheprovider"]
    inside = [argument.removeprefix(f"{PROJECT}/") for argument in arguments]
    return shlex.join(["pytest", *defaults, *inside])


def check_host() -> None:
    """Say what the host lacks before any work starts."""
    if os.geteuid():
        raise GuestError("building a Debian tree needs root: run this again with sudo")
    if missing := [tool for tool in HOST_TOOLS if not shutil.which(tool)]:
        raise GuestError(
            f"cannot find {', '.join(missing)}: install the packages in {HERE}/host-packages.txt"
        )


def main() -> int:
    """Run the job that the command line describes."""
    options, pytest_arguments = parse_arguments()
    command = "bash" if options.shell else options.run
    job = Job(
        command=command or pytest_command(pytest_arguments, options.systemd),
        driver=options.driver.resolve(),
        timeout=None if options.shell else options.timeout,
        systemd=options.systemd,
        interactive=options.shell,
        out=options.out,
    )
    # Unwind on SIGTERM as on Ctrl-C, so that neither QEMU nor its disks are left behind.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        check_host()
        return run_job(job)
    except GuestError as error:
        print(f"guest: {error}", file=sys.stderr)
        return GUEST_FAILED
    except KeyboardInterrupt:
        return INTERRUPTED


if __name__ == "__main__":
    sys.exit(main())
