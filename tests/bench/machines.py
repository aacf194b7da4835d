"""Deal boards into machines, and put each machine together."""

import shlex
from dataclasses import dataclass
from itertools import groupby
from math import ceil
from operator import attrgetter
from pathlib import Path

from tests.bench import packages
from tests.bench.board import Board
from tests.bench.boards import BOARDS
from tests.bench.modules import Modules
from tests.bench.tree import Tree
from tests.guest import layers
from tests.guest.cache import PROJECT, layer, run
from tests.guest.machine import QEMU_OPTIONS, Machine

MOST_BOARDS = 7
"""Starting a machine and its Python costs as much as testing a board, so boards share one."""
VIRT = "virt,highmem=off,gic-version=2,dtb-randomness=off"
MEMORY = "1024"
KERNEL_OPTIONS = ("cma=384M", "kpti=0")
RECORDINGS = PROJECT.parent / "shared/vendors/boards"
"""What vendors' real drivers print. It is not in the project, and need not be there."""


@dataclass(frozen=True)
class Bench:
    """Some boards of one architecture, under one kernel."""

    kernel: str
    names: list[str]
    everything: bool = False
    """Quick boards run every test too."""

    def __str__(self) -> str:
        return f"{self.kernel} kernel: {' '.join(self.names)}"

    @property
    def boards(self) -> list[Board]:
        return [BOARDS[name] for name in self.names]

    def machine(self) -> Machine:
        """Return the machine, building what the cache lacks."""
        architecture = packages.ARCHITECTURES[self.boards[0].architecture]
        modules, root = Modules(self.kernel, architecture), packages.userland(architecture)
        qemu, tree = [*architecture.qemu.split(), "-M", VIRT, "-m", MEMORY], Tree(self.boards)
        return Machine(
            qemu=[*qemu, "-dtb", str(_compiled(tree, qemu))],
            serial_port="pci-serial",
            kernel=packages.kernel_files(self.kernel, architecture) / "vmlinuz",
            initramfs=layers.initramfs(root, modules.for_boot()),
            root=layers.root_disk(root),
            modules=modules.disk(_modules(tree)),
            python=layers.python(architecture.wheels),
            kernel_options=KERNEL_OPTIONS,
            more_disks=(_recordings_disk(),) if self._has_recordings else (),
        )

    @property
    def _has_recordings(self) -> bool:
        return bool(self.boards[0].vendor) and RECORDINGS.is_dir()

    def script(self, command: str) -> str:
        """Return a script that brings the boards up, and then runs a command."""
        tree, names = Tree(self.boards), " ".join(self.names)
        modules = dict.fromkeys(name.split()[0] for name in _modules(tree))
        beside = f"../{RECORDINGS.relative_to(PROJECT.parent)}"
        return "\n".join(
            [
                *["export BENCH_ALL=1"] * self.everything,
                *[f"mkdir -p {beside} && mount -r /dev/vde {beside}"] * self._has_recordings,
                f"export BENCH_KERNEL={self.kernel} BENCH_BOARDS={shlex.quote(names)}",
                f". tests/bench/bring-up standin {' '.join(modules)}",
                *tree.commands,
                "udevadm settle",
                command,
            ]
        )


def deal(kernel: str, boards: list[Board], at_least: int, everything: bool) -> list[Bench]:
    """Return machines for these boards: as few as will do, or enough to keep some cores busy."""
    benches = [Bench(kernel, [board.name], everything) for board in boards if board.alone]
    kind = attrgetter("architecture", "vendor")
    for _, group in groupby(sorted((x for x in boards if not x.alone), key=kind), key=kind):
        alike = sorted(group, key=attrgetter("quick"))
        load = sum(0.5 if x.quick and not everything else 1 for x in alike)
        count = min(len(alike), max(at_least, ceil(load / MOST_BOARDS)))
        names = [board.name for board in alike]
        benches += [Bench(kernel, names[first::count], everything) for first in range(count)]
    return benches


def _recordings_disk() -> Path:
    files = sorted(x for x in RECORDINGS.rglob("*") if x.is_file())
    inputs = [bytes(x.relative_to(RECORDINGS)) + x.read_bytes() for x in files]
    return (
        layer("recordings", inputs, lambda out: layers.make_disk(RECORDINGS, out / "disk")) / "disk"
    )


def _modules(tree: Tree) -> list[str]:
    return [name for names in tree.modules.values() for name in names]


def _compiled(tree: Tree, qemu: list[str]) -> Path:
    """Return QEMU's own device tree with ours added."""

    def build(out: Path) -> None:
        run(*qemu, *QEMU_OPTIONS, "-M", "dumpdtb=virt.dtb", cwd=out)
        (out / "dts").write_text(run("dtc", "-q", "-I", "dtb", out / "virt.dtb") + tree.source())
        run("dtc", "-q", "-I", "dts", "-O", "dtb", "-o", out / "dtb", out / "dts")
        (out / "virt.dtb").unlink()

    return layer("tree", [tree.source(), *qemu, run(qemu[0], "--version")], build) / "dtb"
