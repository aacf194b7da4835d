"""The life of the package. The test leaves it installed and running, as it found it."""

import subprocess
from contextlib import closing, contextmanager
from pathlib import Path

from mediad import __version__
from tests.guest import kernel
from tests.guest.witness import Witness
from tests.support.web_wire import HttpWire
from tests.support.wire import eventually

UNITS = ("mediad.service", "mediad.socket", "mediad-http.socket")
SETTINGS = Path("/etc/mediad/mediad.toml")
WRITTEN = Path("/etc/mediad/profiles/written.toml")
NARROW = {"formats": [{"entity": "Sensor A", "pad": 0, "format": {"width": 320}}]}
RELEASED = """\
#!/usr/bin/python3
import sys
sys.path.insert(0, "/mnt/released/service")
from mediad.cli.main import main
sys.exit(main())
"""


def settle_in(service):
    """Do what an owner does, and return the files that must last, with their contents."""
    SETTINGS.write_text(SETTINGS.read_text().replace("#connections = 512", "connections = 77"))
    WRITTEN.write_text('version = 1\ndevice = "absent"\n[config]\n')
    service.connect().call("profile.save", name="saved", device="vimc", auto=True, config=NARROW)
    saved = service.state_dir.glob("profiles/saved.*")
    files = [SETTINGS, WRITTEN, service.state_dir / "token", *saved]
    assert len(files) == 4
    return {file: file.read_text() for file in files}


def assert_package_serves(service, kept):
    """The package's daemon has the old token, settings and profiles, and applies one."""
    assert {file: file.read_text() for file in kept} == kept
    assert "/usr/bin/mediad serve" in kernel.run("ps", "-o", "args=", service.show("MainPID"))
    with closing(HttpWire(service.url, kept[service.state_dir / "token"].split()[0])) as http:
        info = http.call("server.info")
        assert (info["version"], info["limits"]["connections"]) == (__version__, 77)
        assert {x["name"] for x in http.call("profile.list")["profiles"]} == {"saved", "written"}
    with kernel.loaded("vimc"):
        eventually(lambda: "320x480" in Witness("vimc").media_ctl("--get-v4l2", '"Sensor A":0'))


def traces():
    """Return all that is named after mediad, outside the working tree and dpkg's own records."""
    places = ["/etc", "/usr/bin", "/usr/lib", "/usr/share", "/var/lib", "/run/mediad"]
    found = ["find", *places, "-xdev", "-path", "*mediad*", "!", "-path", "/var/lib/dpkg/*"]
    return set(kernel.run(*found).splitlines()) - {"/run/mediad"}


@contextmanager
def released_commands():
    """0.1.0, where its manual said to put it."""
    command, link = Path("/opt/mediad/bin/mediad"), Path("/usr/local/bin/mediad")
    command.parent.mkdir(parents=True)
    command.write_text(RELEASED)
    command.chmod(0o755)
    link.symlink_to(command)
    try:
        yield command
    finally:
        link.unlink()


def test_upgrade_removal_purge_and_the_step_from_the_released_install(service, parcel):
    kept = settle_in(service)
    socket = service.socket.stat()
    parcel.install("later.deb")
    assert kernel.run("dpkg-query", "--show", "mediad") == f"mediad\t{__version__}-2\n"
    assert service.socket.stat().st_ctime_ns == socket.st_ctime_ns  # No client was refused.
    assert_package_serves(service, kept)

    kernel.run("dpkg", "--remove", "mediad")
    states = subprocess.run(["systemctl", "is-active", *UNITS], capture_output=True, text=True)
    assert states.stdout.split() == ["inactive"] * len(UNITS)
    assert [path for path in traces() if path.startswith(("/usr", "/run"))] == []
    assert {file: file.read_text() for file in kept} == kept

    kernel.run("dpkg", "--purge", "mediad")
    assert traces() == {str(path) for path in (WRITTEN, *WRITTEN.parents[:2])}

    with released_commands() as released:
        kernel.run(released, "install", "--http")
        assert service.connect().call("server.info")["version"] == "0.1.0"
        kept = settle_in(service)
        own = Path("/etc/systemd/system/mediad.service.d/override.conf")
        own.write_text("[Service]\nNice=3\n")
        assert "sudo rm /usr/local/bin/mediad\n" in parcel.install()
    assert_package_serves(service, kept)
    assert service.show("Nice") == "3"
    assert service.show("FragmentPath") == "/usr/lib/systemd/system/mediad.service"
    links = Path("/etc/systemd/system").glob("*.wants/mediad*")
    assert {str(x.readlink()) for x in links} == {f"/usr/lib/systemd/system/{x}" for x in UNITS}

    service.connect().call("profile.delete", name="saved")
    WRITTEN.unlink()
    service.reload()
