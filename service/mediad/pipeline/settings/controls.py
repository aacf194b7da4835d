"""The row for controls, which says when in a transaction each is due."""

import copy
import re
from collections.abc import Iterator
from typing import Self

from mediad.kernel.controls import Controls, Values
from mediad.kernel.node import EntityNode
from mediad.model.device.topology import Entity
from mediad.model.settings.controls import ControlSetting
from mediad.pipeline.settings.base import Fields, Phase, Present, Step, Turn
from mediad.pipeline.settings.suboptions import read_pairs
from mediad.text.matching import control_name
from mediad.text.quoting import quoted
from mediad.uapi.controls import V4L2_CTRL_FLAG

_PHASES = {
    # A receiver's pattern generator and the link into that receiver may exclude each other.
    "test_pattern": Phase.SOURCE_CONTROLS,
    # These change the Bayer order or the size, though many drivers do not flag them so.
    **dict.fromkeys(("horizontal_flip", "vertical_flip", "rotate"), Phase.LAYOUT_CONTROLS),
    # These bound the exposure. In one ioctl, it would be clamped to its old range.
    **dict.fromkeys(("horizontal_blanking", "vertical_blanking"), Phase.BLANKING_CONTROLS),
}


def _phase(name: str, flags: int = 0) -> Phase:
    modifies_layout = flags & V4L2_CTRL_FLAG.MODIFY_LAYOUT
    return Phase.LAYOUT_CONTROLS if modifies_layout else _PHASES.get(name, Phase.CONTROLS)


class ControlStep(Step[ControlSetting, Values]):
    """Sets some of an entity's controls in one ioctl."""

    section, noun = "controls", "controls"
    needs_writable_node = False
    from_options = {"set-ctrl": lambda text: {"controls": read_pairs(text)}}
    _skips_unchanged = False

    @classmethod
    def turn(cls, setting: ControlSetting, entity: Entity | None) -> Turn:
        return min(map(_phase, map(control_name, setting.controls)), default=Phase.CONTROLS), ()

    @classmethod
    def present(cls, node: EntityNode) -> Present:
        controls = Controls(node)
        if values := controls.get(controls.settings()):
            yield {"controls": values}

    @classmethod
    def to_options(cls, setting: ControlSetting, entity: Entity | None) -> Iterator[str]:
        for name, value in setting.controls.items():
            if not (isinstance(value, int) and re.fullmatch(r"(?!0x)\w*[a-z]\w*", name)):
                owner = quoted(setting.entity)
                raise ValueError(f"the control {name} of {owner}, set to {value!r}")
            yield f"--set-ctrl={name}={value:d}"

    def resolve(self) -> Fields:
        self._controls = Controls(self.device.node(self.entity))
        self._unreadable: Values = {}  # Buttons, gauges and tried values: what writing returned.
        return self._controls.canonical(self.setting.controls)

    def parts(self) -> list[Self]:
        """One for each phase. They leave alone what is already in place."""
        parts: dict[Phase, Self] = {}
        for name, value in self.asked.items():
            phase = _phase(name, self._controls.infos[name].flags)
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
