"""Plans and fixes on the graphs of real boards, whose drivers are generic stand-ins."""

from contextlib import suppress

import pytest

from mediad.kernel.media import MediaDevice
from mediad.model.errors import NotFound
from mediad.model.pipeline.diagnosis import Plan
from mediad.pipeline.apply.configs import apply
from mediad.pipeline.plan.connect import plan
from mediad.pipeline.plan.fixes import check
from mediad.pipeline.state.load import read_flow
from mediad.sim.dumps import load_boards
from mediad.sim.system import Simulator
from tests.mediactl.conftest import BOARDS


def opened(name):
    if not BOARDS.is_dir():
        pytest.skip("the real boards' dumps are not next to the project")
    (path,) = BOARDS.glob(f"{name}*.txt")
    system = Simulator(load_boards(path))
    return MediaDevice(system, system.discover()[0])


@pytest.mark.parametrize("name", ["rpi5-rp1-cfe-tc358743", "vimc", "xilinx"])
def test_one_fix_mends_a_board(name):
    device = opened(name)
    findings = check(device)
    assert not findings.ok
    apply(device, findings.fix)
    findings = check(device)
    assert (findings.ok, findings.fix) == (True, None)


@pytest.mark.parametrize("name", ["imx6s", "imx8mp", "omap3isp", "rpi5-rp1-cfe-upstream", "uvc"])
def test_each_plan_in_turn_passes_the_check(name):
    device = opened(name)
    entities = device.graph.topology.entities
    sources = [x for x in filter(read_flow(device).is_source, entities) if not x.is_video]
    connected = 0
    for source in sources:
        for sink in (x for x in entities if x.is_video):
            with suppress(NotFound):
                apply(device, plan(device, Plan(source=source.id, sink=sink.id)).config)
                problems = check(device, sink).problems
                assert [x.message for x in problems if x.severity != "unknown"] == []
                connected += 1
    assert connected
