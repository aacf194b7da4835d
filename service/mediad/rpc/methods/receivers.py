"""standard.*, timings.* and edid.*, on sub-devices and, with older drivers, on video nodes."""

from mediad.kernel.receiver import Receiver
from mediad.model.addressing import EntityParams, Params
from mediad.model.settings.edid import BLOCK_SIZE, Edid, EdidChosen, EdidList, EdidSet, ReadyEdid
from mediad.model.settings.signals import (
    ReceiverParams,
    StandardChosen,
    StandardList,
    StandardResult,
    StandardSet,
    TimingsCapabilities,
    TimingsChosen,
    TimingsList,
    TimingsResult,
    TimingsSet,
)
from mediad.pipeline.apply.setter import set_value
from mediad.pipeline.settings.signals import EdidStep, StandardStep, TimingsStep
from mediad.pipeline.state.detection import detect_signal
from mediad.rpc.method import DaemonCall, DeviceCall, daemon_method, device_method
from mediad.text.edid import blocks
from mediad.text.ready_edids import NAMES, ready_made

_DECODER = {"device": "mediad-test", "entity": "decoder*"}
_HDMI = {"device": "mediad-test", "entity": "hdmi*"}


def _receiver(call: DeviceCall, params: EntityParams) -> Receiver:
    pad = params.pad if isinstance(params, ReceiverParams) else None
    return Receiver(call.device.node(call.device.resolve(params)), pad)


@device_method("standard.get", _DECODER)
def get_standard(call: DeviceCall, params: EntityParams) -> StandardResult:
    """Return the analog standard that a decoder is set to."""
    return StandardResult(standard=_receiver(call, params).get_standard())


@device_method("standard.set", _DECODER | {"standard": "NTSC"}, writes=True)
def set_standard(call: DeviceCall, params: StandardSet) -> StandardChosen:
    """Set a decoder's analog standard, or the one that it detects."""
    standard, adjusted = set_value(StandardStep(call.device, params))
    return StandardChosen(standard=standard, adjusted=adjusted)


@device_method("standard.list", _DECODER)
def list_standards(call: DeviceCall, params: EntityParams) -> StandardList:
    """List the analog standards that a decoder takes."""
    return StandardList(standards=_receiver(call, params).standards())


@device_method("standard.detect", _DECODER)
def detect_standard(call: DeviceCall, params: EntityParams) -> StandardResult:
    """Return the analog standard at a decoder's input, or fail with `no_signal`.

    Detecting can disturb a decoder, so it is `busy` while the decoder's picture is being captured.
    """
    set_to, decoder = _receiver(call, params).get_standard(), call.device.resolve(params)
    return StandardResult(standard=detect_signal(call.device, decoder, set_to).require())


@device_method("timings.get", _HDMI)
def get_timings(call: DeviceCall, params: ReceiverParams) -> TimingsResult:
    """Return the digital video timings that a receiver is set to."""
    return TimingsResult(timings=_receiver(call, params).get_timings())


@device_method("timings.set", _HDMI | {"timings": "detected"}, writes=True)
def set_timings(call: DeviceCall, params: TimingsSet) -> TimingsChosen:
    """Set a receiver's digital video timings, or the ones that it detects."""
    timings, adjusted = set_value(TimingsStep(call.device, params))
    return TimingsChosen(timings=timings, adjusted=adjusted)


@device_method("timings.list", _HDMI)
def list_timings(call: DeviceCall, params: ReceiverParams) -> TimingsList:
    """List the standard timings that a receiver takes."""
    return TimingsList(timings=_receiver(call, params).listed_timings())


@device_method("timings.detect", _HDMI)
def detect_timings(call: DeviceCall, params: ReceiverParams) -> TimingsResult:
    """Return the timings at a receiver's input.

    Without any, the error is `no_signal`, and its `reason` no_link, no_lock or out_of_range.
    """
    return TimingsResult(timings=_receiver(call, params).detect_timings())


@device_method("timings.capabilities", _HDMI)
def timings_capabilities(call: DeviceCall, params: ReceiverParams) -> TimingsCapabilities:
    """Return the range of timings that a receiver takes."""
    return _receiver(call, params).timings_capabilities()


@device_method("edid.get", _HDMI)
def get_edid(call: DeviceCall, params: ReceiverParams) -> Edid:
    """Return the EDID that a receiver offers to its source."""
    edid = _receiver(call, params).get_edid()
    return Edid(edid=edid.hex(), blocks=len(edid) // BLOCK_SIZE)


@device_method("edid.set", _HDMI | {"edid": ""}, writes=True)
def set_edid(call: DeviceCall, params: EdidSet) -> EdidChosen:
    """Load an EDID, once its length and checksums are found sound, or clear it."""
    edid, adjusted = set_value(EdidStep(call.device, params))
    return EdidChosen(edid=edid.hex(), blocks=len(edid) // BLOCK_SIZE, adjusted=adjusted)


@daemon_method("edid.list", {})
def list_edids(call: DaemonCall, params: Params) -> EdidList:
    """List the ready-made EDIDs, which `edid.set`, configs and profiles take by name."""
    edids = [
        ReadyEdid(name=name, description=description, edid=edid.hex(), blocks=len(blocks(edid)))
        for name, description in NAMES.items()
        if (edid := ready_made(name))
    ]
    return EdidList(edids=edids)
