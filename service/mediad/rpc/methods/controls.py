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
from mediad.pipeline.state.units import Units
from mediad.rpc.method import DeviceCall, device_method

_SENSOR = {"device": "mediad-test", "entity": "sensor-a*"}


def _controls(call: DeviceCall, params: EntityParams) -> tuple[kernel.Controls, Units]:
    controls = kernel.Controls(call.device.node(entity := call.device.resolve(params)))
    return controls, Units(call.device, entity, controls)


@device_method("control.list", _SENSOR)
def list_controls(call: DeviceCall, params: EntityParams) -> ControlList:
    """List an entity's controls, with their ranges, menus and values."""
    controls, units = _controls(call, params)
    listed = controls.describe()
    real = units.describe({x.name: x.value for x in listed})
    return ControlList(controls=[x.model_copy(update={"real": real.get(x.name)}) for x in listed])


@device_method("control.get", _SENSOR | {"controls": ["exposure", "analogue_gain"]})
def get_controls(call: DeviceCall, params: ControlGet) -> Controls:
    """Return the values of controls."""
    controls, units = _controls(call, params)
    if params.controls is None:
        values = controls.get_what_answers()
    else:
        values = controls.get(map(controls.name, params.controls))
    return Controls(controls=values, real=units.describe(values))


@device_method(
    "control.set",
    _SENSOR | {"controls": {"exposure": 500, "test_pattern": "Color Bars"}},
    writes=True,
)
def set_controls(call: DeviceCall, params: ControlSet) -> ControlsChosen:
    """Set controls in one ioctl. If one fails, the error names it, and none is changed.

    Values with a unit follow in a second one, as the blanking bounds an exposure. If that is
    longer than the frame, the error has the `longest` that fits and the `fps` that would allow it.
    """
    chosen, adjusted = set_value(step := ControlStep(call.device, params, call.trial(params)))
    if params.which != "try" and has_gates(call.device):
        apply(call.device, opening(call.device, [params]))
    return ControlsChosen(controls=chosen, adjusted=adjusted, real=step.units.describe(chosen))
