"""The layers of the bench that come from Debian: kernels, their source, compilers and userlands."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

from tests.guest.cache import GuestError, layer, run
from tests.guest.layers import PYTHON, debian, in_debian

RECIPES = Path(__file__).resolve().parent / "recipes"
SUITES = {"newest": "trixie-backports", "6.12": "trixie"}
# What a module may be built from.
SOURCE_FOLDERS = ["media", "staging/media", "gpu/ipu-v3", "i2c", "mux", "phy", "usb/gadget"]
NO_ALIASES = "#undef MODULE_DEVICE_TABLE\n#define MODULE_DEVICE_TABLE(type, name)\n"


@dataclass(frozen=True)
class Architecture:
    """A processor, by the names that the tools have for it."""

    debian: str
    kernel: str
    compiler: str
    wheels: str
    qemu: str


# The oldest processors that will do: each later feature is slow to emulate.
ARCHITECTURES = {
    "arm64": Architecture(
        "arm64", "arm64", "aarch64-linux-gnu", "aarch64", "qemu-system-aarch64 -cpu cortex-a53"
    ),
    "armhf": Architecture(
        "armhf", "armmp", "arm-linux-gnueabihf", "armv7l", "qemu-system-arm -cpu cortex-a15"
    ),
}


def release(kernel: str, architecture: Architecture) -> str:
    """Return the present release of a kernel, less its flavour: `6.12.57+deb13`."""
    package = f"linux-headers-{architecture.kernel}:{architecture.debian}"
    about = _apt("apt-cache", "-t", SUITES[kernel], "show", "--no-all-versions", package)
    return _find(
        rf"linux-headers-(\d\S+)-{architecture.kernel}", about, f"the release in {package}"
    )


def kernel_files(kernel: str, architecture: Architecture) -> Path:
    """Return a folder with a kernel as `vmlinuz`, its modules, and what compiles others for it."""

    def build(out: Path) -> None:
        version = release(kernel, architecture)
        name = f"{version}-{architecture.kernel}"
        image = f"linux-image-{name}:{architecture.debian}"
        # Newer kernels come in several packages, on which the image's package depends.
        parts = re.findall(
            rf"Depends: (linux-\w+-{re.escape(name)})", _apt("apt-cache", "depends", image)
        )
        own = [f"{part}:{architecture.debian}" for part in [*parts, f"linux-headers-{name}"]]
        _unpack([image, *own, f"linux-headers-{version}-common", f"linux-kbuild-{version}"], out)
        (out / "vmlinuz").hardlink_to(next(x for x in out.rglob("vmlinuz*") if not x.is_symlink()))
        makefile = out / f"usr/src/linux-headers-{name}/Makefile"
        makefile.write_text(makefile.read_text().replace("/usr/src", "/srv/kernel/usr/src"))
        if architecture.debian == "armhf":
            # Debian's modpost misreads a 32-bit module's table of aliases, which we do not need.
            header = out / f"usr/src/linux-headers-{version}-common/include/linux/module.h"
            header.write_text(header.read_text() + NO_ALIASES)

    return layer(f"linux-{architecture.debian}", [kernel, _index().name], build)


def source(kernel: str) -> Path:
    """Return the part of a kernel's `drivers` folder that modules are built from."""

    def build(out: Path) -> None:
        series = ".".join(re.findall(r"\d+", release(kernel, ARCHITECTURES["arm64"]))[:2])
        tarball = f"usr/src/linux-source-{series}.tar.xz"
        tree = debian()
        if not (tree / tarball).exists():
            _unpack([f"linux-source-{series}"], tree := out / "package")
        folders = [f"linux-source-{series}/drivers/{folder}" for folder in SOURCE_FOLDERS]
        run("tar", "-xf", tree / tarball, "-C", out, "--strip-components=1", *folders)
        run("rm", "-rf", out / "package")

    return layer("source", [kernel, _index().name, *SOURCE_FOLDERS], build) / "drivers"


def newest_headers() -> Path:
    """Return the newest kernel's user-space headers: the folder that has `linux/videodev2.h`."""
    package = f"linux-libc-dev/{SUITES['newest']}"
    return layer("headers", [_index().name], lambda out: _unpack([package], out)) / "usr/include"


def compiler(architecture: Architecture) -> Path:
    """Return a folder with the kernels' cross compiler, which runs in the Debian tree."""
    names = [f"{tool}-{architecture.compiler}" for tool in ("gcc-14", "cpp-14", "binutils")]
    return layer("compiler", [*names, _index().name], lambda out: _unpack(names, out))


def userland(architecture: Architecture) -> Path:
    """Return the root of a small Debian tree, with Python and v4l-utils."""
    recipe = RECIPES / "userland.sh"

    def build(out: Path) -> None:
        run("sh", recipe, out, architecture.debian, debian())
        library = f"/usr/lib/python{PYTHON}"
        compile_all = [
            "python3",
            "-m",
            "compileall",
            "-q",
            "-s",
            "/mnt",
            "-p",
            "/",
            f"/mnt{library}",
        ]
        in_debian(compile_all, {"/mnt": out / "root"})

    return layer("userland", [recipe.read_bytes(), architecture.debian], build) / "root"


def _index() -> Path:
    recipe, tree = RECIPES / "index.sh", debian()
    return layer(
        "index", [recipe.read_bytes(), str(tree)], lambda out: run("sh", recipe, out, tree)
    )


def _apt(*command: str, **options) -> str:
    index = _index()
    places = {"Etc::SourceList": "sources.list", "State::Lists": "lists", "Cache": ""}
    settings = [f"-oDir::{name}={index / place}" for name, place in places.items()]
    environment = os.environ | {"APT_CONFIG": str(index / "apt.conf"), "LC_ALL": "C"}
    return run(*command, *settings, env=environment, **options)


def _unpack(packages: list[str], out: Path) -> None:
    out.mkdir(exist_ok=True)
    try:
        _apt("apt-get", "-qq", "download", *packages, cwd=out)
    except GuestError as error:
        raise GuestError(f"{error}\nIf Debian has moved on, delete {_index().parent}") from None
    for package in list(out.glob("*.deb")):
        run("dpkg-deb", "--extract", package, out)
        package.unlink()


def _find(pattern: str, text: str, what: str) -> str:
    if found := re.search(pattern, text):
        return found[1]
    raise GuestError(f"cannot find {what}: teach {__file__} Debian's new names.\n{text}")
