"""Writing a config as a shell script of media-ctl commands, with v4l2-ctl for the rest.

A config has no order and a script needs one. With the device's state, pads go from upstream to
downstream, so that what media-ctl propagates is overwritten; and the fields that a setting leaves
out are filled in, since media-ctl would zero them.
"""

import re
import shlex
import textwrap
from collections import Counter
from collections.abc import Iterator

from mediad.model.addressing import OnEntity, OnStream
from mediad.model.device.graph import Graph
from mediad.model.device.state import DeviceState
from mediad.model.errors import MediadError
from mediad.model.settings.config import Config
from mediad.model.settings.edid import EdidSetting
from mediad.model.settings.links import LinkSetting
from mediad.model.settings.routing import RoutingSetting
from mediad.model.settings.signals import TimingsSetting
from mediad.pipeline.settings.base import Phase
from mediad.pipeline.settings.controls import ControlStep
from mediad.pipeline.settings.ordering import Item, in_order
from mediad.pipeline.settings.pads import STAGES
from mediad.text import Json, spelling, write
from mediad.text.quoting import printable, quoted

LEFT_OUT = "# Left out: "
"""Starts each line that stands for a setting which no command can express."""


def export_script(config: Config, device: str | None, state: DeviceState | None = None) -> str:
    """Write the script. `device` is what follows media-ctl's -d."""
    return "".join(f"{line}\n" for line in _Exporter(device, state).lines(config))


def early_part(config: Config) -> Config:
    """Return the settings that decide which formats a source offers: its signal and its flips."""
    controls = _each_control_apart(config).controls
    early = [x for x in controls if ControlStep.turn(x, None)[0] == Phase.LAYOUT_CONTROLS]
    return Config(timings=config.timings, standards=config.standards, controls=early)


def _each_control_apart(config: Config) -> Config:
    controls = [
        setting.model_copy(update={"controls": {name: value}})
        for setting in config.controls
        for name, value in setting.controls.items()
    ]
    return config.model_copy(update={"controls": controls})


def properties_text(step: Json) -> str:
    """Write the part of a pad's descriptor that stands in square brackets."""
    parts = []
    if format_ := step.get("format"):
        code = spelling.code_word(format_["code"])
        if code == spelling.UNKNOWN:
            raise ValueError(f"media-ctl has no name for the bus code {format_['code']}")
        parts.append(f"fmt:{code}/{format_['width']}x{format_['height']}")
        for label, key in spelling.PROPERTIES.items():
            word = spelling.ATTRIBUTES[key].word(format_.get(key, spelling.ZEROED[key]))
            if word not in (spelling.ZEROED[key], spelling.UNKNOWN):
                parts.append(f"{label}:{word}")
    parts += [f"{name}:{write.rect(step[name])}" for name in ("crop", "compose") if name in step]
    if "interval" in step:
        parts.append(f"@{write.fraction(step['interval'])}")
    return " ".join(parts)


class _Exporter:
    def __init__(self, device: str | None, state: DeviceState | None) -> None:
        self._program = ["media-ctl", *(["-d", device] if device else [])]
        self._graph = Graph(state.topology) if state else None
        self._states = {entity.entity_id: entity for entity in state.entities} if state else {}
        self._uses = Counter(spelling.short_name(x.entity) for x in self._states.values())

    def lines(self, config: Config) -> Iterator[str]:
        yield from ("#!/bin/sh", "set -e")
        if not self._graph and config.formats:
            yield "# The graph was unknown: check that these pads go from upstream to downstream."
        commands: dict[object, list[Item]] = {}
        for item in in_order(_each_control_apart(config), self._graph):
            at = item.setting  # One command sets all that is on a stream of a pad.
            entity = item.entity.id if item.entity else item.row.address(at).entity
            is_on_pad = item.row.turn(at, item.entity)[0] == Phase.PADS
            key = (entity, at.pad, at.stream) if is_on_pad else item.path
            commands.setdefault(key, []).append(item)
        for items in commands.values():
            try:
                yield from self._command(items)
            except (ValueError, MediadError) as error:
                yield LEFT_OUT + printable(str(error))

    def _command(self, items: list[Item]) -> Iterator[str]:
        """Use media-ctl for what it can do, and the row's options of v4l2-ctl for the rest."""
        _, row, setting, entity = items[0]
        match setting:
            case LinkSetting():
                yield self._link(setting)
            case RoutingSetting():
                yield self._routing(setting)
            case OnStream() if not (entity and entity.is_video):
                yield self._pad(items)
            case TimingsSetting(timings="detected"):
                yield self._media_ctl("--set-dv", f"{self._entity(setting)}:{setting.pad or 0}")
            case EdidSetting() if setting.edid:  # From a pipe, v4l2-ctl loses the first line.
                command = self._v4l2_ctl(setting, *row.to_options(setting, entity))
                digits = textwrap.wrap(bytes.fromhex(setting.edid).hex(" "), 48)
                yield from (f"{command} <<EDID", "", *digits, "EDID")
            case _:
                for option in row.to_options(setting, entity):
                    yield self._v4l2_ctl(setting, option)

    def _media_ctl(self, *arguments: str) -> str:
        return shlex.join([*self._program, *arguments])

    def _v4l2_ctl(self, address: OnEntity, option: str) -> str:
        name = self._name(address)
        if isinstance(name, str):
            node = f'"$({self._media_ctl("-e", name)})"'
        elif self._graph and (path := self._graph.entities[name].node):
            node = shlex.quote(path)
        else:
            raise ValueError(f"{option}, as the node of entity {name} is unknown")
        return f"v4l2-ctl -d {node} {shlex.quote(option)}"

    def _name(self, address: OnEntity) -> str | int:
        """Return a name that media-ctl can find and quote, or else an id."""
        name, entity_id = address.entity, address.entity_id
        if self._graph:
            entity = self._graph.resolve(address)
            name, entity_id = entity.name, entity.id
        elif isinstance(name, int) or (name.isascii() and name.isdigit()):
            return int(name)
        elif re.search(r"[*?[]", name):
            raise ValueError(f"media-ctl takes no glob, such as {quoted(name)}; ask the daemon")
        short = spelling.short_name(str(name))
        if short.isprintable() and not re.search(r"""["'\\]""", short) and self._uses[short] < 2:
            return short
        if entity_id is None:
            raise ValueError(f"media-ctl cannot quote the name {quoted(name)}")
        return entity_id

    def _entity(self, address: OnEntity) -> str:
        name = self._name(address)
        return f'"{name}"' if isinstance(name, str) else str(name)

    def _link(self, link: LinkSetting) -> str:
        source, sink = (f"{self._entity(end)}:{end.pad}" for end in (link.source, link.sink))
        flags = int(link.enabled)
        if self._graph and self._graph.link(link.source, link.sink).dynamic:
            flags |= spelling.LINK_FLAGS["dynamic"]
        return self._media_ctl("-l", f"{source} -> {sink} [{flags}]")

    def _routing(self, setting: RoutingSetting) -> str:
        if not setting.routes:
            raise ValueError(f"media-ctl cannot empty the routes of {quoted(setting.entity)}")
        routes = ", ".join(f"{write.route(dict(x))} [{x.active:d}]" for x in setting.routes)
        return self._media_ctl("-R", f"{self._entity(setting)} [{routes}]")

    def _pad(self, items: list[Item]) -> str:
        _, _, at, entity = items[0]
        place = f"{self._entity(at)}:{at.pad}" + (f"/{at.stream}" if at.stream else "")
        if at.stream > 9:
            raise ValueError(f"{place}, as media-ctl reads only one digit of a stream id")
        state = self._states[entity.id].stream(at.pad, at.stream) if entity else None
        present: Json = {str(x.target): dict(x.rect) for x in state.selections} if state else {}
        present["format"] = dict(state.format or {}) if state else {}
        step: Json = {}
        for _, row, setting, _ in items:
            if (stage := getattr(setting, "target", row.noun)) not in STAGES:
                raise ValueError(f"{place}, as media-ctl cannot set {stage}")
            given = getattr(setting, stage, None) or setting.rect
            step[stage] = present.get(stage, {}) | step.get(stage, {}) | given.model_dump()
        try:
            return self._media_ctl("-V", f"{place} [{properties_text(step)}]")
        except KeyError as missing:
            raise ValueError(f"{place}, as media-ctl needs its {missing.args[0]} too") from None
        except ValueError as error:
            raise ValueError(f"{place}, as {error}") from None
