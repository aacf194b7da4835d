"""The values that a profile wants on a device. Profiles share a device unless these conflict."""

from collections.abc import Mapping

from mediad.kernel.media import MediaDevice
from mediad.model.daemon.profiles import Intent
from mediad.model.device.topology import Entity
from mediad.model.settings.config import Config
from mediad.pipeline.settings.ordering import ordered_steps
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


def feeding(sinks: list[Entity], source: Entity | None) -> Values:
    """Say that these video nodes get their picture from `source`, or lose it."""
    return {(x.id, f"source for {quoted(x.name)}", ""): source and source.id for x in sinks}
