"""Build mediad's packages for Debian 13. Any machine with dpkg-deb builds every architecture."""

import argparse
import re
import shutil
import subprocess
import sys
from pathlib import Path

from tools.deb.build import MACHINES, PROJECT, build


def revision(text: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9+.~]+", text):
        raise argparse.ArgumentTypeError("use only letters, digits, and + . ~")
    return text


def main() -> int:
    parser = argparse.ArgumentParser(prog="tools/package", description=__doc__)
    add = parser.add_argument
    known = ", ".join(MACHINES)
    add("architectures", metavar="ARCH", nargs="*", help=f"any of {known} (default: all)")
    add("--out", metavar="DIR", type=Path, default=PROJECT / "dist", help="default: dist")
    add("--revision", type=revision, default="1", help="the Debian revision (default: 1)")
    args = parser.parse_args()
    if unknown := [name for name in args.architectures if name not in MACHINES]:
        parser.error(f"there is no package for {unknown[0]}; choose from {known}")
    if not shutil.which("dpkg-deb"):
        parser.error("cannot find dpkg-deb; install dpkg")
    try:
        for package in build(args.architectures or MACHINES, args.revision, args.out):
            print(package, flush=True)
    except (OSError, subprocess.CalledProcessError) as error:
        print(f"{parser.prog}: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
