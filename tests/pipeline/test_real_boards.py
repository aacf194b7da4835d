"""Plans and fixes on the graphs of real boards, whose drivers are generic stand-ins."""

from fnmatch import fnmatchcase

import pytest

from mediad.kernel.media import MediaDevice
from mediad.model.errors import MediadError
from mediad.model.pipeline.diagnosis import Plan
from mediad.pipeline.apply.configs import apply
from mediad.pipeline.plan.connect import plan
from mediad.pipeline.plan.fixes import check
from mediad.pipeline.state.load import read_flow
from mediad.sim.dumps import load_boards
from mediad.sim.system import Simulator
from tests.bench.boards import BOARDS
from tests.support.dumps import DUMPS, at_hand

BROKEN = ["pi-imx219", "am62", "rpi5-rp1-cfe-tc358743", "vimc", "xilinx-zynq7020-ov5640"]
PLANNED = [
    *(name for name in DUMPS if name in BOARDS),
    "imx6s-riotboard-ov2640",
    "imx8mp-isi-crossbar-ap1302-boson",
    "omap3isp-2013-mail-quoted",
    "rpi5-rp1-cfe-upstream-gmsl-streams",
    "uvc-webcam-duplicate-names",
]
# These take no picture, or need more than one node to stream. A dump does not tell them apart.
SPECIAL_NODES = ["*stats", "*embedded", "rp1-cfe-csi2?ch1", "rp1-cfe-fe*"]
SPECIAL_NODES += ["rkcif-mipi0-id[123]"]  # These take streams that the sensor does not send.


def opened(name):
    system = Simulator(load_boards(DUMPS[name]))
    return MediaDevice(system, system.discover()[0])


def reached_from(device, source):
    """Return the ids of all that links lead to."""
    links = [x for x in device.graph.topology.links if x.enabled or not x.immutable]
    reached, last = set(), {source.id}
    while last := {x.sink.entity_id for x in links if x.source.entity_id in last} - reached:
        reached |= last
    return reached


def faults(findings, sources, source):
    """Return the errors, and the warnings but for those that another source gives rise to."""
    others = {x.name for x in sources} - {source.name}
    return [
        x.message
        for x in findings.problems
        if x.severity == "error"
        or (x.severity == "warning" and not (x.source and x.source.entity in others))
        if x.kind != "waits_for_node" or not others
    ]


@pytest.mark.parametrize("name", at_hand(BROKEN))
def test_one_fix_mends_a_board(name):
    device = opened(name)
    findings = check(device)
    assert not findings.ok
    apply(device, findings.fix)
    findings = check(device)
    assert (findings.ok, findings.fix) == (True, None)


@pytest.mark.parametrize("name", at_hand(PLANNED))
def test_each_node_that_links_lead_to_is_planned_and_passes_the_check(name):
    device = opened(name)
    entities = device.graph.topology.entities
    sources = [x for x in filter(read_flow(device).is_source, entities) if not x.is_video]
    connected = 0
    for source in sources:
        reached = reached_from(device, source)
        for sink in (x for x in entities if x.is_video):
            wish = Plan(source=source.id, sink=sink.id)
            if sink.id not in reached:
                with pytest.raises(MediadError):
                    plan(device, wish)
            elif not any(fnmatchcase(sink.name, glob) for glob in SPECIAL_NODES):
                apply(device, plan(device, wish, detect=True).config)
                assert faults(check(device, sink), sources, source) == []
                connected += 1
    assert connected
