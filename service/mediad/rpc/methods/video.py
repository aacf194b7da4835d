"""video.* and input.*, on capture, output and metadata nodes."""

from mediad.kernel import inputs
from mediad.model.addressing import EntityParams
from mediad.model.settings.inputs import Input, InputChosen, InputList, InputSet
from mediad.model.settings.video import (
    PixelFormatList,
    VideoChosen,
    VideoGet,
    VideoListParams,
    VideoResult,
    VideoSet,
)
from mediad.pipeline.apply.setter import set_value
from mediad.pipeline.settings.video import InputStep, VideoStep
from mediad.rpc.method import DeviceCall, device_method

_CAPTURE = {"device": "vimc", "entity": "Raw Capture 0"}


@device_method("video.get", _CAPTURE)
def get_video(call: DeviceCall, params: VideoGet) -> VideoResult:
    """Return a video node's path and pixel format."""
    return call.device.video(call.device.resolve(params)).get_format(params.type)


@device_method(
    "video.set",
    _CAPTURE | {"format": {"pixelformat": "SBGGR8", "width": 640, "height": 480}},
    writes=True,
)
def set_video(call: DeviceCall, params: VideoSet) -> VideoChosen:
    """Set a video node's pixel format."""
    step = VideoStep(call.device, params, call.trial(params))
    chosen, adjusted = set_value(step, call.permission)
    return VideoChosen(**dict(chosen), adjusted=adjusted)


@device_method("video.list", _CAPTURE | {"code": "SBGGR8_1X8"})
def list_video(call: DeviceCall, params: VideoListParams) -> PixelFormatList:
    """List a video node's pixel formats and their sizes."""
    return call.device.video(call.device.resolve(params)).formats(params.type, params.code)


@device_method("input.get", _CAPTURE)
def get_input(call: DeviceCall, params: EntityParams) -> Input:
    """Return a video node's input. A node whose source is chosen by links has just one."""
    node = call.device.video(call.device.resolve(params))
    return inputs.find_input(node, inputs.get_input(node))


@device_method("input.set", _CAPTURE | {"input": 0}, writes=True)
def set_input(call: DeviceCall, params: InputSet) -> InputChosen:
    """Choose a video node's input, which may change its format, rectangles and frame interval."""
    step = InputStep(call.device, params)
    index, adjusted = set_value(step)
    chosen = inputs.find_input(call.device.video(step.entity), index)
    return InputChosen(**dict(chosen), adjusted=adjusted)


@device_method("input.list", _CAPTURE)
def list_inputs(call: DeviceCall, params: EntityParams) -> InputList:
    """List a video node's inputs."""
    return InputList(inputs=inputs.list_inputs(call.device.video(call.device.resolve(params))))
