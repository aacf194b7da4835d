"""Which rectangles a snapshot holds."""

import errno

import pytest

from mediad.model.settings.config import Config
from mediad.pipeline.apply.configs import apply
from mediad.pipeline.apply.snapshot import snapshot
from mediad.sim.core.base import failure
from mediad.sim.core.images import Rect, Sizes
from mediad.uapi.image import V4L2_SEL_TGT
from mediad.uapi.media import MEDIA_LNK_FL
from tests.pipeline.boards import linked
from tests.pipeline.lookalikes import Camera, Node
from tests.support.tracing import traced

MODES = [Sizes(800, 800, 600, 600), Sizes(400, 400, 300, 300)]


class Cropping(Camera):
    def __init__(self, name, sizes, moves=True):
        super().__init__(name, 800, 600)
        self._sizes, self._moves, self.crop = sizes, moves, Rect(0, 0, 800, 600)

    def sizes(self, at, code):
        return self._sizes

    def get_selection(self, at, target):
        if target != V4L2_SEL_TGT.CROP:
            raise failure(errno.EINVAL)
        return self.crop

    def set_selection(self, at, target, wish, flags):
        self.crop = wish if self._moves else self.crop
        return self.crop


def board(sensor):
    return linked((sensor, 0, Node("capture"), 0, MEDIA_LNK_FL.ENABLED))


@pytest.mark.parametrize(
    ("name", "sizes", "is_held"),
    [
        ("acme 1-0010", MODES, False),
        ("acme 1-0010", MODES[1:], True),
        ("acme 1-0010", [Sizes(16, 800, 16, 600)], True),
        ("acme 1-0010", [], True),
        ("imx296 1-001a", MODES, True),
        ("ov2640 1-0030", [], False),
    ],
)
def test_a_sensors_crop_is_held_by_its_habit_or_else_unless_it_has_modes(name, sizes, is_held):
    device = board(Cropping(name, sizes))
    with traced(device.system) as calls:
        assert bool(snapshot(device).config.selections) == is_held
    assert calls == []


@pytest.mark.parametrize("moves", [True, False])
def test_a_crop_that_a_write_has_moved_is_held_from_then_on(moves):
    device = board(Cropping("acme 1-0010", MODES, moves))
    apply(device, Config(selections=[{"entity": "acme*", "pad": 0, "rect": {"left": 8}}]))
    assert [x.rect.left for x in snapshot(device).config.selections] == [8] * moves
