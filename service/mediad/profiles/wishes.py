"""What `pipeline.connect` saves: the wish, and what it keeps of an older profile. This blocks."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from mediad.devices.bridges import Crossing
from mediad.kernel.controls import Controls
from mediad.kernel.media import MediaDevice
from mediad.model.addressing import OnEntity
from mediad.model.daemon.connections import Connect
from mediad.model.daemon.profiles import Profile, ProfileSave
from mediad.model.device.topology import Entity
from mediad.model.errors import InvalidParams, MediadError, Unsupported
from mediad.model.pipeline.diagnosis import Wish
from mediad.model.settings.config import SECTIONS, Config
from mediad.model.settings.controls import ControlSetting
from mediad.model.settings.edid import EdidSetting
from mediad.pipeline.state.detection import detect_signal
from mediad.pipeline.state.rate import HBLANK, VBLANK
from mediad.pipeline.state.signal import mode_of
from mediad.profiles.planning import ORIENTING, is_oriented
from mediad.profiles.sources import detection_of
from mediad.text.quoting import quoted


def wish_to_save(
    device: MediaDevice, name: str, params: Connect, old: Profile | None, crossing: Crossing | None
) -> tuple[ProfileSave, list[str]]:
    """Return how to save a wish, and remarks on what it replaces. Controls and EDIDs stay."""
    graph = device.refresh()
    source = crossing.bridge if crossing else graph.entity(params.source)
    stored = (old and old.config) or Config()
    detected = _detection(device, source, params.source)
    if params.follow and not detected:
        why = f"{quoted(source.name)} is no HDMI or analog receiver, so it cannot be followed"
        raise InvalidParams.at({"follow": why})
    follow = bool(detected and old and old.follow) if params.follow is None else params.follow
    controls, overruled = controls_beside(device, params, stored.controls)
    config = detected if detected and not follow else Config()
    config = config.model_copy(update={"controls": controls, "edid": stored.edid})
    more: dict[str, Any] = {}
    if params.edid:

        def is_anothers(setting: OnEntity) -> bool:
            return graph.matching(setting.entity) != [source]

        edid = EdidSetting(entity=params.source, edid=params.edid)
        config = config.model_copy(update={"edid": [*filter(is_anothers, stored.edid), edid]})
        more["edid_files"] = list(filter(is_anothers, old.edid_files if old else []))
    emptied = [x for x in SECTIONS if getattr(stored, x) and not getattr(config, x)]
    replaced = ", ".join([x for x in emptied if x != "controls"] + overruled)
    saving = ProfileSave(
        name=name,
        device=params.device or device.info.id,
        keep=True,
        generalize=True,
        auto=True,
        follow=follow,
        plan=params.intent,
        config=config if any(config.settings()) else None,
        **more,
    )
    remark = f"the plan takes the place of the {replaced} of {quoted(name)}"
    return saving, [remark] if replaced else []


def controls_beside(
    device: MediaDevice, wish: Wish, stored: list[ControlSetting]
) -> tuple[list[ControlSetting], list[str]]:
    """Return the stored controls that may stay beside a new wish, and name the others.

    A config's controls have the last word, so old flips or blanking would overrule the wish.
    """
    kept, dropped = [], []
    for setting in stored:
        names = list(_decided_by(device, wish, setting))
        dropped += names
        if rest := {name: x for name, x in setting.controls.items() if name not in names}:
            kept.append(setting.model_copy(update={"controls": rest}))
    return kept, list(dict.fromkeys(dropped))


def _decided_by(device: MediaDevice, wish: Wish, setting: ControlSetting) -> Iterator[str]:
    graph, decided = device.graph, set[str]()
    with suppress(MediadError):  # The setting may be for a camera that is not fitted.
        entity = graph.resolve(setting)
        source, sink = graph.entity(wish.source), graph.entity(wish.sink)
        is_on_the_way = entity in graph.downstream([source]) and entity in graph.upstream([sink])
        decided |= ORIENTING if is_oriented(wish) and is_on_the_way else set()
        decided |= {HBLANK, VBLANK} if wish.fps and entity == source else set()
        if decided:
            controls = Controls(device.node(entity))
            yield from (name for name in setting.controls if controls.name(name) in decided)


def _detection(device: MediaDevice, source: Entity, name: str | int) -> Config | None:
    """Return the config that sets a receiver to its signal, if the receiver can detect one."""
    mode = mode_of(device.node(source)) if source.node else None
    if mode is None or isinstance(detect_signal(device, source, mode).found, Unsupported):
        return None
    return detection_of(mode, name)
