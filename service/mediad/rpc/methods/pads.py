"""format.*, selection.*, interval.* and routing.*: all that has TRY state."""

from mediad.kernel.subdev import Subdev
from mediad.kernel.video_pad import VideoPad
from mediad.model.addressing import StreamParams
from mediad.model.settings.formats import (
    CodeList,
    FormatChosen,
    FormatResult,
    FormatSet,
    SizeList,
    SizesParams,
)
from mediad.model.settings.intervals import (
    IntervalChosen,
    IntervalList,
    IntervalResult,
    IntervalSet,
    IntervalsParams,
)
from mediad.model.settings.routing import (
    ResetFormat,
    Routing,
    RoutingChosen,
    RoutingGet,
    RoutingSet,
)
from mediad.model.settings.selections import (
    Selection,
    SelectionChosen,
    SelectionGet,
    SelectionList,
    SelectionSet,
)
from mediad.pipeline.apply.setter import set_value
from mediad.pipeline.settings.graph import RoutingStep
from mediad.pipeline.settings.pads import FormatStep, IntervalStep, SelectionStep, pad_node
from mediad.rpc.method import DeviceCall, device_method

_SENSOR = {"device": "mediad-test", "entity": "sensor-a*", "pad": 0}
_SCALER = {"device": "mediad-test", "entity": "scaler", "pad": 0}
_MUX = {"device": "mediad-test", "entity": "mux"}


def _pad(call: DeviceCall, params: StreamParams) -> Subdev | VideoPad:
    return pad_node(call.device, call.device.resolve(params), call.trial(params))


@device_method("format.get", _SENSOR)
def get_format(call: DeviceCall, params: StreamParams) -> FormatResult:
    """Return the format on a pad."""
    return FormatResult(format=call.subdev(params).get_format(params.pad, params.stream))


@device_method("format.set", _SENSOR | {"format": {"width": 1280, "height": 720}}, writes=True)
def set_format(call: DeviceCall, params: FormatSet) -> FormatChosen:
    """Set the format on a pad.

    On a sink pad, this resets the rectangles and the source formats that follow from it.
    """
    step = FormatStep(call.device, params, call.trial(params))
    chosen, adjusted = set_value(step, call.permission)
    return FormatChosen(format=chosen, adjusted=adjusted)


@device_method("format.codes", _SENSOR)
def list_codes(call: DeviceCall, params: StreamParams) -> CodeList:
    """List the media bus codes that a pad offers."""
    return CodeList(codes=call.subdev(params).codes(params.pad, params.stream))


@device_method("format.sizes", _SENSOR | {"code": "SRGGB10_1X10"})
def list_sizes(call: DeviceCall, params: SizesParams) -> SizeList:
    """List the sizes that a pad offers for a media bus code."""
    subdev = call.subdev(params)
    code = subdev.get_format(params.pad, params.stream).code if params.code is None else params.code
    return SizeList(code=code, sizes=subdev.sizes(params.pad, params.stream, code))


@device_method("selection.get", _SCALER | {"target": "crop_bounds"})
def get_selection(call: DeviceCall, params: SelectionGet) -> Selection:
    """Return one of a pad's rectangles."""
    rect = _pad(call, params).get_selection(params.pad, params.stream, params.target)
    return Selection(target=params.target, rect=rect)


@device_method(
    "selection.set",
    _SCALER | {"target": "crop", "rect": {"width": 320, "height": 240}},
    writes=True,
)
def set_selection(call: DeviceCall, params: SelectionSet) -> SelectionChosen:
    """Set the crop or compose rectangle of a pad, or of a video node as its pad 0."""
    step = SelectionStep(call.device, params, call.trial(params))
    rect, adjusted = set_value(step, call.permission)
    return SelectionChosen(target=params.target, rect=rect, flags=params.flags, adjusted=adjusted)


@device_method("selection.list", _SCALER)
def list_selections(call: DeviceCall, params: StreamParams) -> SelectionList:
    """Return every rectangle that a pad has."""
    return SelectionList(selections=_pad(call, params).selections(params.pad, params.stream))


@device_method("interval.get", _SENSOR)
def get_interval(call: DeviceCall, params: StreamParams) -> IntervalResult:
    """Return the frame interval on a pad."""
    return IntervalResult(interval=_pad(call, params).get_interval(params.pad, params.stream))


@device_method(
    "interval.set", _SENSOR | {"interval": {"numerator": 1, "denominator": 15}}, writes=True
)
def set_interval(call: DeviceCall, params: IntervalSet) -> IntervalChosen:
    """Set the frame interval on a pad, or that of a video node as its pad 0.

    Before Linux 6.8 the kernel would make a tried interval real, so there `try` is refused.
    """
    step = IntervalStep(call.device, params, call.trial(params))
    interval, adjusted = set_value(step, call.permission)
    return IntervalChosen(interval=interval, adjusted=adjusted)


@device_method("interval.list", _SENSOR)
def list_intervals(call: DeviceCall, params: IntervalsParams) -> IntervalList:
    """List the frame intervals that a pad offers for a code and size.

    A video node lists those of its present pixel format.
    """
    node, given = _pad(call, params), params.model_dump(include={"code", "width", "height"})
    if isinstance(node, VideoPad):
        now = call.device.video(call.device.resolve(params)).get_format().format
        return node.intervals(
            now.pixelformat, params.width or now.width, params.height or now.height
        )
    mode = node.get_format(params.pad, params.stream).model_copy(update=given)
    return IntervalList(intervals=node.intervals(params.pad, params.stream, mode))


@device_method("routing.get", _MUX)
def get_routing(call: DeviceCall, params: RoutingGet) -> Routing:
    """Return a sub-device's routing table."""
    return Routing(routes=call.subdev(params).get_routes())


@device_method("routing.set", _MUX | {"routes": [{"sink_pad": 1, "source_pad": 3}]}, writes=True)
def set_routing(call: DeviceCall, params: RoutingSet) -> RoutingChosen:
    """Replace a sub-device's routing table, which resets its formats and rectangles."""
    step = RoutingStep(call.device, params, call.trial(params))
    subdev = step.subdev
    before = {at: subdev.find_format(*at) for at in subdev.streams()}
    routes, adjusted = set_value(step, call.permission)
    reset = [
        ResetFormat(**dict(step.entity.pad_name(pad)), stream=stream, before=old, after=new)
        for pad, stream in subdev.streams()
        if (old := before.get((pad, stream))) and (new := subdev.find_format(pad, stream))
        if old != new
    ]
    return RoutingChosen(routes=routes, adjusted=adjusted, reset=reset)
