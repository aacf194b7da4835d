"""pipeline.check and pipeline.plan"""

from mediad.devices.bridges import crossing_to
from mediad.model.addressing import AUTO
from mediad.model.errors import Unsupported
from mediad.model.pipeline.diagnosis import Check, Findings, Plan, Planned
from mediad.pipeline.plan.connect import plan
from mediad.pipeline.plan.fixes import check
from mediad.rpc.method import DeviceCall, device_method
from mediad.text.quoting import quoted

_PLAN = {
    "device": "vimc",
    "source": "Sensor A",
    "sink": "RGB/YUV Capture",
    "output": {"width": 1280, "height": 720},
}


@device_method("pipeline.check", {"device": "vimc"}, whole_pipeline=True)
def check_pipeline(call: DeviceCall, params: Check) -> Findings:
    """Say why streaming would fail, by the kernel's rules, and offer a config that fixes it.

    Without `sink`, video nodes that no source reaches count as not in use, and not as faults.
    """
    sink = None if params.sink is None else call.device.refresh().entity(params.sink)
    return check(call.device, sink, permission=call.permission, fixes=params.fixes)


@device_method("pipeline.plan", _PLAN, whole_pipeline=True)
def plan_pipeline(call: DeviceCall, params: Plan) -> Planned:
    """Work out the links, routes and formats from a source to a video node. Nothing is changed.

    If there is no way, the error names the `entity` where it ends and what is `offered` there.
    For a source behind a bridge, `config` is for the video node's device, and follows `upstream`.
    """
    if params.sink == AUTO:
        from mediad.profiles.choosing import free_sink

        node, _ = free_sink(call.managed, params, (), call.permission)
        params = params.model_copy(update={"sink": node.id})
    if not (crossing := crossing_to(call.managed, params.source)):
        return plan(call.device, params, detect=True, permission=call.permission)
    from mediad.profiles.bridging import Bridged  # A check does not pay for the import.

    with call.managed.borrowing(crossing.upstream):
        planned, is_whole = Bridged(crossing, params, ()).preview(call.permission)
    if not is_whole:
        raise Unsupported(
            f"{quoted(crossing.source.name)} needs another format, and the way from "
            f"{quoted(crossing.bridge.name)} can be planned only once that is set; "
            "pipeline.connect does both",
            entity=crossing.source.name,
        )
    return planned
