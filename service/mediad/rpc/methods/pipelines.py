"""pipeline.*"""

from mediad.model.pipeline.transactions import (
    Applied,
    Apply,
    ConfigParams,
    ConfigResult,
    Differences,
    Snapshot,
)
from mediad.pipeline.apply.configs import apply, diff, rehearse
from mediad.pipeline.apply.snapshot import snapshot
from mediad.rpc.method import DeviceCall, device_method

_VIMC = {"device": "vimc"}
_CONFIG = {
    "version": 1,
    "formats": [{"entity": "Sensor A", "pad": 0, "format": {"code": "SBGGR8_1X8"}}],
    "video": [{"entity": "Raw Capture 0", "format": {"pixelformat": "SBGGR8"}}],
}


@device_method("pipeline.apply", _VIMC | {"config": _CONFIG}, writes=True, whole_pipeline=True)
def apply_config(call: DeviceCall, params: Apply) -> Applied:
    """Apply a config in the order that drivers need, all of it or none.

    What is already in place is not written. On failure the error names the `step`, and says
    whether all was `restored`, or else what is `left_changed`.
    """
    if params.dry_run:
        return rehearse(call.device, params.config, strict=params.strict)
    return apply(call.device, params.config, strict=params.strict, journal=call.managed.journal)


@device_method("pipeline.diff", _VIMC | {"config": _CONFIG}, whole_pipeline=True)
def diff_config(call: DeviceCall, params: ConfigParams) -> Differences:
    """List the settings of a config that the device does not have."""
    return Differences(differences=diff(call.device, params.config))


@device_method("pipeline.snapshot", _VIMC, whole_pipeline=True)
def take_snapshot(call: DeviceCall, params: Snapshot) -> ConfigResult:
    """Return a config that restores the device's present state, and name what it cannot."""
    return snapshot(call.device, generalize=params.generalize)
