"""control.*, on sub-devices and video nodes."""

from mediad.kernel import controls as kernel
from mediad.model.addressing import EntityParams
from mediad.model.settings.controls import (
    ControlGet,
    ControlList,
    Controls,
    ControlsChosen,
    ControlSet,
)
from mediad.pipeline.apply.configs import apply
from mediad.pipeline.apply.gates import has_gates, opening
from mediad.pipeline.apply.setter import set_value
from mediad.pipeline.settings.controls import ControlStep
from mediad.rpc.method import DeviceCall, device_method

_SENSOR = {"device": "mediad-test", "entity": "sensor-a*"}


def _controls(call: DeviceCall, params: EntityParams) -> kernel.Controls:
    return kernel.Controls(call.device.node(call.device.resolve(params)))


@device_method("control.list", _SENSOR)
def list_controls(call: DeviceCall, params: EntityParams) -> ControlList:
    """List an entity's controls, with their ranges, menus and values."""
    return ControlList(controls=_controls(call, params).describe())


@device_method("control.get", _SENSOR | {"controls": ["exposure", "analogue_gain"]})
def get_controls(call: DeviceCall, params: ControlGet) -> Controls:
    """Return the values of controls."""
    controls = _controls(call, params)
    if params.controls is None:
        return Controls(controls=controls.get_what_answers())
    return Controls(controls=controls.get(map(controls.name, params.controls)))


@device_method(
    "control.set",
    _SENSOR | {"controls": {"exposure": 500, "test_pattern": "Color Bars"}},
    writes=True,
)
def set_controls(call: DeviceCall, params: ControlSet) -> ControlsChosen:
    """Set controls in one ioctl. If one fails, the error names it, and none is changed."""
    chosen, adjusted = set_value(ControlStep(call.device, params, call.trial(params)))
    if params.which != "try" and has_gates(call.device):
        apply(call.device, opening(call.device, [params]))
    return ControlsChosen(controls=chosen, adjusted=adjusted)
