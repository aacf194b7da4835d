"""What `profile.save` stores: the fields given, those kept, and a snapshot where one is due."""

from contextlib import suppress
from functools import partial
from typing import Any

from pydantic import ValidationError

from mediad.devices.bridges import crossing_to
from mediad.devices.registry import Registry
from mediad.kernel.media import MediaDevice
from mediad.model.base import invalid_params
from mediad.model.daemon.profiles import Profile, ProfileContent, ProfileSave
from mediad.model.device.graph import Graph
from mediad.model.errors import Ambiguous, MediadError, NotFound, Rejected
from mediad.model.pipeline.transactions import ConfigResult, Omission
from mediad.model.settings.config import Config
from mediad.model.settings.edid import FROM_DEVICE
from mediad.pipeline.apply.gates import fit_to_start
from mediad.pipeline.apply.snapshot import bus_independent_name, snapshot
from mediad.pipeline.state.load import read_flow
from mediad.profiles.wishes import controls_beside
from mediad.text.cameras import means

_SIZES = ("width", "height", "bytesperline", "sizeimage", "planes")


async def profile_to_save(
    params: ProfileSave, stored: Profile | None, registry: Registry, seconds: float
) -> tuple[Profile, list[Omission]]:
    """Return the profile, and what its snapshot has left out."""
    kept = stored if params.keep else None
    content: dict[str, Any] = {
        field: getattr(kept if kept and field not in params.model_fields_set else params, field)
        for field in ProfileContent.model_fields
    }
    selector = params.device or (kept.device if kept else None)
    if selector is None or selector.startswith("/dev/"):
        selector = registry.select(selector).info.id
    if params.plan and kept and kept.config and "config" not in params.model_fields_set:
        with suppress(NotFound, Ambiguous):  # Its device need not be there.
            device = registry.select(selector)
            sift = partial(controls_beside, device.media, params.plan, kept.config.controls)
            controls, _ = await device.worker.run(sift, seconds=seconds)
            content["config"] = kept.config.model_copy(update={"controls": controls})
    left_out = []
    if params.snapshot and params.config is None and params.plan is None:
        device = registry.select(selector)
        was_general = bool(kept and kept.config and _has_globs(kept.config))
        generalize = params.generalize if "generalize" in params.model_fields_set else was_general
        job = partial(_snapshot, device.media, generalize=generalize, follows=content["follow"])
        taken = await device.worker.run(job, seconds=seconds)
        content["config"], left_out = taken.config, taken.left_out
    try:
        profile = Profile(version=1, device=selector, **content)
    except ValidationError as error:
        raise invalid_params(error) from None
    if params.generalize:
        with suppress(MediadError):  # Its device need not be there.
            device = registry.select(selector)
            fields = _generalized(profile.model_dump(), device.media.graph)
            if profile.plan and (crossing := crossing_to(device, profile.plan.source)):
                graph = crossing.upstream.media.graph
                fields["plan"]["source"] = bus_independent_name(graph, crossing.source)
            profile = Profile.model_validate(fields, context=FROM_DEVICE)
    return profile, left_out


def _snapshot(device: MediaDevice, *, generalize: bool, follows: bool) -> ConfigResult:
    taken = (_following_snapshot if follows else snapshot)(device, generalize=generalize)
    return taken.model_copy(update={"config": fit_to_start(device, taken.config)})


def _following_snapshot(device: MediaDevice, *, generalize: bool) -> ConfigResult:
    """Leave the connected receivers' signals to detection, and the sizes behind them open."""
    taken, flow = snapshot(device, generalize=generalize), read_flow(device)
    graph, sections = flow.graph, taken.config.model_dump()
    receivers, ways = {}, set()
    for end in (end for node in graph.topology.entities for end in flow.inputs(node)):
        if source := flow.source_of(end):
            state = flow.states[source.id]
            if state.standard or (state.receiver and state.receiver.timings):
                receivers[source.id] = state
                ways |= {(x.entity_id, x.pad, x.stream) for x in flow.upstream(end)}
    if not receivers:
        raise Rejected(
            "there is nothing to follow, as no HDMI or analog receiver is connected to a video "
            "node; connect one first, or do not follow"
        )

    def follows(setting: dict[str, Any]) -> bool:
        entity = graph.entity(setting["entity"])
        return (entity.id, setting.get("pad", 0), setting.get("stream", 0)) in ways

    for setting in filter(follows, [*sections["formats"], *sections["video"]]):
        setting["format"] = {key: x for key, x in setting["format"].items() if key not in _SIZES}
    for section in ("selections", "intervals"):
        sections[section] = [setting for setting in sections[section] if not follows(setting)]
    for section in ("timings", "standards"):
        others = (x for x in sections[section] if graph.entity(x["entity"]).id not in receivers)
        sections[section] = list(others)
    for id_, state in receivers.items():
        entity = graph.entities[id_]
        name = bus_independent_name(graph, entity) if generalize else graph.selector(entity)
        section, field = ("standards", "standard") if state.standard else ("timings", "timings")
        sections[section].append({"entity": name, field: "detected"})
    return taken.model_copy(update={"config": Config.model_validate(sections, context=FROM_DEVICE)})


def _has_globs(config: Config) -> bool:
    return any("*" in str(getattr(setting, "entity", "")) for _, setting in config.settings())


def _generalized(part: Any, graph: Graph, key: str = "") -> Any:
    """Rename each entity in a part of a profile, if the device has it."""
    if isinstance(part, list):
        return [_generalized(item, graph, key) for item in part]
    if isinstance(part, dict):
        values = {"controls": part["controls"]} if "entity" in part and "controls" in part else {}
        return {name: _generalized(x, graph, name) for name, x in part.items()} | values
    if key in ("entity", "source", "sink", "hold"):
        with suppress(MediadError):
            is_a_camera = means(str(part), (entity := graph.entity(part)).camera)
            return part if is_a_camera else bus_independent_name(graph, entity)
    return part
