"""What goes into a package.

Debian supplies each library that it has in a version that works, and keeps it patched. The rest
come from wheels, and lie with mediad in a folder that only mediad's commands put on their path.
Byte code is left to postinst, so that building needs neither the target's CPU nor its Python.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Iterable, Iterator
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement

from mediad import __version__
from mediad.daemon import installation
from tools.deb import manual

HERE = Path(__file__).parent
PROJECT = HERE.parents[1]
PYPROJECT = tomllib.loads((PROJECT / "pyproject.toml").read_text())["project"]

MACHINES = {"amd64": "x86_64", "arm64": "aarch64", "armhf": "armv7l"}
PYTHON, NEXT_PYTHON = "3.13", "3.14"
BUNDLED = {"pydantic"}  # Debian 13 has 2.10.
PRIVATE = Path("usr/lib/mediad")
DOCUMENTS = Path("usr/share/doc/mediad")

LAUNCHER = """\
#!/usr/bin/python3 -IS
# Without site, nothing that pip has put on this machine replaces a library.
import sys

sys.path += ["/{private}", "/usr/lib/python3/dist-packages"]

from {module} import {function}

sys.exit({function}())
"""
CONTROL = """\
Package: mediad
Version: {version}
Architecture: {architecture}
Maintainer: {maintainer}
Installed-Size: {kibibytes}
Depends: {depends}
Recommends: python3-pil
Suggests: v4l-utils
Section: video
Priority: optional
Description: control plane for Linux camera and capture pipelines
 mediad says why a media controller pipeline will not stream, sets one up from
 its two ends, and keeps it that way across boots, replugs and source changes.
 It is a daemon with a command line, a JSON-RPC API and a live page.
"""


def build(architectures: Iterable[str], revision: str, out: Path) -> Iterator[Path]:
    """Write a package for each architecture into `out`, and yield its path."""
    out.mkdir(parents=True, exist_ok=True)
    version = f"{__version__}-{revision}"
    with tempfile.TemporaryDirectory() as scratch:
        common = Path(scratch, "common")
        _add_program(common)
        _add_service(common)
        _add_help(common)
        for architecture in dict.fromkeys(architectures):
            root = shutil.copytree(common, Path(scratch, architecture))
            _add_libraries(root, architecture)
            _add_control(root, version, architecture)
            _set_modes(root)
            package = out / f"mediad_{version}_{architecture}.deb"
            _run("dpkg-deb", "--root-owner-group", "-Zgzip", "-z6", "--build", root, package)
            yield package


def dependencies() -> list[str]:
    """Return the Debian packages that mediad needs, as a control file names them."""
    needed = [f"python3 (>= {PYTHON})", f"python3 (<< {NEXT_PYTHON})", "libc6", "libgcc-s1"]
    for library in map(Requirement, PYPROJECT["dependencies"]):
        if library.name not in BUNDLED:
            (oldest,) = (x.version for x in library.specifier if x.operator == ">=")
            needed.append(f"python3-{library.name} (>= {oldest})")
    return [*needed, "systemd | systemd-standalone-sysusers | systemd-sysusers"]


def _add_program(root: Path) -> None:
    _pip_install(root, "--no-deps", PROJECT)
    for name, entry_point in PYPROJECT["scripts"].items():
        module, function = entry_point.split(":")
        launcher = LAUNCHER.format(private=PRIVATE, module=module, function=function)
        _write(root / "usr/bin" / name, launcher)


def _add_service(root: Path) -> None:
    shipped = PROJECT / "systemd"
    for unit in installation.UNITS:
        _write(root / installation.PACKAGED_UNIT_DIR / unit, (shipped / unit).read_text())
    _write(root / "usr/lib/sysusers.d/mediad.conf", (shipped / "mediad.sysusers").read_text())
    for folder in installation.FOLDERS:
        (root / folder).mkdir(parents=True)


def _add_help(root: Path) -> None:
    for name, page in manual.pages():
        _write(root / f"usr/share/man/man1/{name}.1", page)
    _run("gzip", "-9n", "--recursive", root / "usr/share/man")
    completions = {
        "bash": "bash-completion/completions/mediad",
        "zsh": "zsh/vendor-completions/_mediad",
    }
    for shell, path in completions.items():
        _write(root / "usr/share" / path, _run(sys.executable, "-m", "mediad", "completion", shell))
    for folder in ("docs", "examples", "schemas"):
        leftovers = shutil.ignore_patterns("__pycache__")
        shutil.copytree(PROJECT / folder, root / DOCUMENTS / folder, ignore=leftovers)
    for page in PROJECT.glob("*.md"):
        shutil.copy(page, root / DOCUMENTS)


def _add_libraries(root: Path, architecture: str) -> None:
    bundled = [x for x in PYPROJECT["dependencies"] if Requirement(x).name in BUNDLED]
    glibcs = ("2014", "_2_28", "_2_31", "_2_34")  # pip does not take one to imply the older ones.
    platforms = [f"--platform=manylinux{glibc}_{MACHINES[architecture]}" for glibc in glibcs]
    _pip_install(root, f"--python-version={PYTHON}", "--only-binary=:all:", *platforms, *bundled)
    _write(root / DOCUMENTS / "copyright", "\n\n".join(_licences(root / PRIVATE)) + "\n")


def _licences(private: Path) -> Iterator[str]:
    """Yield the licences of mediad and of all that comes with it, each under a heading."""
    for library in sorted(metadata.distributions(path=[str(private)]), key=lambda x: x.name):
        files = [x for x in library.files or () if x.name.startswith(("LICENSE", "COPYING"))]
        if not files:
            raise FileNotFoundError(f"the wheel of {library.name} has no licence to pass on")
        for file in sorted(files):
            yield f"==== {library.name} {library.version}: /{PRIVATE / file}"
            yield file.read_text().strip()


def _add_control(root: Path, version: str, architecture: str) -> None:
    files = sorted(path.relative_to(root) for path in root.rglob("*") if path.is_file())
    name = os.environ.get("DEBFULLNAME", "The mediad maintainers")
    control = CONTROL.format(
        version=version,
        architecture=architecture,
        maintainer=f"{name} <{os.environ.get('DEBEMAIL', 'root@localhost')}>",
        kibibytes=sum((root / file).stat().st_size // 1024 + 1 for file in files),
        depends=", ".join(dependencies()),
    )
    shutil.copytree(HERE / "scripts", root / "DEBIAN")
    _write(root / "DEBIAN/control", control)
    _write(root / "DEBIAN/md5sums", _run("md5sum", *files, cwd=root))


def _set_modes(root: Path) -> None:
    """Keep the builder's umask out of the package."""
    programs = [*root.glob("usr/bin/*"), *root.glob("DEBIAN/p*")]
    for path in (root, *root.rglob("*")):
        path.chmod(0o755 if path.is_dir() or path in programs else 0o644)


def _pip_install(root: Path, *arguments: str | Path) -> None:
    options = ["--quiet", "--no-compile", "--root-user-action=ignore", f"--target={root / PRIVATE}"]
    _run(sys.executable, "-m", "pip", "install", *options, *arguments)
    # These name folders of the machine that builds.
    shutil.rmtree(root / PRIVATE / "bin", ignore_errors=True)
    for origin in (root / PRIVATE).glob("*.dist-info/direct_url.json"):
        origin.unlink()


def _write(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)


def _run(*command: str | Path, cwd: Path | None = None) -> str:
    return subprocess.check_output(command, cwd=cwd, text=True)
