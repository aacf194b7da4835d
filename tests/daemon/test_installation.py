"""`mediad install --root`. The guest's tests run what it installs."""

import json
import stat
import subprocess
from pathlib import Path

import pytest

from mediad.daemon.installation import drop_in
from tests.support.daemon import MEDIAD

SHIPPED = Path(__file__).parents[2] / "systemd"


def install(root, *options):
    command = [*MEDIAD, "install", "--json", "--root", root, *options]
    return json.loads(subprocess.check_output(command, umask=0o077))


def test_the_units_are_installed_unmodified_and_settings_are_kept(tmp_path):
    installed = [Path(path) for path in install(tmp_path)["installed"]]
    assert {stat.S_IMODE(path.stat().st_mode) for path in installed} == {0o644}
    contents = {path.read_text() for path in installed}
    assert {path.read_text() for path in SHIPPED.iterdir()} < contents

    settings = tmp_path / "etc/mediad/mediad.toml"
    settings.write_text("# Mine.")
    assert install(tmp_path)["installed"] == install(tmp_path, "--remove")["removed"]
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == [settings]
    assert settings.read_text() == "# Mine."


@pytest.mark.parametrize("options", [[], ["--remove"]])
def test_the_packages_service_is_left_to_apt(options, tmp_path):
    unit = tmp_path / "usr/lib/systemd/system/mediad.service"
    unit.parent.mkdir(parents=True)
    unit.touch()
    done = subprocess.run([*MEDIAD, "install", "--root", tmp_path, *options], capture_output=True)
    assert (done.returncode, list(tmp_path.iterdir())) == (8, [tmp_path / "usr"])
    assert b"apt remove mediad" in done.stderr


def test_the_unit_is_shown_the_folders_that_its_sandbox_hides():
    needed = [Path("/home/pi/100% cam"), Path("/home/pi/100% cam/lib"), Path("/usr")]
    assert drop_in(Path("/home/pi/100% cam/bin/mediad"), needed).splitlines()[2:] == [
        "ExecStart=",
        'ExecStart="/home/pi/100%% cam/bin/mediad" serve',
        "ProtectHome=no",
        "TemporaryFileSystem=/home:ro",
        "TemporaryFileSystem=/root:ro",
        "TemporaryFileSystem=/run/user:ro",
        'BindReadOnlyPaths="/home/pi/100%% cam"',
    ]
    assert "Home" not in drop_in(Path("/opt/mediad/bin/mediad"), [Path("/opt/mediad")])
    with pytest.raises(ValueError, match="plainer path"):
        drop_in(Path("/opt/a\nUser=root/mediad"), [])
