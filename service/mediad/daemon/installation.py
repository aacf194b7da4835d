"""The files that make mediad a system service, and where each one goes."""

import os
import site
import sys
from contextlib import suppress
from pathlib import Path

import mediad

UNITS = ("mediad.service", "mediad.socket", "mediad-http.socket")
UNIT_DIR = Path("etc/systemd/system")
SYSUSERS = Path("etc/sysusers.d/mediad.conf")
DROP_IN = UNIT_DIR / "mediad.service.d/10-executable.conf"
SETTINGS = Path("etc/mediad/mediad.toml")
FOLDERS = (Path("etc/mediad/profiles"), Path("etc/mediad/drivers"))
PACKAGED_UNIT_DIR = Path("usr/lib/systemd/system")

_PACKAGE = Path(mediad.__file__).parent
_HOMES = ("/home", "/root", "/run/user")
_HIDDEN_FROM_THE_SERVICE = (*_HOMES, "/tmp", "/var/tmp")


def install(root: Path, executable: Path) -> list[Path]:
    """Write the files under `root`, and return those written. Existing settings are kept."""
    if _has_package(root):
        if _PACKAGE.is_relative_to("/usr/lib"):
            return []
        raise ValueError("the mediad package runs the service here; first apt remove mediad")
    if _PACKAGE.is_relative_to(site.getusersitepackages()):
        raise ValueError(
            "the service's user cannot import from pip's --user folder; "
            "install mediad into a virtual environment, such as /opt/mediad"
        )
    files = {UNIT_DIR / unit: _shipped(unit) for unit in UNITS}
    files[SYSUSERS] = _shipped("mediad.sysusers")
    files[DROP_IN] = drop_in(executable, _python_folders())
    if not os.path.lexists(root / SETTINGS):
        files[SETTINGS] = _shipped("mediad.toml")
    umask = os.umask(0o022)  # The service's user must be able to read them.
    try:
        for folder in FOLDERS:
            (root / folder).mkdir(parents=True, exist_ok=True)
        for path, content in files.items():
            _write(root / path, content)
    finally:
        os.umask(umask)
    return [root / path for path in files]


def uninstall(root: Path) -> list[Path]:
    """Remove what `install` wrote, apart from the settings, and return what was there."""
    ours = [root / path for path in (*(UNIT_DIR / unit for unit in UNITS), SYSUSERS, DROP_IN)]
    present = [path for path in ours if os.path.lexists(path)]
    if not present and _has_package(root):
        raise ValueError("the mediad package runs the service here; use apt remove mediad")
    for path in present:
        path.unlink()
    with suppress(OSError):  # It may hold the administrator's own drop-ins.
        (root / DROP_IN).parent.rmdir()
    return present


def drop_in(executable: Path, needed: list[Path]) -> str:
    """Point the unit at this mediad, and let it see the `needed` folders through its sandbox."""
    hidden = {
        folder
        for folder in (executable.parent, *needed)
        if any(folder.is_relative_to(place) for place in _HIDDEN_FROM_THE_SERVICE)
    }
    outermost = sorted(folder for folder in hidden if hidden.isdisjoint(folder.parents))
    lines = ["# Written by `mediad install`.", "[Service]", "ExecStart="]
    lines.append(f"ExecStart={_unit_word(executable)} serve")
    if outermost:  # Nothing shows through ProtectHome=yes, and with =tmpfs, /root is root's alone.
        lines += ["ProtectHome=no", *(f"TemporaryFileSystem={home}:ro" for home in _HOMES)]
    lines += [f"BindReadOnlyPaths={_unit_word(folder)}" for folder in outermost]
    return "\n".join(lines) + "\n"


def _has_package(root: Path) -> bool:
    return (root / PACKAGED_UNIT_DIR / UNITS[0]).exists()


def _python_folders() -> list[Path]:
    interpreter = Path(getattr(sys, "_base_executable", sys.executable))
    folders = [Path(sys.prefix), Path(sys.base_prefix), interpreter.parent, _PACKAGE.parent]
    return folders + [folder.resolve() for folder in folders]


def _unit_word(path: Path) -> str:
    text = str(path)
    if not text.isprintable() or set(text) & set("\"'\\:"):
        raise ValueError(f"a unit cannot name {text}; install mediad under a plainer path")
    return '"' + text.replace("%", "%%") + '"'


def _shipped(name: str) -> str:
    in_wheel = _PACKAGE / "systemd"
    folder = in_wheel if in_wheel.is_dir() else _PACKAGE.parents[1] / "systemd"  # A checkout.
    return (folder / name).read_text()


def _write(path: Path, content: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.new")
    try:
        draft.write_text(content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
