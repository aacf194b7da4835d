"""pipeline.probe, pipeline.frame and pipeline.command"""

from base64 import b64encode

from mediad.devices.frames import KEPT_SECONDS, KeptFrame
from mediad.model.errors import InvalidParams, NotFound
from mediad.model.pipeline.probes import Command, CommandFor, FramePiece, FrameRead, Probe, Probed
from mediad.pipeline.apply.permission import DRY_RUN
from mediad.pipeline.apply.trying import Watch
from mediad.pipeline.camera.sinks import capture_node
from mediad.pipeline.check.problems import errors
from mediad.pipeline.plan.fixes import check
from mediad.rpc.method import DeviceCall, device_method
from mediad.text.quoting import quoted

_SINK = {"device": "mediad-test", "sink": "capture-1"}
_PROBE = {**_SINK, "frames": 3, "picture": True, "raw": True}
_PIECE_BYTES = 1 << 20


@device_method("pipeline.probe", _PROBE, writes=True, whole_pipeline=True)
def probe_pipeline(call: DeviceCall, params: Probe) -> Probed:
    """Capture a few frames and stop. If none come, `ok` is false and the check says why.

    Other clients can read the device meanwhile. Changes wait for the probe's end.
    """
    from mediad.pipeline.probe.frames import probe  # Most daemons never need the decoders.

    if params.picture or params.raw:
        call.session.require_picture()
    entity = capture_node(call.device, params.sink)
    result, planes = probe(call.device, entity, params, call.managed.worker.aside)
    if params.raw and planes:
        frame = KeptFrame(result.frames[-1].timestamp, b"".join(planes))
        call.managed.frames.keep(entity.id, frame)
    return result


@device_method("pipeline.frame", _SINK)
def read_frame(call: DeviceCall, params: FrameRead) -> FramePiece:
    """Return a piece of the frame that a probe with `raw` has kept.

    The frame is kept for 30 seconds, or until its last piece has been read.
    """
    call.session.require_picture()
    entity = capture_node(call.device, params.sink)
    frame = call.managed.frames.get(entity.id)
    if frame is None:
        raise NotFound(
            f"no frame of {quoted(entity.name)} is kept; "
            f"probe it with raw, and read the frame within {KEPT_SECONDS:g} seconds",
            entity=entity.name,
        )
    size, end = len(frame.content), params.offset + _PIECE_BYTES
    if params.offset > size:
        raise InvalidParams.at({"offset": f"the frame has only {size} bytes"})
    if end >= size:
        call.managed.frames.forget(entity.id, frame.timestamp)
    data = b64encode(frame.content[params.offset : end]).decode()
    return FramePiece(timestamp=frame.timestamp, bytes=size, data=data)


@device_method("pipeline.command", {**_SINK, "tool": "gstreamer"}, whole_pipeline=True)
def capture_command(call: DeviceCall, params: CommandFor) -> Command:
    """Return a shell command that captures from a video node, as it is now set.

    If the tool cannot take the format, the error lists the `tools` that can, and the node's other
    `pixelformats` that this one takes.
    """
    from mediad.pipeline.probe.commands import command

    entity = capture_node(call.device, params.sink)
    node = call.device.video(entity)
    with Watch(call.device, DRY_RUN) as watch:
        found = command(node, params.tool, params.frames, may_try=watch.allows_try(entity))
    faults = errors(check(call.device, entity, fixes=False).problems)
    warnings = [f"Streaming would fail as things are: {fault.message}" for fault in faults[:1]]
    return found.model_copy(update={"notes": warnings + found.notes})
