"""The row for controls, which says when in a transaction each is due."""

import copy
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Self

from mediad.kernel.controls import Controls, Values
from mediad.kernel.node import EntityNode
from mediad.model.device.topology import Entity
from mediad.model.errors import ReadOnly, Rejected, Unsupported
from mediad.model.settings.controls import ControlSetting, ControlValue
from mediad.pipeline.settings.base import AnyStep, Fields, LeftOut, Phase, Present, Step, Turn
from mediad.pipeline.settings.suboptions import read_pairs
from mediad.pipeline.state.driving import driving_node
from mediad.pipeline.state.flow import FLIPS, ROTATE
from mediad.pipeline.state.rate import HBLANK, VBLANK
from mediad.pipeline.state.units import Units
from mediad.text import quantities
from mediad.text.matching import control_name
from mediad.text.quoting import quoted
from mediad.text.scanner import TextError
from mediad.uapi.controls import V4L2_CTRL_FLAG

_PHASES = {
    # A receiver's pattern generator and the link into that receiver may exclude each other.
    "test_pattern": Phase.SOURCE_CONTROLS,
    # These change the Bayer order or the size, though many drivers do not flag them so.
    **dict.fromkeys((*FLIPS, ROTATE), Phase.LAYOUT_CONTROLS),
    # These bound the exposure. In one ioctl, it would be clamped to its old range.
    **dict.fromkeys((HBLANK, VBLANK), Phase.BLANKING_CONTROLS),
}


_MANUAL_EXPOSURES = (1, 2)  # V4L2_EXPOSURE_MANUAL and _SHUTTER_PRIORITY. Elsewhere, 0 is manual.


def _phase(name: str, value: ControlValue, flags: int = 0) -> Phase:
    """A control may refuse a value while its automatic control is on, so those go around it."""
    if flags & V4L2_CTRL_FLAG.MODIFY_LAYOUT:
        return Phase.LAYOUT_CONTROLS
    if not {"auto", "automatic"} & {*name.split("_")}:
        return _PHASES.get(name, Phase.CONTROLS)
    manual = _MANUAL_EXPOSURES if name in ("auto_exposure", "exposure_auto") else (0,)
    return Phase.TO_MANUAL if value in manual else Phase.TO_AUTOMATIC


def _automatic(values: Values) -> Values:
    return {name: x for name, x in values.items() if _phase(name, x) == Phase.TO_AUTOMATIC}


def _has_unit(value: ControlValue) -> bool:
    with suppress(TextError):
        return isinstance(value, str) and bool(quantities.read(value))
    return False


class ControlStep(Step[ControlSetting, Values]):
    """Sets some of an entity's controls in one ioctl."""

    section, noun = "controls", "controls"
    try_may_be_real = False  # The control framework keeps tried values apart.
    needs_writable_node = False
    from_options = {"set-ctrl": lambda text: {"controls": read_pairs(text)}}
    _skips_unchanged = False

    @classmethod
    def turn(cls, setting: ControlSetting, entity: Entity | None) -> Turn:
        phases = (_phase(control_name(name), value) for name, value in setting.controls.items())
        return min(phases, default=Phase.CONTROLS), ()

    @classmethod
    def present(cls, node: EntityNode) -> Present:
        controls = Controls(node)
        values, errors = controls.get_each(controls.settings())
        for name, error in (controls.unlisted | errors).items():
            yield LeftOut(f"control {name}", f"reading it fails with {error.data.get('errno')}")
        for name in controls.inactive():
            if name in values:
                setting = {"controls": {name: values.pop(name)} | _automatic(values)}
                yield LeftOut(f"control {name}", "it is inactive", setting)
        if values:
            yield {"controls": values}

    @classmethod
    def to_options(cls, setting: ControlSetting, entity: Entity | None) -> Iterator[str]:
        for name, value in setting.controls.items():
            if not (isinstance(value, int) and re.fullmatch(r"(?!0x)\w*[a-z]\w*", name)):
                owner = quoted(setting.entity)
                why = ", as v4l2-ctl takes no unit; give a number" if _has_unit(value) else ""
                raise ValueError(f"the control {name} of {owner}, set to {value!r}{why}")
            yield f"--set-ctrl={name}={value:d}"

    def resolve(self) -> Fields:
        self._controls = Controls(self.device.node(self.entity))
        self._unreadable: Values = {}  # Buttons, gauges and tried values: what writing returned.
        self._overruled: set[str] = set()
        self.units = Units(self.device, self.entity, self._controls)
        asked = self.units.canonical(self.setting.controls)
        self._asks_automatic = bool(_automatic(asked))
        return asked

    def parts(self) -> list[Self]:
        """One for each phase. They leave alone what is already in place."""
        parts: dict[Phase, Self] = {}
        for name, value in self.asked.items():
            phase = _phase(name, value, self._controls.infos[name].flags)
            if name == self.device.habits.of(self.entity).formats.mode_control:
                phase = Phase.LAYOUT_CONTROLS
            if phase not in parts:
                part = parts[phase] = copy.copy(self)
                part.phase, part.asked, part._skips_unchanged = phase, {}, True
            parts[phase].asked[name] = value
        return list(parts.values())

    def read(self) -> Values:
        names, inactive = set(self._controls.settings()), self._controls.inactive()
        values, errors = self._controls.get_each(name for name in self.asked if name in names)
        for name, error in errors.items():
            if name not in inactive:  # Some cameras do not tell the value of an inactive one.
                raise error
        return values | self._unreadable

    def write(self, current: Values) -> Values:
        names = self.differing(current) if self._skips_unchanged else list(self.asked)
        trial = self.trial is not None
        if VBLANK in self.asked and VBLANK not in names and not trial:
            # The IMX708 renews the limit of its exposure only for a new blanking, not a new mode.
            self._controls.set(
                {VBLANK: self.asked[VBLANK] + max(self._controls.infos[VBLANK].step, 1)}
            )
            names = [*names, VBLANK]
        try:
            real = self._real(names)  # Last, since the blanking bounds an exposure.
            chosen = self._controls.set(
                {x: self.asked[x] for x in names if x not in real}, trial=trial
            )
            chosen |= self._controls.set({x: self._raw(x) for x in real}, trial=trial)
        except ReadOnly:
            inactive = {*names} & {*Controls(self.device.node(self.entity)).inactive()}
            if not (inactive and self._asks_automatic and self._skips_unchanged):
                raise
            self._overruled |= inactive
            return self.write(current)
        settings = () if trial else self._controls.settings()
        self._unreadable = self._unreadable | {n: v for n, v in chosen.items() if n not in settings}
        return current | chosen

    def is_needed(self, written: list[AnyStep], steps: list[AnyStep]) -> bool:
        setters = (self.entity, driving_node(self.device, self.entity))
        modes = (x for x in written if x.section in ("formats", "video") and x.entity in setters)
        return VBLANK in self.asked and any(modes)

    def differing(self, value: Values) -> list[str]:
        """A value that the setting's own automatic control overrules is no difference."""
        wanted = dict(self.asked)
        for name in self._real(self.asked):
            with suppress(Rejected, Unsupported):  # An earlier step may yet bring a longer frame.
                wanted[name] = self._raw(name)
        return [x for x in wanted if value.get(x, ...) != wanted[x] and x not in self._overruled]

    def fields(self, value: Values) -> Fields:
        """What was asked for with a unit is told with one."""
        real = self.units.describe({name: value[name] for name in self._real(value)})
        known = {name: x for name, x in real.items() if x.value is not None}
        return value | {name: quantities.write(x.value or 0, x.unit) for name, x in known.items()}

    @property
    def follows_mode(self) -> bool:
        return any(str(self.asked[x]).endswith(quantities.TIME) for x in self._real(self.asked))

    def _real(self, names: Iterable[str]) -> list[str]:
        return [x for x in names if self.units.is_real(x, self.asked.get(x))]

    def _raw(self, name: str) -> int:
        return self.units.raw(name, str(self.asked[name]))
