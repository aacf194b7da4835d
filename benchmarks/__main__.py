"""Measure mediad against its targets: `python -m benchmarks [native] [guest]`."""

import argparse
import compileall
import os
import subprocess
import sys
from pathlib import Path

import mediad
from benchmarks.measuring import HEADING


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("where", nargs="*", help="native, guest or, by default, both")
    where = parser.parse_args().where or ["native", "guest"]
    if os.environ.get("MEDIAD_GUEST"):
        from benchmarks import guest

        print(*guest.figures(), sep="\n")
        return 0
    compileall.compile_dir(Path(mediad.__file__).parent, quiet=1)  # As installing it does.
    print(HEADING, flush=True)
    if "native" in where:
        from benchmarks import native, pictures, scaling

        for module in (native, pictures, scaling):
            for figure in module.figures():
                print(figure, flush=True)
    if "guest" in where:
        return subprocess.call(
            [sys.executable, "-m", "tests.guest", "--run", "python3 -m benchmarks"]
        )
    return 0


sys.exit(main())
