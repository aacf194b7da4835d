"""The packages, outside a running system. tests/guest/systemd has their life inside one."""

import re
import shutil
import subprocess
import sys
from contextlib import closing

import pytest

from mediad import __version__
from mediad.cli.main import COMMANDS
from tests.guest.cache import PROJECT, run
from tests.package import layers
from tests.package.serving import serving
from tests.support.web_wire import HttpWire, WebSocketWire
from tests.uapi.targets import ARM64, ARMHF

WIDE = {"PATH": "/usr/bin", "MANWIDTH": "200"}
MISMATCH = """\
- entity 1: sensor (1 pad, 1 link)
    type V4L2 subdev subtype Sensor flags 0
    device node name /dev/v4l-subdev0
    pad0: Source
        [fmt:SRGGB10_1X10/1920x1080 field:none]
        -> "csi":0 [ENABLED,IMMUTABLE]
- entity 3: csi (2 pads, 2 links)
    type V4L2 subdev subtype Unknown flags 0
    device node name /dev/v4l-subdev1
    pad0: Sink
        [fmt:SRGGB10_1X10/640x480 field:none]
        <- "sensor":0 [ENABLED,IMMUTABLE]
    pad1: Source
        [fmt:SRGGB10_1X10/640x480 field:none]
        -> "capture":0 [ENABLED,IMMUTABLE]
- entity 6: capture (1 pad, 1 link)
    type Node subtype V4L flags 0
    device node name /dev/video0
    pad0: Sink
        <- "csi":1 [ENABLED,IMMUTABLE]
"""


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    """A Debian 13 with no network, into which apt has put the package, as for a board's image."""
    root = layers.copy(layers.board(), tmp_path_factory.mktemp("image") / "root")
    shutil.copy(layers.package("amd64"), root / "mediad.deb")
    run(*layers.inside(root, "--unshare-net"), "apt-get", "install", "--yes", "/mediad.deb")
    yield root
    shutil.rmtree(root)


def test_it_installs_with_no_pip_or_compiler_and_is_enabled(root):
    assert not [x for name in ("pip*", "gcc*", "cc") for x in root.glob(f"usr/bin/{name}")]
    assert run(*layers.inside(root), "dpkg", "--verify", "mediad") == ""
    assert run(*layers.inside(root), "id", "--groups", "--name", "mediad") == "mediad video\n"
    enabled = {link.name for link in root.glob("etc/systemd/system/*.wants/mediad*")}
    assert enabled == {"mediad.service", "mediad.socket"}
    assert {x.name for x in root.glob("etc/mediad/*")} == {"mediad.toml", "profiles", "drivers"}


def test_every_file_of_the_project_is_there_and_every_module_compiled(root):
    private = root / "usr/lib/mediad"
    tracked = run("git", "ls-files", cwd=PROJECT / "service").splitlines()
    assert [name for name in tracked if not (private / name).exists()] == []
    modules = list(private.rglob("*.py"))
    assert private / "pydantic/main.py" in modules
    compiled = [x.parent / f"__pycache__/{x.stem}.cpython-313.pyc" for x in modules]
    assert [path for path in compiled if not path.exists()] == []


def test_the_daemon_and_its_clients_work_with_debians_libraries(root):
    pips = root / "usr/local/lib/python3.13/dist-packages"
    pips.mkdir(parents=True, exist_ok=True)
    (pips / "aiohttp.py").write_text("raise SystemExit('pip has replaced a library')")
    inside = layers.inside(root)
    with serving([*inside, "mediad", "serve"], "--demo") as ready:
        run(*inside, "mediad", "connect", "Sensor B", "RGB/YUV Capture", "--size", "1280x720")
        run(*inside, "mediad", "profile", "save", "bench", "-d", "vimc")
        assert "bench" in run(*inside, "mediad", "profile", "list")
        assert "1280x720" in run(*inside, "mediad-ctl", "-d", "vimc", "-p")
        typed = "from mediad.client import Client; print(Client().server.info().version)"
        python = ["env", "PYTHONPATH=/usr/lib/mediad", "python3", "-c", typed]
        assert run(*inside, *python) == f"{__version__}\n"
        with closing(HttpWire(ready["url"], None)) as http:
            assert b"<title>" in http.fetch("GET", "/").body
            assert b"mediad_devices 2" in http.fetch("GET", "/metrics").body
        with closing(WebSocketWire(ready["url"], None)) as websocket:
            assert websocket.call("server.info")["version"] == __version__


def test_each_command_has_a_manual_page_with_its_options(root):
    def page(name):
        file = root / f"usr/share/man/man1/{name}.1.gz"
        done = subprocess.run(["man", "--warnings", "-l", file], capture_output=True, env=WIDE)
        assert (done.returncode, done.stderr) == (0, b"")
        return done.stdout.decode()

    assert set(re.findall(r"^ +mediad-(\w+)\(1\)$", page("mediad"), re.MULTILINE)) == set(COMMANDS)
    assert len(list(root.glob("usr/share/man/man1/mediad*"))) == len(COMMANDS) + 2
    assert """-V '"Sensor A":0 [fmt:""" in page("mediad-ctl")
    assert "--generalize" in page("mediad-profile")
    options = set(re.findall(r"--[\w-]+", run(*layers.inside(root), "mediad", "check", "--help")))
    assert options - set(re.findall(r"--[\w-]+", page("mediad-check"))) == {"--help"}


def test_bash_completes_a_command(root):
    press_tab = """
        . /usr/share/bash-completion/completions/mediad
        COMP_WORDS=(mediad conn) COMP_CWORD=1
        $(complete -p mediad | grep -o '_shtab[^ ]*')
        echo "${COMPREPLY[@]}"
    """
    assert run(*layers.inside(root), "bash", "-c", press_tab) == "connect\n"
    assert "#compdef mediad" in (root / "usr/share/zsh/vendor-completions/_mediad").read_text()


def test_each_bundled_library_brings_its_licence(root):
    copyright_file = (root / "usr/share/doc/mediad/copyright").read_text()
    bundled = [folder.name for folder in root.glob("usr/lib/mediad/*.dist-info")]
    assert any(name.startswith("pydantic_core") for name in bundled)
    assert [name for name in bundled if name not in copyright_file] == []
    assert "Eclipse Public License" in copyright_file


@pytest.mark.parametrize("target", [ARM64, ARMHF], ids=lambda target: target.architecture)
def test_an_arm_package_finds_a_fault_in_a_dump(target, tmp_path):
    root = layers.copy(target.root, tmp_path / "root")
    run("dpkg-deb", "--extract", layers.package(target.architecture), root)
    shutil.copytree(layers.packages() / "bytecode", root / "usr/lib/mediad", dirs_exist_ok=True)
    debians = "usr/lib/python3/dist-packages"  # This command needs none of their compiled parts.
    shutil.copytree(layers.board() / debians, root / debians, dirs_exist_ok=True)
    emulator = target.emulator.split()
    hosts = [shutil.which(emulator[0]), "/lib64", "/usr/lib/x86_64-linux-gnu"]
    mounts = [word for path in hosts for word in ("--ro-bind", path, path)]
    command = [*layers.inside(root, *mounts, "--tmpfs", "/tmp"), *emulator]
    command += ["/usr/bin/python3.13", "-IS", "/usr/bin/mediad", "check", "-"]
    done = subprocess.run(command, input=MISMATCH, capture_output=True, text=True)
    assert '"csi":0 expects SRGGB10_1X10/640x480' in done.stdout, done.stderr
    assert done.returncode == 1
    shutil.rmtree(root)


def test_an_unknown_architecture_is_refused_before_any_work(tmp_path):
    command = [sys.executable, "-m", "tools.deb", "--out", tmp_path / "dist", "aarch64"]
    done = subprocess.run(command, cwd=PROJECT, capture_output=True, text=True)
    assert (done.returncode, list(tmp_path.iterdir())) == (2, [])
    assert "no package for aarch64; choose from amd64, arm64, armhf" in done.stderr
