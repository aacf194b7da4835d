"""The parts of the guest, from the one that changes least to the one that changes most.

    debian     a Debian 13 tree, which is also where the other parts are built
    root       that tree as a disk
    kernel     the kernel and its modules, with vimc and the streams switch
    initramfs  boot/ and the modules that reach the disks
    driver     the modules and our test driver, as a disk for /usr/lib/modules
    python     the project's dependencies and commands, as a disk for /usr/local
    tools      GStreamer and ffmpeg, as a disk that the tests which need them mount on /opt

The working tree is not a layer: each run packs a disk of its own for /srv.
"""

import shutil
import struct
import sys
import tomllib
from pathlib import Path

from tests.guest.cache import HERE, PROJECT, digest, layer, locked, run

RECIPES = HERE / "recipes"
PYTHON = "3.13"
SITE_PACKAGES = f"lib/python{PYTHON}/dist-packages"
PLATFORMS = ["manylinux2014", "manylinux_2_28", "manylinux_2_31", "manylinux_2_34"]
CONSOLE_SCRIPT = """#!/usr/bin/python3
import sys
from {0} import {1}
sys.exit({1}())
"""


def debian() -> Path:
    """Return the root of the Debian tree."""
    recipe = RECIPES / "debian.sh"
    return layer("debian", [recipe.read_bytes()], lambda out: run("sh", recipe, out)) / "root"


def root_disk(root: Path) -> Path:
    """Return a root file system as a disk."""
    return layer("root", [str(root)], lambda out: make_disk(root, out / "disk")) / "disk"


def kernel() -> Path:
    """Return the folder that holds `vmlinux` and `lib/modules`."""

    def build(out: Path) -> None:
        _unpack_kernel(next(debian().glob("boot/vmlinuz-*")), out / "vmlinux")
        follow(RECIPES / "kernel.sh", out)

    return layer("kernel", recipe_inputs(RECIPES / "kernel.sh"), build)


def initramfs(root: Path, modules: Path) -> Path:
    """Return the archive that a kernel starts from, with `root`'s busybox and `modules`' lib/."""
    boot = HERE / "boot"

    def build(out: Path) -> None:
        follow(RECIPES / "initramfs.sh", out, boot=boot, kernel=modules, root=root)

    inputs = [*recipe_inputs(RECIPES / "initramfs.sh"), *_contents(boot), modules.name, str(root)]
    return layer("initramfs", inputs, build) / "initramfs"


def modules_disk(driver: Path) -> Path:
    """Return the disk of all modules, with the test driver compiled from the given folder."""
    modules = kernel()

    def build(out: Path) -> None:
        follow(RECIPES / "driver.sh", out, driver=driver, kernel=modules)
        make_disk(out / "files", out / "disk")
        shutil.rmtree(out / "files")

    inputs = [*recipe_inputs(RECIPES / "driver.sh"), *_contents(driver), modules.name]
    return layer("driver", inputs, build) / "disk"


def python(processor: str) -> Path:
    """Return the folder that holds a guest's /usr/local, as `files` and as `disk`."""
    project = tomllib.loads((PROJECT / "pyproject.toml").read_text())["project"]
    requirements = project["dependencies"] + project["optional-dependencies"]["test"]
    scripts = project["scripts"] | {"pytest": "pytest:main"}

    def build(out: Path) -> None:
        files = out / "files"
        _install_wheels(requirements, processor, files / SITE_PACKAGES)
        _link_project(scripts, files)
        _precompile("/usr/local/lib", {"/usr/local": files})
        make_disk(files, out / "disk")

    tools = [(RECIPES / "precompile.py").read_bytes(), str(debian()), CONSOLE_SCRIPT]
    return layer("python", [*requirements, repr(scripts), processor, *tools], build)


def tools_disk() -> Path:
    """Return the disk of the programs that `mediad command` writes for."""
    recipe = RECIPES / "tools.sh"

    def build(out: Path) -> None:
        run("sh", recipe, out)
        make_disk(out / "files", out / "disk")
        shutil.rmtree(out / "files")

    return layer("tools", [recipe.read_bytes()], build) / "disk"


def pack_project(job: str, local: Path, disk: Path) -> None:
    """Write a disk with the working tree, byte-compiled, and the shell script to run on it."""
    with locked(f"project-{digest(str(PROJECT))}") as mirror:
        # What git ignores is neither copied nor deleted, so byte code lasts from run to run.
        filters = ["--exclude=.git", "--exclude=__pycache__", "--filter=:- .gitignore"]
        run("rsync", "-a", "--mkpath", "--delete", *filters, f"{PROJECT}/", mirror / "mediad")
        _precompile("/srv/mediad", {"/usr/local": local, "/srv": mirror})
        (mirror / "job").write_text(job)
        make_disk(mirror, disk)


def recipe_inputs(recipe: Path) -> list[str | bytes]:
    """Return what a layer depends on because it follows a recipe."""
    return [recipe.read_bytes(), str(debian())]


def _contents(folder: Path) -> list[bytes]:
    files = sorted(path for path in folder.rglob("*") if path.is_file())
    return [bytes(path.relative_to(folder)) + b"\0" + path.read_bytes() for path in files]


def follow(recipe: Path, out: Path, *arguments: str, **inputs: Path) -> None:
    """Run a recipe, which reads each input at /srv/NAME and writes to /mnt."""
    mounts = {f"/srv/{name}": folder for name, folder in inputs.items()}
    in_debian(["sh", "-c", recipe.read_text(), recipe.name, *arguments], {"/mnt": out, **mounts})


def _precompile(folder: str, mounts: dict[str, Path]) -> None:
    in_debian(["python3", "/opt/precompile.py", folder], mounts)


def in_debian(command: list[str], mounts: dict[str, Path]) -> None:
    """Run a command natively in the Debian tree, which stays as it is."""
    options = ["--ro-bind", debian(), "/", "--ro-bind", RECIPES, "/opt"]
    options += ["--dev", "/dev", "--proc", "/proc", "--tmpfs", "/tmp", "--tmpfs", "/srv"]
    options += ["--clearenv", "--setenv", "PATH", "/usr/sbin:/usr/bin", "--die-with-parent"]
    for inside, outside in mounts.items():
        options += ["--bind", outside, inside]
    run("bwrap", *options, *command)


def _unpack_kernel(packed: Path, unpacked: Path) -> None:
    """Spare the emulator seconds of decompression. The offsets are the x86 boot protocol's."""
    image = packed.read_bytes()
    offset, length = struct.unpack_from("<II", image, 0x248)
    start = (image[0x1F1] + 1) * 512 + offset
    payload = unpacked.with_suffix(".zst")
    payload.write_bytes(image[start : start + length - 4])  # The last word is the unpacked size.
    run("zstd", "--decompress", "--rm", payload)


def _install_wheels(requirements: list[str], processor: str, target: Path) -> None:
    """Use the host's pip, which knows the way to the package index, for the guest's Python."""
    options = [f"--target={target}", f"--python-version={PYTHON}", "--only-binary=:all:"]
    options += [f"--platform={platform}_{processor}" for platform in PLATFORMS]
    run(sys.executable, "-m", "pip", "install", "--no-compile", *options, *requirements)


def _link_project(scripts: dict[str, str], prefix: Path) -> None:
    """Do what an editable install does: put the package on the path, and write its commands."""
    (prefix / SITE_PACKAGES / "mediad.pth").write_text("/srv/mediad/service\n")
    (prefix / "bin").mkdir()
    for name, entry_point in scripts.items():
        script = prefix / "bin" / name
        script.write_text(CONSOLE_SCRIPT.format(*entry_point.split(":")))
        script.chmod(0o755)


def make_disk(folder: Path, disk: Path) -> None:
    """Write a sparse ext4 image of a folder."""
    options = ["-q", "-O", "^has_journal,^metadata_csum", "-E", "nodiscard", "-T", "largefile"]
    run("mkfs.ext4", *options, "-N", "131072", "-d", folder, disk, "4G")
