"""Whether profiles can share a device: by the `Values` that they want, then by what is `unmet`."""

import math
from collections.abc import Mapping
from contextlib import suppress

from mediad.kernel.media import MediaDevice
from mediad.model.daemon.profiles import Intent, Profile
from mediad.model.device.topology import Entity
from mediad.model.errors import MediadError
from mediad.model.pipeline.diagnosis import Planned
from mediad.model.settings.config import Config
from mediad.pipeline.apply.configs import diff
from mediad.pipeline.plan.fixes import check
from mediad.pipeline.settings.ordering import ordered_steps
from mediad.pipeline.state.rate import present_rate
from mediad.pipeline.state.reading import read_entity
from mediad.text.quoting import quoted

Values = dict[tuple[int, str, str], object]
"""By the entity's id, what is set there, and its field."""


class Shadowed(Exception):
    """A profile conflicts with one that goes before it."""

    def __init__(self, winner: str, target: str) -> None:
        super().__init__(f"{quoted(winner)} goes first, and wants another {target}")
        self.winner = winner


def require_agreement(ours: Values, ahead: Mapping[str, Values]) -> None:
    """Raise if one of the profiles that go first, given by name, wants another value."""
    for name, theirs in ahead.items():
        for key, value in ours.items():
            if theirs.get(key, value) != value:
                raise Shadowed(name, key[1])


def values_of(device: MediaDevice, config: Config) -> Values:
    return {
        (step.entity.id, step.target, field): sorted(map(str, x)) if field == "routes" else x
        for step in ordered_steps(device, config)
        for field, x in step.asked.items()
    }


def asked_part(device: MediaDevice, intent: Intent, planned: Config) -> Config:
    """Return a plan's links and what was asked of it. The rest follows from what was there."""
    graph = device.graph
    return Config(
        links=planned.links,
        formats=[
            setting.model_copy(update={"format": intent.format})
            for setting in planned.formats
            if intent.format and graph.resolve(setting) == graph.entity(intent.source)
        ],
        video=[
            setting.model_copy(update={"format": intent.output})
            for setting in planned.video
            if intent.output and graph.resolve(setting) == graph.entity(intent.sink)
        ],
    )


def unmet(device: MediaDevice, profile: Profile, planned: Planned | None) -> set[str]:
    """Name what a profile asked for, and the device does not have now."""
    targets: set[str] = set()
    config = (profile.config or Config()).model_copy(update={"timings": [], "standards": []})
    with suppress(MediadError):  # One broken camera must not keep the others from being set up.
        targets.update(difference.target for difference in diff(device, config))
        if (intent := profile.plan) and planned:
            source, sink = device.graph.entity(intent.source), device.graph.entity(intent.sink)
            targets.update(
                x.target for x in diff(device, asked_part(device, intent, planned.config))
            )
            if not check(device, sink).ok:
                targets.add(f"pipeline to {quoted(sink.name)}")
            if intent.fps and planned.fps:
                fps = present_rate(device, source, read_entity(device, source))
                if not math.isclose(fps or 0, planned.fps, rel_tol=0.01):
                    targets.add(f"rate of {quoted(source.name)}")
    return targets


def feeding(sinks: list[Entity], source: Entity | None) -> Values:
    """Say that these video nodes get their picture from `source`, or lose it."""
    return {(x.id, f"source for {quoted(x.name)}", ""): source and source.id for x in sinks}
