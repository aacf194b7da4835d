"""Measure mediad against its targets: `python -m benchmarks [native] [guest] [small-board]`."""

import argparse
import compileall
import os
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import mediad
from benchmarks.measuring import HEADING

HERE, PC, ARM = None, ["tests.guest"], ["tests.bench", "--board", "rk3399"]
PARTS = {
    "native": [(HERE, "native"), (HERE, "pictures"), (HERE, "scaling")],
    "guest": [(PC, "guest")],
    "small-board": [(ARM, "rkisp1"), (PC, "vimc"), (HERE, "memory")],
}
"""Each part's modules, and where each runs."""


def main():
    if os.environ.get("MEDIAD_GUEST"):
        return show(sys.argv[1])
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"{', '.join(PARTS)} or, by default, all")
    parts = parser.parse_args().parts or PARTS
    if unknown := set(parts) - set(PARTS):
        parser.error(f"there is no part {min(unknown)}; choose from {', '.join(PARTS)}")
    compileall.compile_dir(Path(mediad.__file__).parent, quiet=1)  # As installing it does.
    print(HEADING, flush=True)
    return max(run(machine, module) for part in parts for machine, module in PARTS[part])


def run(machine, module):
    if machine is HERE:
        return show(module)
    command = f"python3 -m benchmarks {module}"
    return subprocess.call([sys.executable, "-m", *machine, "--run", command])


def show(module):
    for figure in import_module(f"benchmarks.{module}").figures():
        print(figure, flush=True)
    return 0


sys.exit(main())
