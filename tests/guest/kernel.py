"""What tests inside the guest do to its kernel: load drivers, find their nodes, ask v4l-utils."""

import fcntl
import struct
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

MODULES = Path("/sys/module")
MEDIA_IOC_DEVICE_INFO = 0xC1007C00
# Spelled out here so that the witness shares no code with mediad: driver, model, serial, bus_info.
DEVICE_INFO = struct.Struct("16s32s40s32s136x")


def run(*command) -> str:
    """Return a command's output. If it fails, so does the test, with what the command said."""
    words = [str(word) for word in command]
    done = subprocess.run(words, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, f"{words} exited {done.returncode}:\n{done.stdout}{done.stderr}"
    return done.stdout


def media_ctl(node, *arguments) -> str:
    """Run media-ctl on a media node."""
    return run("media-ctl", "--device", node, *arguments)


def v4l2_ctl(node, *arguments) -> str:
    """Run v4l2-ctl on a video or sub-device node."""
    return run("v4l2-ctl", "--device", node, *arguments)


def settle() -> None:
    """Wait until udev has handled every event so far."""
    run("udevadm", "settle")


def is_loaded(module: str) -> bool:
    """Tell whether a module is in the kernel."""
    return (MODULES / module).exists()


def load(module: str, **parameters) -> None:
    """Load a module afresh, so that its devices are in their first state, and wait for udev."""
    if is_loaded(module):
        _remove(module)
    run("modprobe", module, *(f"{name}={_text(value)}" for name, value in parameters.items()))
    settle()


def unload(module: str) -> None:
    """Remove a module if it is loaded, and wait for udev. Fails if a node of it stays open."""
    if is_loaded(module):
        _remove(module)
        settle()


@contextmanager
def loaded(module: str, **parameters) -> Iterator[None]:
    """Have a module freshly loaded for the length of a block."""
    load(module, **parameters)
    try:
        yield
    finally:
        unload(module)


def parameter(module: str, name: str) -> str:
    """Read a parameter of a loaded module."""
    return (MODULES / module / "parameters" / name).read_text().strip()


def set_parameter(module: str, name: str, value) -> None:
    """Write a parameter of a loaded module."""
    (MODULES / module / "parameters" / name).write_text(_text(value))


def set_streams(enabled: bool) -> None:
    """Switch the streams API, which is off at boot as in a stock kernel.

    The kernel reads the switch at each ioctl, so no driver needs reloading. A file that is
    already open keeps the client capabilities that it was granted.
    """
    if not is_loaded("videodev"):
        load("videodev")
    set_parameter("videodev", "streams_api", enabled)


@contextmanager
def streams(enabled: bool = True) -> Iterator[None]:
    """Have the streams API on, or off, for the length of a block."""
    before = is_loaded("videodev") and parameter("videodev", "streams_api") == "Y"
    set_streams(enabled)
    try:
        yield
    finally:
        set_streams(before)


def media_nodes(driver: str | None = None, bus_info: str | None = None) -> list[Path]:
    """List the media nodes, in order of their numbers, whose device has these properties."""
    found = []
    for node in sorted(Path("/dev").glob("media[0-9]*"), key=lambda path: path.stat().st_rdev):
        its_driver, _model, _serial, its_bus_info = _device_info(node)
        if driver in (None, its_driver) and bus_info in (None, its_bus_info):
            found.append(node)
    return found


def media_node(driver: str | None = None, bus_info: str | None = None) -> Path:
    """Return the only media node whose device has these properties."""
    nodes = media_nodes(driver, bus_info)
    assert len(nodes) == 1, f"{driver=} and {bus_info=} match {nodes}"
    return nodes[0]


def entity_node(media, entity: str) -> Path:
    """Return the video or sub-device node of an entity."""
    return Path(media_ctl(media, "--entity", entity).strip())


def users(module: str) -> int:
    """Count what keeps a module from being removed, such as open nodes."""
    return int((MODULES / module / "refcnt").read_text())


def _remove(module: str) -> None:
    """Be patient: a daemon closes nodes a moment after using them, and udev opens new ones."""
    deadline = time.monotonic() + 30
    while time.monotonic() < deadline:
        if not users(module) and not subprocess.call(["rmmod", module]):
            return
        time.sleep(0.05)
    run("rmmod", module)


def _device_info(node: Path) -> list[str]:
    with node.open("rb", buffering=0) as file:
        answer = fcntl.ioctl(file, MEDIA_IOC_DEVICE_INFO, bytes(DEVICE_INFO.size))
    return [field.rstrip(b"\0").decode() for field in DEVICE_INFO.unpack(answer)]


def _text(value) -> str:
    """Spell a value as module parameters are spelled."""
    if isinstance(value, list | tuple):
        return ",".join(map(_text, value))
    return str(int(value) if isinstance(value, bool) else value)
