"""A kernel's modules, by name: Debian's own where it has them, and otherwise compiled one by one.

A name may be followed by options to compile with: `"imx8-isi CONFIG_VIDEO_IMX8_ISI_M2M=y"`.
"""

import lzma
import re
import shutil
from functools import cached_property
from pathlib import Path

from tests.bench import packages
from tests.guest.cache import GuestError, layer
from tests.guest.layers import follow, make_disk, recipe_inputs

BENCH = Path(__file__).resolve().parent
BOOT = ["virtio_pci", "virtio_blk", "crc32c_generic", "ext4"]
"""Each kernel has some of these as modules. The others are built in, or no more."""
ALWAYS = ["9p", "9pnet_virtio", "videodev", "standin"]


class Modules:
    """The modules of one kernel on one architecture."""

    def __init__(self, kernel: str, architecture: packages.Architecture):
        self._kernel, self._architecture = kernel, architecture
        self._files = packages.kernel_files(kernel, architecture)
        self._compiler = packages.compiler(architecture)
        (self._folder,) = self._files.glob("usr/lib/modules/*")
        self._debian = {_key(x.name): x for x in self._folder.rglob("*.ko*")}

    def for_boot(self) -> Path:
        """Return a folder whose `lib/modules` can reach the disks."""
        return self._gathered([name for name in BOOT if name in self._debian])

    def disk(self, names: list[str]) -> Path:
        """Return a disk for /usr/lib/modules, with these modules and all that they depend on."""
        return self._gathered([*ALWAYS, *names]) / "disk"

    def _gathered(self, names: list[str]) -> Path:
        recipe, release = packages.RECIPES / "modules.sh", self._folder.name
        chosen = {_key(name): self._find(*name.split()) for name in names}

        def build(out: Path) -> None:
            target = out / "lib/modules" / release
            target.mkdir(parents=True)
            for index in self._folder.glob("modules.*"):
                shutil.copy(index, target)
            waiting = set(chosen)
            while waiting:
                name = waiting.pop()
                if not (module := target / f"{name}.ko").exists():
                    module.write_bytes(code := _read(chosen.get(name) or self._debian[name]))
                    needs = re.search(rb"\bdepends=([\w,-]*)\0", code)[1].decode()
                    waiting |= {_key(other) for other in needs.split(",") if other}
            follow(recipe, out, release, self._architecture.compiler, compiler=self._compiler)
            make_disk(out / "lib/modules", out / "disk")

        return layer("modules", [*recipe_inputs(recipe), *sorted(map(str, chosen.values()))], build)

    def _find(self, name: str, *options: str) -> Path:
        for own in (*BENCH.glob(f"standin/{name}.c"), *BENCH.glob(f"vendors/*/{name}.c")):
            code = b"".join(x.read_bytes() for x in (own, *sorted(own.parent.glob("*.h"))))
            return self._compile(name, own.parent, ".", options, code)
        if _key(name) in self._debian and name != "videodev" and not options:
            return self._debian[_key(name)]
        source = packages.source(self._kernel)
        if name not in self._makefiles:
            raise GuestError(
                f"Linux {self._folder.name} has no module {name}. If it was renamed, follow that in"
                f" tests/bench/boards; if it moved, see SOURCE_FOLDERS. The source is in {source}."
            )
        folder, option = self._makefiles[name]
        return self._compile(name, source, folder, [f"{option}=m", *options], str(source))

    def _compile(self, name, source, folder, options, version) -> Path:
        recipe = packages.RECIPES / "module.sh"
        mounts = {"source": source, "kernel": self._files, "compiler": self._compiler}
        inputs = [*recipe_inputs(recipe), self._files.name, version, *options]
        try:
            built = layer(
                f"module-{name}",
                inputs,
                lambda out: follow(recipe, out, folder, name, *options, **mounts),
            )
        except GuestError as error:
            raise GuestError(
                f"{error}\n{name} does not compile for Linux {self._folder.name}. A stand-in must"
                " follow the kernel's API. For a driver, read its Kconfig entry in"
                f" {source / folder}, and put the options that it needs after its name in"
                " tests/bench/boards."
            ) from None
        return built / f"{name}.ko"

    @cached_property
    def _makefiles(self) -> dict[str, tuple[str, str]]:
        """The folder of each module in the source, and the option that selects it."""
        source, found = packages.source(self._kernel), {}
        for makefile in source.rglob("Makefile"):
            text = makefile.read_text().replace("\\\n", " ")
            for option, objects in re.findall(r"^obj-\$\((\w+)\)(.*)", text, re.MULTILINE):
                for name in re.findall(r"([\w-]+)\.o\b", objects):
                    found[name] = str(makefile.parent.relative_to(source)), option
        return found


def _key(name: str) -> str:
    """Return a module's name as the kernel spells it."""
    return re.match(r"[\w-]+", name)[0].replace("-", "_")


def _read(module: Path) -> bytes:
    code = module.read_bytes()
    return lzma.decompress(code) if module.suffix == ".xz" else code
