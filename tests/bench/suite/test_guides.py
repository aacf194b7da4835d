"""Each board's guide is followed, command by command, and then its ready profiles."""

import re
import shutil
from contextlib import ExitStack, chdir

import pytest

from tests.support import cli
from tests.support.guides import ON_THE_BENCH
from tests.support.profiles import status


@pytest.mark.streams(False)
@pytest.mark.boards(*ON_THE_BENCH.keys() - {"am62-two-cameras"})
def test_a_guide_works_on_a_stock_kernel(rig, mediad, daemon, tmp_path):
    follow(rig, mediad, daemon.running, tmp_path)


@pytest.mark.streams(True)
@pytest.mark.boards("am62-two-cameras")
def test_a_guide_works_with_routes(rig, mediad, daemon, tmp_path):
    follow(rig, mediad, daemon.running, tmp_path)


def follow(rig, mediad, daemon, folder):
    guide, sinks = ON_THE_BENCH[rig.board.name]
    daemon.profile_dir.mkdir(exist_ok=True)
    try:
        with chdir(folder):
            for words in guide.commands():
                run(rig, daemon, words)
        assert_streams(rig, sinks)
        forget_profiles(daemon)

        rig.v4l2_ctl(sinks[0], "--set-fmt-video=width=64,height=64")
        profiles = guide.profiles()
        for path in profiles:
            content = path.read_text()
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


def run(rig, daemon, words):
    is_probe = words[0] == "probe"
    has_frames = "unicam" in rig.board.receiver or rig.board.vendor
    patience = ["--frames", "1", "--timeout", "30" if has_frames else "0.2"] if is_probe else []
    done = cli.mediad(daemon, *words, *patience, "-d", rig.media)
    if is_probe and not has_frames:  # The stand-in raises no interrupt.
        assert "started, but gave 0" in done.output + done.errors
    else:
        assert done.status == 0, f"{words}\n{done.output}{done.errors}"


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
