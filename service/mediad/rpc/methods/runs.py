"""pipeline.run"""

from mediad.model.pipeline.runs import Ran, Run
from mediad.pipeline.apply.run import run
from mediad.rpc.method import DeviceCall, device_method

_SENSOR = {"entity": "Sensor A", "pad": 0, "format": {"code": "SBGGR8_1X8"}, "propagate": True}
_EXAMPLE = {"device": "vimc", "steps": [{"type": "reset_links"}, {"type": "pad", **_SENSOR}]}


@device_method("pipeline.run", _EXAMPLE, writes=True, whole_pipeline=True)
def run_steps(call: DeviceCall, params: Run) -> Ran:
    """Do steps in the order given, all of them or none. This is what mediad-ctl calls.

    Every step is written, even if it is in place. On failure the error names the `step`, and says
    whether all ACTIVE state was `restored`. `pipeline.apply` finds the right order by itself.
    """
    return run(call.device, params.steps, call.trial, call.permission)
