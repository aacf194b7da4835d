"""What the tests of the packages and the image start from, cached beside the guest's layers.

base      Debian 13 with apt and nothing else: the container's base image
board     that with the package's dependencies and systemd, but no pip or compiler
packages  what tools/package builds from the working tree
parcel    the disk that takes packages into the systemd guest
"""

import os
import shutil
import sys
from dataclasses import replace
from pathlib import Path

from tests.guest import layers
from tests.guest.cache import PROJECT, layer, run
from tests.guest.machine import Machine
from tools.deb.build import dependencies

RELEASED = "18b3ee8"  # 0.1.0
WITNESSES = ["systemd-sysv", "dbus", "udev", "kmod", "procps", "iproute2", "v4l-utils", "socat"]
SOURCES = ["*.md", "LICENSE", "pyproject.toml", "docs", "examples", "schemas", "service", "systemd"]


def base() -> Path:
    """Return the root of the least Debian."""
    options = ["--variant=apt", "--architectures=amd64", "--dpkgopt=force-unsafe-io", "trixie"]
    return layer("base", options, lambda out: run("mmdebstrap", *options, out / "root")) / "root"


def board() -> Path:
    """Return the root of a system that is ready for the package."""
    bare, wanted = base(), [*dependencies(), *WITNESSES]

    def build(out: Path) -> None:
        root = copy(bare, out / "root")
        run(*inside(root), "apt-get", "update")
        run(*inside(root), "apt-get", "satisfy", "--yes", "--no-install-recommends", *wanted)
        run(*inside(root), "apt-get", "distclean")
        (root / "usr/lib/modules").mkdir(exist_ok=True)  # The guest mounts its own there.

    return layer("board", [str(bare), *wanted], build) / "root"


def packages() -> Path:
    """Return a folder with the packages, and in `bytecode` what postinst would compile."""

    def build(out: Path) -> None:
        # With one date on all files, the same byte code fits every architecture.
        dated = os.environ | {"SOURCE_DATE_EPOCH": "1750000000"}
        run(sys.executable, "-m", "tools.deb", "--out", out, cwd=PROJECT, env=dated, umask=0o077)
        tree = out / "tree"
        run("dpkg-deb", "--raw-extract", *out.glob("*_amd64.deb"), tree)
        compiler = ["python3", "-m", "compileall", "-q", "-s/mnt", "-p/", "/mnt/usr/lib/mediad"]
        run(*inside(board(), "--bind", tree, "/mnt", writable=False), *compiler)
        only_bytecode = ["--include=*/", "--include=*.pyc", "--exclude=*", "--prune-empty-dirs"]
        move = ["rsync", "-a", "--chmod=a+rX", "--remove-source-files", *only_bytecode]
        run(*move, f"{tree}/usr/lib/mediad/", out / "bytecode")

    tracked = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
    names = run(*tracked, *SOURCES, "tools/deb", cwd=PROJECT).split("\0")
    files = [PROJECT / name for name in sorted(names) if (PROJECT / name).is_file()]
    return layer("packages", [bytes(file) + file.read_bytes() for file in files], build)


def package(architecture: str) -> Path:
    """Return the file of one package."""
    (file,) = packages().glob(f"mediad_*_{architecture}.deb")
    return file


def parcel() -> Path:
    """Return a disk with the package, a later revision of it, their byte code, and 0.1.0."""
    built = packages()

    def build(out: Path) -> None:
        files = out / "files"
        shutil.copytree(built / "bytecode", files / "bytecode")
        shutil.copy(package("amd64"), files / "mediad.deb")
        _revise(copy(built / "tree", out / "tree"), files / "later.deb")
        run("git", "archive", "--output", out / "released.tar", RELEASED, cwd=PROJECT)
        shutil.unpack_archive(out / "released.tar", files / "released")
        compiler = ["python3", "-m", "compileall", "-q", "/mnt/released/service"]
        run(*inside(board(), "--bind", files, "/mnt", writable=False), *compiler)
        layers.make_disk(files, out / "disk")
        run("e2label", out / "disk", "parcel")
        shutil.rmtree(files)
        shutil.rmtree(out / "tree")

    return layer("parcel", [built.name, Path(__file__).read_bytes()], build) / "disk"


def as_a_board(machine: Machine) -> Machine:
    """Return a guest with `board` as its system, and the parcel to install from."""
    disks = (*machine.more_disks, parcel())
    patient = (*machine.kernel_options, "systemd.default_timeout_start_sec=600")  # On a busy host.
    root = layers.root_disk(board())
    return replace(machine, root=root, more_disks=disks, kernel_options=patient)


def copy(tree: Path, to: Path) -> Path:
    """Copy a tree with its owners, links and devices."""
    run("cp", "--archive", tree, to)
    return to


def inside(root: Path, *options: str | Path, writable: bool = True) -> list[str | Path]:
    """Return the start of a command that runs natively in a Debian tree."""
    command = ["bwrap", "--bind" if writable else "--ro-bind", root, "/", "--cap-add", "ALL"]
    command += ["--dev", "/dev", "--proc", "/proc", "--die-with-parent", "--clearenv"]
    environment = {"PATH": "/usr/sbin:/usr/bin", "DEBIAN_FRONTEND": "noninteractive"}
    environment |= {name: os.environ[name] for name in ["http_proxy"] if name in os.environ}
    for name, value in environment.items():
        command += ["--setenv", name, value]
    return [*command, *options]


def _revise(tree: Path, later: Path) -> None:
    """Pack a tree as its next revision, whose sample settings differ."""
    control, sample = tree / "DEBIAN/control", tree / "usr/lib/mediad/mediad/systemd/mediad.toml"
    control.write_text(control.read_text().replace("-1\n", "-2\n", 1))
    sample.write_text(sample.read_text() + "# New.\n")
    run("dpkg-deb", "-Znone", "--build", tree, later)
