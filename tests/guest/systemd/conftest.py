"""The shipped units, installed once from the package, and what tests do with them."""

import json
import subprocess
from contextlib import ExitStack, closing
from pathlib import Path

import pytest

from tests.guest import kernel
from tests.support.wire import Wire, eventually


class SystemService:
    """mediad.service, from the outside."""

    socket = Path("/run/mediad/mediad.sock")
    url = "http://127.0.0.1:8080"
    config_dir = Path("/etc/mediad")
    state_dir = Path("/var/lib/mediad")

    def __init__(self):
        self.wires = ExitStack()

    def connect(self, **defaults):
        return self.wires.enter_context(closing(Wire(self.socket, **defaults)))

    def systemctl(self, *arguments):
        return kernel.run("systemctl", *arguments, "mediad.service")

    def show(self, name):
        return self.systemctl("show", "--value", "--property", name).strip()

    def reload(self):
        """systemctl returns once the signal is sent; the daemon logs when it has finished."""
        before = len(self.logged("reloaded"))
        self.systemctl("reload")
        eventually(lambda: len(self.logged("reloaded")) > before)

    def logged(self, text):
        """Return the journal's entries from the daemon that contain `text`."""
        lines = kernel.run("journalctl", "--output=json", "_SYSTEMD_UNIT=mediad.service")
        return [entry for entry in map(json.loads, lines.splitlines()) if text in entry["MESSAGE"]]


class Parcel:
    """What tests/package/layers.py has built on the host."""

    folder = Path("/mnt")

    def install(self, name="mediad.deb"):
        """Do what `dpkg --install` does, and return what it says.

        Compiling takes the emulator a minute, so postinst finds that done.
        """
        subprocess.check_call(["dpkg", "--unpack", self.folder / name], timeout=600)
        kernel.run("cp", "--recursive", f"{self.folder}/bytecode/.", "/usr/lib/mediad")
        return subprocess.check_output(["dpkg", "--configure", "mediad"], text=True, timeout=600)


@pytest.fixture(scope="session")
def parcel():
    kernel.run("mount", "-o", "ro", "LABEL=parcel", Parcel.folder)
    return Parcel()


@pytest.fixture(scope="session")
def installed(parcel):
    """The package, with HTTP on. The working tree's commands are put out of its way."""
    for command in Path("/usr/local/bin").glob("mediad*"):
        command.unlink()
    parcel.install()
    assert kernel.run("systemctl", "is-active", "mediad.service") == "active\n"
    assert kernel.run("ss", "--no-header", "--listening", "--tcp") == ""
    kernel.run("mediad", "install", "--http", "--no-start")
    kernel.run("systemctl", "stop", "mediad.service")
    kernel.run("systemctl", "start", "mediad-http.socket")


@pytest.fixture
def service(installed):
    """The service, whether it runs yet or not. A failing test shows its log."""
    service = SystemService()
    with service.wires:
        yield service
    subprocess.run(["journalctl", "--no-pager", "--lines=40", "--unit=mediad.service"])
