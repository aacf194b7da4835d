"""Writing a config as a shell script of media-ctl commands, with v4l2-ctl for the rest.

A config has no order and a script needs one. With the device's state, pads go from upstream to
downstream, so that what media-ctl propagates is overwritten; and the fields that a setting leaves
out are filled in, since media-ctl would zero them.
"""

import re
import shlex
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from graphlib import CycleError, TopologicalSorter
from typing import TypeVar

from mediad.mediactl import Json, v4l2_ctl
from mediad.model.addressing import OnEntity, OnStream
from mediad.model.device.graph import Graph
from mediad.model.device.state import DeviceState
from mediad.model.errors import MediadError
from mediad.model.settings.config import Config
from mediad.model.settings.controls import ControlSetting
from mediad.model.settings.edid import EdidSetting
from mediad.model.settings.links import LinkSetting
from mediad.model.settings.routing import RoutingSetting
from mediad.model.settings.signals import StandardSetting, TimingsSetting
from mediad.model.settings.video import VideoSetting
from mediad.text import spelling, write
from mediad.text.quoting import printable, quoted
from mediad.text.vocabularies import STANDARDS

_S = TypeVar("_S")

LEFT_OUT = "# Left out: "
"""Starts each line that stands for a setting which no command can express."""

_LAYOUT_CONTROLS = ("horizontal_flip", "vertical_flip", "rotate")  # They change the bus code.


def export_script(config: Config, device: str | None, state: DeviceState | None = None) -> str:
    """Write the script. `device` is what follows media-ctl's -d."""
    return "".join(f"{line}\n" for line in _Exporter(device, state).lines(config))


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
        controls = [
            setting.model_copy(update={"controls": {name: value}})
            for setting in config.controls
            for name, value in setting.controls.items()
        ]
        layout = [x for x in controls if next(iter(x.controls)) in _LAYOUT_CONTROLS]
        yield from self._each(self._link, sorted(config.links, key=lambda link: link.enabled))
        yield from self._each(self._routing, config.routing)
        yield from self._each(self._edid, config.edid)
        yield from self._each(self._timings, config.timings)
        yield from self._each(self._standard, config.standards)
        yield from self._each(self._control, layout)
        yield from self._each(self._pad, self._pads(config))
        yield from self._each(self._video, config.video)
        yield from self._each(self._control, [x for x in controls if x not in layout])

    def _each(self, line_of: Callable[[_S], str], settings: list[_S]) -> Iterator[str]:
        for setting in settings:
            try:
                yield line_of(setting)
            except (ValueError, MediadError) as error:
                yield LEFT_OUT + printable(str(error))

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

    def _edid(self, setting: EdidSetting) -> str:
        pad = setting.pad or 0
        if not setting.edid:
            return self._v4l2_ctl(setting, f"--clear-edid={pad}")
        command = self._v4l2_ctl(setting, f"--set-edid=pad={pad},file=-")
        # From a pipe, v4l2-ctl loses the first line.
        digits = bytes.fromhex(setting.edid).hex(" ")
        return f'edid=$(mktemp); echo {digits} >"$edid"; {command} <"$edid"; rm "$edid"'

    def _timings(self, setting: TimingsSetting) -> str:
        if setting.timings == "detected":
            return self._media_ctl("--set-dv", f"{self._entity(setting)}:{setting.pad or 0}")
        if setting.pad:
            raise ValueError(f"v4l2-ctl sets no timings on {self._entity(setting)}:{setting.pad}")
        command = self._v4l2_ctl(setting, v4l2_ctl.timings_option(setting.timings))
        if lost := " and ".join(x for x in ("standards", "flags") if getattr(setting.timings, x)):
            return f"{command}\n{LEFT_OUT}the {lost} of the timings of {quoted(setting.entity)}"
        return command

    def _standard(self, setting: StandardSetting) -> str:
        if setting.standard == "detected":
            raise ValueError(f"no command sets the detected standard of {quoted(setting.entity)}")
        return self._v4l2_ctl(setting, f"--set-standard={STANDARDS.number(setting.standard):#x}")

    def _video(self, setting: VideoSetting) -> str:
        return self._v4l2_ctl(setting, v4l2_ctl.format_option(setting))

    def _control(self, setting: ControlSetting) -> str:
        ((name, value),) = setting.controls.items()
        if not (isinstance(value, int) and re.fullmatch(r"\w*[a-z]\w*", name)):
            raise ValueError(f"the control {name} of {quoted(setting.entity)}, set to {value!r}")
        return self._v4l2_ctl(setting, f"--set-ctrl={name}={value:d}")

    def _pads(self, config: Config) -> list[tuple[OnStream, Json]]:
        """Gather the settings of each stream, and put the streams in order."""
        parts: list[tuple[OnStream, str, Json]] = [
            *((x, "format", x.format.model_dump()) for x in config.formats),
            *((x, str(x.target), x.rect.model_dump()) for x in config.selections),
            *((x, "interval", x.interval.model_dump()) for x in config.intervals),
        ]
        pads: dict[object, tuple[OnStream, Json]] = {}
        for at, stage, fields in parts:
            _, step = pads.setdefault((self._id(at) or at.entity, at.pad, at.stream), (at, {}))
            step[stage] = step.get(stage, {}) | fields
        if not self._graph:
            return list(pads.values())
        rank = self._ranks(self._graph, config)
        return sorted(pads.values(), key=lambda pad: rank.get((self._id(pad[0]), pad[0].pad), 0))

    def _id(self, address: OnEntity) -> int | None:
        with suppress(MediadError):  # It is reported when its line is written.
            return self._graph.resolve(address).id if self._graph else None
        return None

    def _ranks(self, graph: Graph, config: Config) -> dict[tuple[int | None, int], int]:
        """Number the pads: sinks before their own sources, and those before what they feed."""
        switched = {
            (self._id(x.source), x.source.pad, self._id(x.sink), x.sink.pad): x.enabled
            for x in config.links
        }
        feeders = defaultdict(list)
        for link in graph.topology.links:
            source, sink = link.source, link.sink
            if switched.get((source.entity_id, source.pad, sink.entity_id, sink.pad), link.enabled):
                feeders[sink.entity_id].append(source.entity_id)
        order = list(graph.entities)
        with suppress(CycleError):
            order = list(TopologicalSorter({id_: feeders[id_] for id_ in order}).static_order())
        pads = (
            (id_, pad.index)
            for id_ in order
            for pad in sorted(graph.entities[id_].pads, key=lambda pad: pad.is_source)
        )
        return {pad: rank for rank, pad in enumerate(pads)}

    def _pad(self, pad: tuple[OnStream, Json]) -> str:
        at, step = pad
        place = f"{self._entity(at)}:{at.pad}" + (f"/{at.stream}" if at.stream else "")
        if at.stream > 9:
            raise ValueError(f"{place}, as media-ctl reads only one digit of a stream id")
        if others := step.keys() - {"format", "crop", "compose", "interval"}:
            raise ValueError(f"{place}, as media-ctl cannot set {min(others)}")
        present = self._present(at)
        try:
            text = properties_text({key: present.get(key, {}) | x for key, x in step.items()})
        except KeyError as missing:
            raise ValueError(f"{place}, as media-ctl needs its {missing.args[0]} too") from None
        except ValueError as error:
            raise ValueError(f"{place}, as {error}") from None
        return self._media_ctl("-V", f"{place} [{text}]")

    def _present(self, at: OnStream) -> Json:
        state = self._states.get(self._id(at) or 0)
        stream = state.stream(at.pad, at.stream) if state else None
        if not stream:
            return {}
        rects = {str(selection.target): dict(selection.rect) for selection in stream.selections}
        return rects | {"format": dict(stream.format or {})}
