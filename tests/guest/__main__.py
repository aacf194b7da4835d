"""Run tests on a real kernel, in a Debian 13 guest that is built on first use and then cached.

Other arguments go to pytest. Without a path, it runs tests/contract and tests/guest/suite.
The exit status is that of pytest or the command, or 125 if the guest itself failed.
"""

import sys
from pathlib import Path

from tests.guest.cache import HERE
from tests.guest.command_line import exit_status, job_command, job_parser, parse
from tests.guest.machine import Job, pc, run_job
from tests.package.layers import as_a_board


def main() -> int:
    """Run the job that the command line describes."""
    parser = job_parser("python -m tests.guest", __doc__)
    option = parser.add_argument
    option("--systemd", action="store_true", help="boot systemd, and test tests/guest/systemd")
    option("--driver", type=Path, metavar="DIR", default=HERE / "driver", help="test driver source")
    options = parse(parser)
    if not (options.driver / "Kbuild").is_file():
        parser.error(f"{options.driver} holds no driver: it has no Kbuild file")
    paths = "tests/guest/systemd" if options.systemd else "tests/contract tests/guest/suite"
    job = Job(
        command=job_command(options, paths),
        timeout=options.timeout,
        systemd=options.systemd,
        interactive=options.shell,
        out=options.out,
    )

    def run() -> int:
        machine = pc(options.driver.resolve())
        return run_job(job, as_a_board(machine) if options.systemd else machine)

    return exit_status(run, ["qemu-system-x86_64"])


if __name__ == "__main__":
    sys.exit(main())
