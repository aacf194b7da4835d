"""The values that go from pass to pass."""

from typing import NamedTuple

from mediad.model.pipeline.diagnosis import FASTEST
from mediad.model.settings.formats import Format
from mediad.model.settings.selections import Rect
from mediad.pipeline.check.shape import Frame, Size, size_of
from mediad.pipeline.check.views import Way
from mediad.pipeline.plan.geometry import Aim, Layout, Stage
from mediad.pipeline.settings.base import Fields
from mediad.pipeline.state.flow import End
from mediad.pipeline.state.rate import Rates, Timing
from mediad.text.names import Name


class Output(NamedTuple):
    """What one video node is to get. A neighbour that is not `is_asked` wants what it has."""

    way: Way
    aim: Aim
    at_node: Fields
    at_source: Fields = {}
    fps: float | None = None
    align: int | None = None
    is_asked: bool = True
    is_largest: bool = False

    @property
    def has_max(self) -> bool:
        return self.is_largest or self.fps == FASTEST

    def allows(self, image: Format | None) -> bool:
        return self.at_source.items() <= dict(image or {}).items()


class Request(NamedTuple):
    """The output that is wanted, and then its neighbours."""

    outputs: tuple[Output, ...]
    present: Format | None = None  # What the source sends, if a neighbour or a stream needs that.
    is_streaming: bool = False

    @property
    def fps(self) -> float | None:
        return next((x.fps for x in self.outputs if x.fps), None)

    def sizes(self, usual: Size) -> list[Size]:
        """Return the sizes worth asking of a source that takes any."""
        own = [Size(x.aim.width or usual.width, x.aim.height or usual.height) for x in self.outputs]
        for_all = Size(max(x.width for x in own), max(x.height for x in own))
        named = {key: x for key, x in self.outputs[0].at_source.items() if key in Size._fields}
        return [x._replace(**named) for x in (*own, for_all, size_of(self.present or usual), usual)]


class Mode(NamedTuple):
    """One thing that the source can send. A webcam's `image` has a pixel format for a code."""

    image: Format
    frame: Frame
    rates: Rates | None = None
    is_default: bool = False
    bounds: Rect | None = None  # The sensor's whole picture. With none, each mode is the whole.
    crop: Rect | None = None  # Only where the sensor's crop can be set.
    is_estimate: bool = False  # The rates are those that the present mode suggests.
    has_true_view: bool = True


class Offer(NamedTuple):
    """One mode, followed down to one video node."""

    mode: Mode
    codes: dict[End, Name]  # What each source pad on the way sends.
    stages: tuple[Stage, ...]
    pixelformat: Name | None
    rank: int = 0  # Higher as the codes depart from the drivers' defaults.


class Branch(NamedTuple):
    output: Output
    offer: Offer
    layout: Layout


class Candidate(NamedTuple):
    """A mode at a rate. The wanted output has the first branch, and a neighbour may have none."""

    mode: Mode
    timing: Timing | None
    branches: tuple[Branch, ...]

    def plus(self, *more: Branch) -> "Candidate":
        return self._replace(branches=self.branches + more)


class Refusal(NamedTuple):
    """A pad or video node does not take a format. `instead` has fields that it would take."""

    end: End
    why: str
    instead: Fields = {}

    @property
    def is_about_size(self) -> bool:
        return bool(self.instead) and self.instead.keys() <= {"width", "height"}
