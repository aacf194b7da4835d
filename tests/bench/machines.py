"""Deal boards into machines, and put each machine together."""

import shlex
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

from tests.bench import packages
from tests.bench.board import Board
from tests.bench.boards import BOARDS
from tests.bench.modules import Modules
from tests.bench.tree import Tree
from tests.guest import layers
from tests.guest.cache import layer, run
from tests.guest.machine import QEMU_OPTIONS, Machine

MOST_BOARDS = 7
"""Starting a machine and its Python costs as much as testing a board, so boards share one."""
VIRT = "virt,highmem=off,gic-version=2,dtb-randomness=off"
MEMORY = "1024"
KERNEL_OPTIONS = ("cma=384M", "kpti=0")


@dataclass(frozen=True)
class Bench:
    """Some boards of one architecture, under one kernel."""

    kernel: str
    names: list[str]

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
        )

    def script(self, command: str) -> str:
        """Return a script that brings the boards up, and then runs a command."""
        tree, names = Tree(self.boards), " ".join(self.names)
        modules = dict.fromkeys(name.split()[0] for name in _modules(tree))
        return "\n".join(
            [
                f"export BENCH_KERNEL={self.kernel} BENCH_BOARDS={shlex.quote(names)}",
                f". tests/bench/bring-up standin {' '.join(modules)}",
                *tree.commands,
                "udevadm settle",
                command,
            ]
        )


def deal(kernel: str, boards: list[Board], at_least: int) -> list[Bench]:
    """Return machines for these boards: as few as will do, or enough to keep some cores busy."""
    benches = [Bench(kernel, [board.name]) for board in boards if board.alone]
    sharing = sorted((x for x in boards if not x.alone), key=lambda board: board.architecture)
    for _, group in groupby(sharing, key=lambda board: board.architecture):
        alike = [board.name for board in group]
        count = min(len(alike), max(at_least, -(-len(alike) // MOST_BOARDS)))
        benches += [Bench(kernel, alike[first::count]) for first in range(count)]
    return benches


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
