"""Run tests against the kernel's own camera drivers, on emulated ARM boards.

Other arguments go to pytest. Without a path, it runs tests/bench/suite. Without --board, it takes
every board on the newest kernel that it runs on, and a sample on 6.12.
The exit status is that of pytest or the command, or 125 if a guest itself failed.
"""

import argparse
import multiprocessing
import sys
import tempfile
import time
from dataclasses import replace
from functools import partial

from tests.bench.board import KERNELS
from tests.bench.boards import BOARDS
from tests.bench.machines import Bench, deal
from tests.guest.cache import GuestError
from tests.guest.command_line import (
    GUEST_FAILED,
    INTERRUPTED,
    exit_status,
    job_command,
    job_parser,
    parse,
)
from tests.guest.machine import Job, run_job

SUITE = "tests/bench/suite"
NO_TESTS = 5
"""pytest's exit status when nothing was selected."""


def parse_arguments() -> argparse.Namespace:
    parser = job_parser("python -m tests.bench", __doc__)
    option = parser.add_argument
    option("--board", action="append", choices=BOARDS, metavar="NAME", help=", ".join(BOARDS))
    option("--kernel", action="append", choices=KERNELS, help="by default, a board's newest")
    many = parser.add_mutually_exclusive_group().add_argument
    many("--all", action="store_true", help="run every test of each board, on each of its kernels")
    many("--no-sample", action="store_true", help="run each board on its newest kernel only")
    option("--jobs", type=int, default=1, metavar="N", help="machines at once (default: 1)")
    options = parse(parser)
    options.benches = choose(options)
    if not options.benches:
        parser.error("that kernel lacks the drivers of that board")
    if options.shell and len(options.benches) > 1:
        parser.error("--shell needs boards that fit one machine: name one with --board")
    return options


def choose(options: argparse.Namespace) -> list[Bench]:
    """Return the machines that the options ask for, the fullest first."""
    named = [BOARDS[name] for name in dict.fromkeys(options.board or BOARDS)]
    benches, sampling = [], not (options.board or options.no_sample)
    for kernel in dict.fromkeys(options.kernel or KERNELS):
        boards = [x for x in named if kernel in x.kernels]
        if not (options.all or options.kernel):
            boards = [x for x in boards if kernel == x.kernels[0] or (x.sample and sampling)]
        benches += deal(kernel, boards, options.jobs if kernel == KERNELS[0] else 1, options.all)
    return sorted(benches, key=lambda bench: -len(bench.boards))


def run_one(bench: Bench, job: Job) -> int:
    known = tuple(function for board in bench.boards for function in board.known_warnings)
    job = replace(job, command=bench.script(job.command), known_warnings=known)
    return run_job(job, bench.machine())


def run_beside_others(bench: Bench, job: Job) -> int:
    """Print a machine's output in one piece, and let the others go on if it fails."""
    started = time.monotonic()
    with tempfile.TemporaryFile() as output:
        try:
            status, failure = run_one(bench, replace(job, output=output)), ""
        except GuestError as error:
            status, failure = GUEST_FAILED, f"guest: {error}\n"
        except KeyboardInterrupt:
            sys.exit(INTERRUPTED)
        output.seek(0)
        text = output.read().decode(errors="replace")
    print(
        f"\n#### {bench} ({time.monotonic() - started:.0f} s)\n{text}{failure}", end="", flush=True
    )
    return status


def run_all(benches: list[Bench], job: Job, jobs: int) -> int:
    if len(benches) == 1:
        return run_one(benches[0], job)
    # Processes and not threads: an interrupted pool signals them, and each then stops its QEMU.
    with multiprocessing.get_context("fork").Pool(jobs) as pool:
        statuses = set(pool.imap_unordered(partial(run_beside_others, job=job), benches))
    return max(statuses - {NO_TESTS}, default=NO_TESTS)


def main() -> int:
    """Run the job that the command line describes."""
    options = parse_arguments()
    # The fixtures of the other suites are slow to import.
    command = job_command(options, SUITE, f"--confcutdir={SUITE}")
    job = Job(command, options.timeout, interactive=options.shell, out=options.out)
    tools = ["dtc", "qemu-system-aarch64", "qemu-system-arm"]
    return exit_status(lambda: run_all(options.benches, job, options.jobs), tools)


if __name__ == "__main__":
    sys.exit(main())
