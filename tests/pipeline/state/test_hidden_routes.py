"""Routes that a stock kernel does not show."""

import pytest

from mediad.drivers.catalogue import Catalogue
from mediad.kernel.media import MediaDevice
from mediad.pipeline.state.load import read_flow
from mediad.sim.core.state import Route
from mediad.sim.system import Simulator
from tests.pipeline.boards import Built
from tests.pipeline.lookalikes import DEFAULT, Crossbar, RkispIsp
from tests.support.tracing import traced

TRIED = 'routes.hidden = "tried"'
EVERY_WAY = {(0, 3), (0, 4), (1, 3), (1, 4)}


class Crossed(Crossbar):
    def __init__(self):
        super().__init__("switch", sinks=3, sources=2)

    def init_state(self, state):
        state.reroute([Route(0, 0, 4, 0), Route(1, 0, 3, 0)], DEFAULT)


class Leaking(Crossed):
    def set_format(self, at, wish):
        super().set_format(at._replace(state=self.active), wish)
        return super().set_format(at, wish)


@pytest.fixture
def opened(tmp_path):
    def open_(entity, habits="", streams_api=False):
        (tmp_path / "acme.toml").write_text(f'version = 2\n[[match]]\nseen_in = "-"\n{habits}')
        system = Simulator([Built([entity], [])], streams_api=streams_api)
        return MediaDevice(system, system.discover()[0], Catalogue(tmp_path))

    return open_


def routes_and_tries(device):
    with traced(device.system) as calls:
        found = read_flow(device).hidden_routes.values()
    return {(x.sink_pad, x.source_pad) for routes in found for x in routes}, len(calls)


@pytest.mark.parametrize(
    ("entity", "habits", "routes"),
    [
        (Crossbar("csi", sinks=2, sources=3), "", {(0, 2)}),
        (Crossed(), "", EVERY_WAY),
        (Crossed(), f'{TRIED}\ntries = "real"', EVERY_WAY),
        (RkispIsp("isp"), "", set()),
    ],
)
def test_without_permission_to_try_the_pads_that_have_a_format_tell(opened, entity, habits, routes):
    assert routes_and_tries(opened(entity, habits)) == (routes, 0)


def test_a_kernel_older_than_routes_hides_none(opened):
    device = opened(Crossbar("isp", sinks=2, sources=2))
    device.info = device.info.model_copy(update={"media_version": "6.1.0"})
    assert routes_and_tries(device) == (set(), 0)


def test_a_habit_lets_them_be_tried_once(opened):
    device = opened(Crossed(), TRIED)
    assert routes_and_tries(device) == ({(0, 4), (1, 3)}, 2)
    assert routes_and_tries(device) == ({(0, 4), (1, 3)}, 0)


def test_a_try_that_turns_out_real_is_put_back_and_remembered(opened):
    device = opened(switch := Leaking(), TRIED)
    before = dict(switch.active.formats)
    read_flow(device)
    assert switch.active.formats == before
    assert device.has_real_tries(device.graph.entity("switch"))
