"""Making a sensor's controls count. A Jetson's start drops them unless `override_enable` is on."""

from collections.abc import Sequence

from mediad.kernel.controls import Controls
from mediad.kernel.media import MediaDevice
from mediad.model.device.topology import Entity
from mediad.model.settings.config import Config
from mediad.model.settings.controls import ControlSetting
from mediad.pipeline.state.driving import unmet_for_controls
from mediad.pipeline.state.use import nodes_in_use


def has_gates(device: MediaDevice) -> bool:
    return any(device.habits.of(x).requires.for_controls for x in device.graph.topology.entities)


def opening(device: MediaDevice, written: Sequence[ControlSetting]) -> Config:
    """Return what lets some controls, which were just written, reach their sensors."""
    named: dict[int, set[str]] = {}
    for setting in written:
        entity = device.graph.resolve(setting)
        names = map(Controls(device.node(entity)).name, setting.controls)
        for sensor in _sensors(device, entity):  # A video node has its sensor's controls too.
            named.setdefault(sensor.id, set()).update(names)
    settings = (x for id_ in named for x in _for(device, device.graph.entities[id_], named[id_]))
    return Config(controls=[*settings])


def fit_to_start(device: MediaDevice, snapshot: Config) -> Config:
    """Return a snapshot for a profile, which gives frames and whose controls reach the sensor."""
    if not has_gates(device):
        return snapshot
    settings = []
    for setting in snapshot.controls:
        entity = device.graph.resolve(setting)
        requires, values = device.habits.of(entity).requires, dict(setting.controls)
        values |= {name: x for name, x in (requires.controls or {}).items() if name in values}
        for sensor in (x for x in _sensors(device, entity) if unmet_for_controls(device, x)):
            # `opening` gives these, as the idle rate's control does not have the camera's rate.
            idle = {*(requires.for_controls or ()), device.habits.of(sensor).rate.control}
            values = {name: x for name, x in values.items() if name not in idle}
        settings.append(setting.model_copy(update={"controls": values}))
    return snapshot.model_copy(update={"controls": settings})


def _sensors(device: MediaDevice, entity: Entity) -> list[Entity]:
    way = device.graph.upstream([entity], enabled_only=True)
    return [x for x in way if x.function == "cam_sensor" and x.node]


def _for(device: MediaDevice, sensor: Entity, named: set[str]) -> list[ControlSetting]:
    habits, controls = device.habits.of(sensor), Controls(device.node(sensor))
    if named.isdisjoint({*controls.settings()} - {habits.formats.mode_control}):
        return []
    if nodes_in_use(device, device.graph.downstream([sensor], enabled_only=True)):
        return []  # They have reached the running chip, whose rate must stay.
    unmet = unmet_for_controls(device, sensor).items()
    settings = [ControlSetting(entity=id_, controls=x) for id_, x in unmet if named.isdisjoint(x)]
    # The rate's control has been idle, and may still have the rate of a slower mode.
    if settings and (rate := habits.rate.control) in controls.infos and rate not in named:
        usual = {rate: controls.infos[str(rate)].default_value}
        settings.append(ControlSetting(entity=sensor.id, controls=usual))
    return settings
