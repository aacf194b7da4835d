"""What cannot be written back is named, by a snapshot and by an undo."""

import pytest

from mediad.sim.core.board import Board, Identity
from mediad.sim.core.graph import SINK, SOURCE
from mediad.sim.core.images import Format
from mediad.sim.core.subdev import Subdev
from mediad.sim.system import Simulator
from mediad.uapi.bus_formats import MEDIA_BUS_FMT
from tests.contract.values import at
from tests.support.cli import mediad


class Blank(Subdev):
    """Its sink starts at 0x0, and takes no less than 1x1. Its source has metadata."""

    def init_state(self, state):
        codes = (MEDIA_BUS_FMT.UYVY8_1X16, MEDIA_BUS_FMT.METADATA_FIXED)
        state.formats = {(pad, 0): Format(0, 0, code) for pad, code in enumerate(codes)}

    def set_format(self, at, wish):
        at.state.formats[at.pad, 0] = wish._replace(width=wish.width or 1, height=wish.height or 1)
        return self.get_format(at)


class WithBlank(Board):
    def probe(self):
        self.add_node(self.add(Blank("blank", 0, [SINK, SOURCE])))


@pytest.fixture
def system():
    return Simulator([WithBlank(Identity("blank", "blank", "", "blank"))])


def test_a_snapshot_names_a_pad_of_no_size_and_can_be_applied(daemon):
    wire = daemon.connect()
    taken = wire.call("pipeline.snapshot")
    assert [(x["section"], x["entity"], x["pad"]) for x in taken["left_out"]] == [
        ("formats", "blank", 0)
    ]
    wire.call("format.set", **at("blank", 0), format={"width": 64, "height": 48})
    wire.call("pipeline.apply", config=taken["config"], strict=True)
    assert "left_out" not in wire.call("pipeline.snapshot")


@pytest.mark.parametrize("command", ["snapshot", "export", "profile save now"])
def test_the_commands_print_it(daemon, command):
    done = mediad(daemon, *command.split())
    assert done.status == 0
    assert 'left out: the format on pad 0 of "blank", as a size of 0x0 cannot' in done.errors


def test_an_undo_does_not_claim_to_have_restored_it(daemon):
    config = {"formats": [at("blank", 0, format={"width": 64, "height": 0})]}
    error = daemon.connect().fails("adjusted", "pipeline.apply", config=config, strict=True)
    assert not error.data["restored"]
    assert error.message.endswith('left changed: format of "blank":0 (width, height)')
