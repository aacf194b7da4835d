"""video.*, on capture, output and metadata nodes."""

from mediad.model.settings.video import (
    PixelFormatList,
    VideoChosen,
    VideoGet,
    VideoListParams,
    VideoResult,
    VideoSet,
)
from mediad.pipeline.apply.setter import set_value
from mediad.pipeline.settings.video import VideoStep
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
    chosen, adjusted = set_value(VideoStep(call.device, params, call.trial(params)))
    return VideoChosen(**dict(chosen), adjusted=adjusted)


@device_method("video.list", _CAPTURE | {"code": "SBGGR8_1X8"})
def list_video(call: DeviceCall, params: VideoListParams) -> PixelFormatList:
    """List a video node's pixel formats and their sizes."""
    return call.device.video(call.device.resolve(params)).formats(params.type, params.code)
