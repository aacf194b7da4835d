"""The guides for the simulated boards are followed, and then their ready profiles."""

import re
import shutil
from contextlib import chdir

import pytest

from tests.support import cli, guides
from tests.support.daemon import DaemonThread
from tests.support.profiles import status
from tests.vendors import jetson, nxp, ti
from tests.vendors.program import Program

BOARDS = {
    "jetson": (jetson.Jetson, jetson.NODE, [((1280, 720), 45), ((1920, 1080), 25)]),
    "nxp": (lambda: nxp.Nxp((5, 10)), nxp.NODE, [((1280, 720), 15), ((1920, 1080), 30)]),
    "ti": (lambda: ti.Ti(ti.Imx390, ti.OLDEST), ti.NODES[0], [((1936, 1100), x) for x in (50, 30)]),
}
"""Each board, its node, and the sensor's size and rate after the commands and after the profile."""


def test_every_command_of_every_guide_is_run():
    followed = {x for x, _ in guides.ON_THE_BENCH.values()}
    followed |= {guides.ON_TWO_DEVICES, *guides.SIMULATED.values()}
    pages = "".join(x.read_text() for x in guides.GUIDES.glob("*.md"))
    assert len(re.findall(r"(?m)^mediad ", pages)) == sum(len(x.commands()) for x in followed)


@pytest.mark.parametrize("name", guides.SIMULATED)
def test_a_guide_works(name, tmp_path):
    guide, (board, node, (by_hand, by_profile)) = guides.SIMULATED[name], BOARDS[name]
    app = Program(board())
    with DaemonThread(app.system) as daemon, chdir(tmp_path):
        for words in guide.commands():
            done = cli.mediad(daemon, *words)
            assert done.status == 0, f"{words}\n{done.output}{done.errors}"
        seen = app.capture(node)
        assert (seen.frames, seen.size, seen.fps) == (True, *by_hand)

        (profile,) = guide.profiles()
        daemon.profile_dir.mkdir(exist_ok=True)
        shutil.copy(profile, daemon.profile_dir)
        daemon.reload()
        status(daemon.connect(), profile.stem, "applied")
        seen = app.capture(node)
        assert (seen.frames, seen.size, seen.fps) == (True, *by_profile)
