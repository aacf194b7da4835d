"""Every row, by its section of a config."""

from mediad.pipeline.settings.base import AnyStep
from mediad.pipeline.settings.controls import ControlStep
from mediad.pipeline.settings.graph import LinkStep, RoutingStep
from mediad.pipeline.settings.pads import FormatStep, IntervalStep, SelectionStep
from mediad.pipeline.settings.signals import EdidStep, StandardStep, TimingsStep
from mediad.pipeline.settings.video import InputStep, VideoStep

_ROWS: list[type[AnyStep]] = [
    *(LinkStep, RoutingStep),
    *(EdidStep, TimingsStep, StandardStep),
    *(FormatStep, SelectionStep, IntervalStep),
    *(ControlStep, VideoStep, InputStep),
]
ROWS = {row.section: row for row in _ROWS}
