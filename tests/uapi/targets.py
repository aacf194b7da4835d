"""The architectures that the ABI is checked on, each with a C compiler and a real Python."""

import os
import subprocess
import sys
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from tests.bench.packages import newest_headers
from tests.guest.cache import PROJECT, layer, run
from tests.guest.layers import PYTHON

PRELUDE = """
#define _GNU_SOURCE
#define _FILE_OFFSET_BITS 64 /* As Python is built. */
#undef _TIME_BITS /* On 32 bits, uapi has the time32 layouts, which kernels before 5.6 need. */
#include <fcntl.h>
#include <stddef.h>
#include <linux/media.h>
#include <linux/v4l2-subdev.h>
#include <linux/version.h>
#include <linux/videodev2.h>

#define MEMBER(name, path) (((struct name *)0)->path)
#define IS_SIGNED(x) ((__typeof__(x))-1 < 0)
/* Some flags are negative ints, such as 0xf << 28. */
#define BITS(x) (sizeof(x) == 4 ? (unsigned int)(x) : (unsigned long long)(x))
#define FOURCC_BIG_ENDIAN v4l2_fourcc_be(0, 0, 0, 0)
"""


@dataclass
class Target:
    """An architecture, by Debian's name and by GNU's."""

    architecture: str
    triplet: str
    emulator: str | None = None

    @cached_property
    def root(self) -> Path:
        """Debian 13's headers and Python, unpacked and cached beside the guest's layers."""
        packages = ["libc6-dev"]
        if self.emulator:
            packages += [f"python{PYTHON}-minimal", f"libpython{PYTHON}-stdlib"]
        options = ["--variant=extract", f"--architectures={self.architecture}", "--skip=check/qemu"]
        options += [f"--include={','.join(packages)}", "trixie"]

        def build(out: Path) -> None:
            run("mmdebstrap", *options, out / "root")
            (out / "root/lib").symlink_to("usr/lib")  # Programs name their loader by this path.

        return layer(self.architecture, options, build) / "root"

    def python(self, *arguments: str | Path) -> str:
        """Run this architecture's Python, with the package on its path."""
        command = [sys.executable]
        if self.emulator:
            python = self.root / f"usr/bin/python{PYTHON}"
            command = [*self.emulator.split(), "-L", self.root, python, "-S"]
        environment = {"PATH": os.environ["PATH"], "PYTHONPATH": str(PROJECT / "service")}
        return run(*command, "-B", *arguments, env=environment)

    def compile(self, source: str, *options: str) -> subprocess.CompletedProcess:
        """Give C source to the compiler, after the newest kernel's headers."""
        compiler = f"{self.triplet}-gcc"
        own = run(compiler, "-print-file-name=include").strip()
        roots = [newest_headers(), self.root / "usr/include"]
        folders = [own, *(folder for root in roots for folder in (root / self.triplet, root))]
        includes = [f"-isystem{folder}" for folder in folders]
        command = [compiler, "-nostdinc", *includes, *options, "-xc", "-"]
        return subprocess.run(command, input=PRELUDE + source, capture_output=True, text=True)


AMD64 = Target("amd64", "x86_64-linux-gnu")
ARMHF = Target("armhf", "arm-linux-gnueabihf", "qemu-arm")
# The default CPU authenticates pointers, which is very slow to emulate.
ARM64 = Target("arm64", "aarch64-linux-gnu", "qemu-aarch64 -cpu cortex-a53")
