"""The Dockerfile, built and run by buildah, which needs no container engine."""

import json
import os
import subprocess
from contextlib import closing

import pytest

from tests.guest.cache import PROJECT, run
from tests.package import layers
from tests.package.serving import serving
from tests.support.web_wire import HttpWire


def pip_options():
    """Let pip inside reach its index as pip does here."""
    options = ["--env=PIP_INDEX_URL"] if "PIP_INDEX_URL" in os.environ else []
    if certificate := os.environ.get("PIP_CERT"):
        options += ["--env=PIP_CERT=/run/pip.pem", f"--volume={certificate}:/run/pip.pem:ro"]
    return options


def can_overlay(folder):
    attempt = ["buildah", "--storage-driver=overlay", f"--root={folder}/a", f"--runroot={folder}/b"]
    return subprocess.run([*attempt, "info"], capture_output=True).returncode == 0


@pytest.fixture
def buildah(tmp_path):
    """The start of a buildah command, whose storage has the image `mediad`."""
    storage = tmp_path / "storage"
    driver = "overlay" if can_overlay(tmp_path) else "vfs"  # vfs copies each layer whole.
    buildah = ["env", "BUILDAH_ISOLATION=chroot", "buildah", f"--storage-driver={driver}"]
    buildah += [f"--root={storage}/images", f"--runroot={storage}/run"]
    run(*buildah, "from", "--name=base", "scratch")
    run(*buildah, "add", "base", layers.base(), "/")
    run(*buildah, "commit", "--rm", "base", "localhost/base")
    options = ["--format=docker", "--pull-never", "--build-arg=BASE_IMAGE=localhost/base"]
    run(*buildah, "build", *options, *pip_options(), "--tag=mediad", PROJECT)
    yield buildah
    run(*buildah, "rm", "--all")
    run(*buildah, "rmi", "--all")


def test_the_image_serves_is_healthy_and_keeps_its_state(buildah):
    config = json.loads(run(*buildah, "inspect", "--type=image", "mediad"))["Docker"]["config"]
    run(*buildah, "from", "--name=container", "mediad")
    assert set(config["Volumes"]) == {"/run/mediad", "/var/lib/mediad"}
    within = [*buildah, "run", "--cap-drop=ALL", "container", "--"]
    main_job = [*within, *config["Entrypoint"], *config["Cmd"]]

    with serving(main_job) as ready:
        kind, *health_check = config["Healthcheck"]["Test"]
        info = json.loads(run(*within, *health_check))
        assert (kind, info["simulated"]) == ("CMD", False)
        assert "uid 10001" in info["client"]
        token = run(*within, "cat", "/var/lib/mediad/token").strip()
        with closing(HttpWire(ready["url"], token)) as http:
            assert b"<title>" in http.fetch("GET", "/").body
            http.call("profile.save", name="kept", device="absent", config={})

    with serving(main_job) as ready, closing(HttpWire(ready["url"], token)) as http:
        assert [x["name"] for x in http.call("profile.list")["profiles"]] == ["kept"]

    with serving(main_job, "--demo"):
        run(*within, "mediad", "connect", "Sensor B", "RGB/YUV Capture", "--size", "1280x720")
        assert "1280x720" in run(*within, "mediad", "probe", "RGB/YUV Capture")
