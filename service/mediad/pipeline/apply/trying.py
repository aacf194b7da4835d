"""The guard around tries. On Jetson and on Rockchip's own ISP, a TRY changes ACTIVE state."""

from contextlib import ExitStack, suppress

from mediad.kernel.media import MediaDevice
from mediad.kernel.subdev import Subdev
from mediad.kernel.try_state import TryState
from mediad.model.device.topology import Entity
from mediad.model.errors import Busy, DeviceError, Forbidden, MediadError, Unsupported
from mediad.model.settings.config import Config
from mediad.model.settings.formats import Format
from mediad.model.settings.selections import Rect
from mediad.pipeline.apply.permission import Permission
from mediad.pipeline.apply.snapshot import unowned
from mediad.pipeline.apply.undo import restore
from mediad.pipeline.settings.pads import stage_setting
from mediad.pipeline.state.flow import TARGETS, Flow
from mediad.pipeline.state.load import read_flow
from mediad.text.quoting import quoted
from mediad.uapi.videodev import V4L2_CAP

_Place = tuple[int, int, str]
"""A pad, a stream, and "format" or a selection target."""
_Values = dict[_Place, Format | Rect]
_TELLING_TRIES = 4


class Watch(ExitStack):
    """Compares ACTIVE state before and after some tries, and puts back what they moved.

    A `flow` that was just read spares reading the state before.
    """

    def __init__(self, device: MediaDevice, permission: Permission, flow: Flow | None = None):
        super().__init__()
        self._device, self._permission, self._flow = device, permission, flow
        self._before: dict[int, _Values] = {}
        self._permitted: set[int] = set()
        self._answers: dict[tuple[int, type], list[object]] = {}
        self.callback(self.compare)

    def before_try(self, entity: Entity) -> None:
        """Raise `Forbidden` or `Busy` if an entity's tries are real, and it may not be changed."""
        if self._device.is_never_tried(entity):
            why = f"{quoted(entity.name)} answers no try, and may take one for real"
            raise Unsupported(why, entity=entity.name)
        reached = self._driven_by(entity) or [entity]
        is_real = any(map(self._device.has_real_tries, (entity, *reached)))
        if is_real and not self._permitted.issuperset(x.id for x in reached):
            flow, question = self._flow or read_flow(self._device), "what its driver would take"
            self.enter_context(self._permission.briefly(self._device, flow, reached, question))
            self._permission = self._permission._replace(journal=None)  # It holds one record.
            self._permitted.update(x.id for x in reached)
            for x in (x for x in reached if x.is_subdev):
                self.callback(self._try_again, x, self._present(x))
        for x in reached:
            if x.is_subdev and x.id not in self._before and x.id not in self._permitted:
                self._before[x.id] = self._present(x)

    def allows_try(self, entity: Entity) -> bool:
        """Like `before_try`, for a caller that can do without the try."""
        try:
            self.before_try(entity)
        except (Busy, Forbidden, Unsupported):
            return False
        return True

    def after_try(self, entity: Entity, answer: object) -> None:
        """Find real tries early in a long run, by the first few different answers of each kind."""
        seen = self._answers.setdefault((entity.id, type(answer)), [])
        if len(seen) < _TELLING_TRIES and answer not in seen:
            seen.append(answer)
            self.compare(entity)

    def compare(self, entity: Entity | None = None) -> None:
        """Look at one entity that was tried, or at all. Closing the watch does the latter."""
        for id_ in self._before.keys() & {entity.id} if entity else list(self._before):
            if self._has_moved(tried := self._device.graph.entities[id_]):
                self._put_back(tried)

    def _driven_by(self, entity: Entity) -> list[Entity]:
        """A video node without IO_MC may pass a try on to its sensor, as Jetson's does."""
        if not entity.is_video or self._device.video(entity).capabilities() & V4L2_CAP.IO_MC:
            return []
        way = self._device.graph.upstream([entity], enabled_only=True)
        return [x for x in way if x.function == "cam_sensor" and x.is_subdev and x.node]

    def _present(self, entity: Entity) -> _Values:
        targets = [] if "selections" in unowned(self._device, entity) else [*map(str, TARGETS)]
        if not (flow := self._flow):
            subdev = self._device.subdev(entity)
            places = ((*end, what) for end in subdev.streams() for what in ("format", *targets))
            return {place: value for place in places if (value := _read(subdev, place))}
        values: _Values = {}
        for stream in flow.states[entity.id].streams:
            rects = {str(x.target): x.rect for x in stream.selections if x.target in targets}
            for what, value in {"format": stream.format, **rects}.items():
                if isinstance(value, Format | Rect):
                    values[stream.pad, stream.stream, what] = value
        return values

    def _has_moved(self, entity: Entity) -> bool:
        subdev = self._device.subdev(entity)
        return any(_read(subdev, place) != x for place, x in self._before[entity.id].items())

    def _try_again(self, entity: Entity, values: _Values) -> None:
        """The last try counts: on the OV8865 it sets the limits of blanking and exposure."""
        config = _config(entity, values)
        with TryState(self._device) as trial, suppress(MediadError):
            for setting in config.formats:
                trial.subdev(entity).set_format(setting.pad, setting.stream, setting.format)
            restore(self._device, config, trial)

    def _put_back(self, entity: Entity) -> None:
        """Trying the old values comes first, as that needs neither the lock nor an idle device."""
        device, config = self._device, _config(entity, self._before[entity.id])
        self._try_again(entity, self._before[entity.id])
        if self._has_moved(entity):
            try:
                with device.locked():
                    restore(device, config)
            except Busy:  # Then it was the lock's holder who moved it.
                del self._before[entity.id]
                return
        device.real_tries.add(entity.id)
        if self._has_moved(entity):
            raise DeviceError(
                f"a try changed the real settings of {quoted(entity.name)}, and they could not be "
                "put back; connect it again",
                entity=entity.name,
                restored=False,
            )


def _read(subdev: Subdev, place: _Place) -> Format | Rect | None:
    pad, stream, what = place
    if what == "format":
        return subdev.find_format(pad, stream)
    return subdev.find_selection(pad, stream, what)


def _config(entity: Entity, values: _Values) -> Config:
    sections: dict[str, list[object]] = {"formats": [], "selections": []}
    for (pad, stream, what), value in values.items():
        section, fields = stage_setting(what, value.as_change())
        sections[section].append({"entity": entity.id, "pad": pad, "stream": stream} | fields)
    return Config.model_validate(sections)
