"""From steps, which have an order, to the config that they end in, which has none."""

from collections import defaultdict

from mediad.mediactl import Json
from mediad.mediactl.lookup import Lookup
from mediad.model.addressing import OnPad, PadName
from mediad.model.device.graph import Graph
from mediad.model.device.topology import Link, Topology
from mediad.model.pipeline.runs import takes_propagation
from mediad.model.settings.config import Config
from mediad.pipeline.settings.base import PADS
from mediad.pipeline.settings.graph import link_setting
from mediad.pipeline.settings.pads import STAGES, stage_setting
from mediad.text import spelling

Change = tuple[str, Json]
"""A section of a config, and a setting for it."""

# v4l2-ctl keeps what it is not given.
_MERGED = {"controls": "controls", "video": "format", "formats": "format", "selections": "rect"}
_WORKED_OUT_ANEW = ("bytesperline", "sizeimage")  # It leaves these to the driver each time.


class Replay:
    """Later changes replace earlier ones. `-r` and propagation need the `topology`."""

    def __init__(self, topology: Topology | None) -> None:
        self.graph = Graph(topology) if topology else None
        self._lookup = Lookup(topology.model_dump()) if topology else None
        self._by_entity: dict[object, dict[tuple[object, ...], Change]] = defaultdict(dict)

    def config(self) -> Config:
        sections = defaultdict(list)
        for changes in self._by_entity.values():
            for section, setting in changes.values():
                sections[section].append(setting)
        return Config.model_validate(sections)

    def selector(self, entity: str | int) -> str | int:
        """Return how a config names what media-ctl would find. Ids do not last, so prefer names."""
        if not (self.graph and self._lookup):
            return entity
        return self.graph.selector(self.graph.entities[self._lookup.entity(entity)["id"]])

    def changes(self, step: Json) -> list[Change]:
        """Return what a step that `syntax` has read sets, less what it propagates."""
        step = dict(self._lookup.step(step) if self._lookup else step)
        kind = step.pop("type")
        if kind == "reset_links":
            return self._unlinkings()
        if kind == "link":
            return self._linking(step)
        step["entity"] = self.selector(step["entity"])
        return _pad_changes(step) if kind == "pad" else [(kind, step)]

    def commit(self, changes: list[Change], *, as_media_ctl: bool) -> None:
        """Take all of `changes`, or raise pydantic's ValidationError and take none."""
        for section, setting in changes:
            config = Config.model_validate({section: [setting]})
            if self.graph and "pad" in setting:
                self.graph.resolve(getattr(config, section)[0])
        for section, setting in changes:
            self._put(section, setting, merging=not as_media_ctl)
            for sink in self._fed_by(setting) if as_media_ctl and section == "formats" else ():
                far = {"entity": self.selector(sink.entity_id), "pad": sink.pad}
                self._put(section, setting | far, merging=False)

    def _link(self, link: Link, enabled: bool) -> Change:
        assert self.graph
        return "links", link_setting(self.graph, link, enabled).model_dump()

    def _linking(self, step: Json) -> list[Change]:
        if not self.graph:
            return [("links", {key: step[key] for key in ("source", "sink", "enabled")})]
        link = self.graph.link(OnPad(**step["source"]), OnPad(**step["sink"]))
        if link.immutable and link.enabled != step["enabled"]:
            raise ValueError(f"the link {link} is immutable")
        return [] if link.immutable else [self._link(link, step["enabled"])]

    def _unlinkings(self) -> list[Change]:
        if self.graph:
            return [self._link(x, False) for x in self.graph.topology.links if not x.immutable]
        return [("links", link | {"enabled": False}) for _, link in self._by_entity[None].values()]

    def _put(self, section: str, setting: Json, *, merging: bool) -> None:
        changes, key = self._by_entity[setting.get("entity")], _key(section, setting)
        if section == "routing":
            wiped = [x for x in changes if x[0] in PADS]
        elif section == "formats" and self._is_sink(setting):
            wiped = [_key("selections", setting | {"target": x}) for x in ("crop", "compose")]
        else:
            wiped = []
        for other in wiped:
            changes.pop(other, None)
        if merging and key in changes and (merged := _MERGED.get(section)):
            kept = changes[key][1][merged].items()
            kept = {k: x for k, x in kept if section != "video" or k not in _WORKED_OUT_ANEW}
            setting = setting | {merged: kept | setting[merged]}
        changes[key] = section, setting

    def _is_sink(self, setting: Json) -> bool:
        graph = self.graph
        return bool(graph and graph.entity(setting["entity"]).pads[setting["pad"]].is_sink)

    def _fed_by(self, setting: Json) -> list[PadName]:
        if not (graph := self.graph):
            return []
        return [
            link.sink
            for link in graph.links_out_of(graph.entity(setting["entity"]), setting["pad"])
            if takes_propagation(graph.entities[link.sink.entity_id]) and self._is_enabled(link)
        ]

    def _is_enabled(self, link: Link) -> bool:
        switched = self._by_entity[None].get(_key(*self._link(link, True)))
        return bool(switched[1]["enabled"]) if switched else link.enabled


def _key(section: str, setting: Json) -> tuple[object, ...]:
    """Name what a setting sets, among those of its entity."""
    if section == "links":
        return tuple(setting[end][part] for end in ("source", "sink") for part in ("entity", "pad"))
    return section, *(setting.get(part) for part in ("pad", "stream", "target", "type"))


def _pad_changes(step: Json) -> list[Change]:
    place = {key: step[key] for key in ("entity", "pad", "stream")}
    if "format" in step:
        # A driver never reports "any" or "default" back, so a profile must not wait for them.
        step["format"] = {k: x for k, x in step["format"].items() if x != spelling.ZEROED.get(k)}
        del step["format"]["flags"]  # A config converts colorimetry wherever that is needed.
    stages = (stage_setting(stage, step[stage]) for stage in STAGES if stage in step)
    return [(section, place | fields) for section, fields in stages]
