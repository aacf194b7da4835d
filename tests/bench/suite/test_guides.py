"""Each board's guide is followed, command by command, and then its ready profiles."""

import re
import shlex
import shutil
from contextlib import ExitStack, chdir
from pathlib import Path

import pytest

from tests.support import cli
from tests.support.profiles import status

PROJECT = Path(__file__).parents[3]
GUIDES = {
    "pi-imx219": ("pi4", ["unicam-image"]),
    "pi5-imx219": ("pi5", ["*csi2-ch0"]),
    "pi-hdmi": ("pi-hdmi", ["unicam-image"]),
    "rk3399": ("rockchip", ["rkisp1_mainpath"]),
    "imx8mp-isi": ("imx8m", ["mxc_isi.0.capture"]),
    "am62-two-cameras": ("ti", ["*context 0", "*context 1"]),
}
"""For each board, its guide and the nodes that should stream afterwards."""


def test_every_guide_has_a_board():
    assert {x.stem for x in PROJECT.glob("docs/guides/*.md")} == {x for x, _ in GUIDES.values()}


@pytest.mark.streams(False)
@pytest.mark.boards(*GUIDES.keys() - {"am62-two-cameras"})
def test_a_guide_works_on_a_stock_kernel(rig, mediad, daemon, tmp_path):
    follow(rig, mediad, daemon.running, tmp_path)


@pytest.mark.streams(True)
@pytest.mark.boards("am62-two-cameras")
def test_a_guide_works_with_routes(rig, mediad, daemon, tmp_path):
    follow(rig, mediad, daemon.running, tmp_path)


def follow(rig, mediad, daemon, folder):
    name, sinks = GUIDES[rig.board.name]
    page = PROJECT / "docs/guides" / f"{name}.md"
    text = as_numbered_here(rig, page.read_text())
    daemon.profile_dir.mkdir(exist_ok=True)
    try:
        with chdir(folder):
            for line in re.findall(r"^mediad (.*)", text, re.MULTILINE):
                run(rig, daemon, line)
        assert_streams(rig, sinks)
        forget_profiles(daemon)

        rig.v4l2_ctl(sinks[0], "--set-fmt-video=width=64,height=64")
        profiles = [page.parent / x for x in re.findall(r"\]\((\S+\.toml)\)", text)]
        for path in profiles:
            content = as_numbered_here(rig, path.read_text())
            # Other boards of this machine may have the same driver.
            own = re.sub(r"(?m)^device = .*", f'device = "{rig.media}"', content)
            assert f'device = "{mediad.call("device.state")["device"]["driver"]}"' in content
            (daemon.profile_dir / path.name).write_text(own)
        daemon.reload()
        for path in profiles:
            status(mediad, path.stem, "applied")
        assert_streams(rig, sinks)
    finally:
        forget_profiles(daemon)


def as_numbered_here(rig, text):
    """Bus numbers depend on which other boards share the machine."""
    for name, camera in zip(("vd56g3 5-0010", "vd56g3 6-0010"), rig.cameras, strict=False):
        text = text.replace(name, camera.entity.replace(" ", "\0"))
    return text.replace("\0", " ")


def run(rig, daemon, line):
    words = shlex.split(line)
    is_probe = words[0] == "probe"
    has_frames = "unicam" in rig.board.receiver
    patience = ["--frames", "1", "--timeout", "30" if has_frames else "0.2"] if is_probe else []
    done = cli.mediad(daemon, *words, *patience, "-d", rig.media)
    if is_probe and not has_frames:  # The stand-in raises no interrupt.
        assert "started, but gave 0" in done.output + done.errors
    else:
        assert done.status == 0, f"mediad {line}\n{done.output}{done.errors}"


def assert_streams(rig, sinks):
    with ExitStack() as stack:
        for sink in sinks:
            stack.enter_context(rig.streaming(sink))
        assert sum(bool(camera.streaming()) for camera in rig.cameras) == len(sinks)


def forget_profiles(daemon):
    for folder in (daemon.profile_dir, daemon.state_dir / "profiles"):
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
    daemon.reload()
