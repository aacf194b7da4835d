"""What a plan is after."""

from collections.abc import Callable, Collection, Mapping
from enum import Enum, auto
from typing import NamedTuple

from mediad.model.device.topology import Link
from mediad.pipeline.check.shape import Shape, Size
from mediad.pipeline.plan.draft import Choice, PadChoice
from mediad.pipeline.settings.base import Fields
from mediad.pipeline.state.flow import End


class Fit(Enum):
    """What may be done to a picture to give it another size."""

    WHOLE_VIEW = auto()
    """Scale it, and crop no more than its new shape needs."""
    ANY_VIEW = auto()
    """The same, or else crop more."""
    ANYHOW = auto()
    """The same, or else distort it."""
    STRETCH = auto()
    """Scale all of it, or else crop."""

    def allows(self, shape: Shape) -> bool:
        """Whether a shape is good enough not to look for a better one."""
        if self is Fit.STRETCH:
            return True
        return not (shape.is_distorted or (self is Fit.WHOLE_VIEW and shape.is_narrowed))

    @property
    def may_distort(self) -> bool:
        return self in (Fit.ANYHOW, Fit.STRETCH)


class Goal(NamedTuple):
    """A picture from `head` at the video node `node`."""

    head: End
    path: Collection[Link]
    node: int
    output: Fields
    stretch: bool = False
    align: int | None = None
    kept: Mapping[int, Fields] = {}
    """The formats that other video nodes are to keep."""
    kept_links: Collection[Link] = ()
    """The links to those. A link to any other node may be cut, if it cannot be satisfied."""
    set_rate: Callable[[PadChoice], Choice] | None = None
    """Finds the wanted rate in a mode of the source, or raises `DeadEnd`."""

    @property
    def size(self) -> Size | None:
        return whole_size(self.output)

    @property
    def resizes(self) -> bool:
        return not self.output.keys().isdisjoint(Size._fields)

    def wish_at(self, node: int) -> Fields | None:
        return self.output if node == self.node else self.kept.get(node)


def whole_size(fields: Fields) -> Size | None:
    width, height = fields.get("width"), fields.get("height")
    return Size(width, height) if width and height else None
