"""The step that sets controls, and when in a transaction each control is due."""

import copy
from typing import Self

from mediad.kernel.controls import Controls, Values
from mediad.model.settings.controls import ControlSetting
from mediad.pipeline.settings.base import Fields, Phase, Step
from mediad.text.quoting import quoted
from mediad.uapi.controls import V4L2_CTRL_FLAG

_PHASES = {
    # These change the Bayer order or the size, though many drivers do not flag them so.
    "horizontal_flip": Phase.LAYOUT_CONTROLS,
    "vertical_flip": Phase.LAYOUT_CONTROLS,
    "rotate": Phase.LAYOUT_CONTROLS,
    # These bound the exposure. In one ioctl, it would be clamped to its old range.
    "horizontal_blanking": Phase.BLANKING_CONTROLS,
    "vertical_blanking": Phase.BLANKING_CONTROLS,
}


class ControlStep(Step[ControlSetting, Values]):
    """Sets some of an entity's controls in one ioctl."""

    phase = Phase.CONTROLS
    needs_writable_node = False

    def resolve(self) -> None:
        self.entity = self.device.resolve(self.setting)
        self.target = f"controls of {quoted(self.entity.name)}"
        self._controls = Controls(self.device.node(self.entity))
        self.asked = self._controls.canonical(self.setting.controls)
        self._skips_unchanged = False
        self._unreadable: Values = {}  # Buttons, gauges and tried values: what writing returned.

    def by_phase(self) -> list[Self]:
        """Split into steps for a transaction, which leave alone what is already in place."""
        parts: dict[Phase, Self] = {}
        for name, value in self.asked.items():
            modifies_layout = self._controls.infos[name].flags & V4L2_CTRL_FLAG.MODIFY_LAYOUT
            phase = Phase.LAYOUT_CONTROLS if modifies_layout else _PHASES.get(name, Phase.CONTROLS)
            if phase not in parts:
                part = parts[phase] = copy.copy(self)
                part.phase, part.asked, part._skips_unchanged = phase, {}, True
            parts[phase].asked[name] = value
        return list(parts.values())

    def read(self) -> Values:
        settings = self._controls.settings()
        return self._controls.get(n for n in self.asked if n in settings) | self._unreadable

    def write(self, current: Values) -> Values:
        names = self.differing(current) if self._skips_unchanged else list(self.asked)
        trial = self.trial is not None
        chosen = self._controls.set({name: self.asked[name] for name in names}, trial=trial)
        settings = () if trial else self._controls.settings()
        self._unreadable = self._unreadable | {n: v for n, v in chosen.items() if n not in settings}
        return current | chosen

    def fields(self, value: Values) -> Fields:
        return value
