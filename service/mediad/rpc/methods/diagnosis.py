"""pipeline.check and pipeline.plan"""

from mediad.model.pipeline.diagnosis import Check, Findings, Plan, Planned
from mediad.pipeline.plan.connect import plan
from mediad.pipeline.plan.fixes import check
from mediad.rpc.method import DeviceCall, device_method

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
    """
    return plan(call.device, params, detect=True, permission=call.permission)
