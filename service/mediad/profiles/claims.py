"""What a profile lays claim to on a device. Profiles share a device unless claims contradict."""

from collections.abc import Mapping

from mediad.kernel.media import MediaDevice
from mediad.model.daemon.profiles import Intent
from mediad.model.device.topology import Entity
from mediad.model.settings.config import Config
from mediad.pipeline.settings.ordering import ordered_steps
from mediad.text.quoting import quoted

Claims = Mapping[tuple[int, str, str], object]
"""Values, by the entity's id, what is set there, and its field."""


class Outranked(Exception):
    """A profile contradicts one that goes before it."""

    def __init__(self, winner: str, target: str) -> None:
        super().__init__(f"{quoted(winner)} goes first, and wants another {target}")
        self.winner = winner


def contradiction(ours: Claims, theirs: Claims) -> str | None:
    """Name something that the two cannot both have."""
    return next((key[1] for key, value in ours.items() if theirs.get(key, value) != value), None)


def claims_of(device: MediaDevice, config: Config) -> Claims:
    steps = ordered_steps(device, config)
    return {
        (step.entity.id, step.target, field): sorted(map(str, x)) if field == "routes" else x
        for step in steps
        for field, x in step.asked.items()
    }


def claims_of_plan(device: MediaDevice, intent: Intent, planned: Config) -> Claims:
    """A plan claims its links and what was asked for. The rest follows from what was there."""
    graph = device.graph
    source, sink = graph.entity(intent.source), graph.entity(intent.sink)
    asked = Config(
        links=planned.links,
        formats=[
            setting.model_copy(update={"format": intent.format})
            for setting in planned.formats
            if intent.format and graph.resolve(setting) == source
        ],
        video=[
            setting.model_copy(update={"format": intent.output})
            for setting in planned.video
            if intent.output and graph.resolve(setting) == sink
        ],
    )
    return {**claims_of(device, asked), _source_for(sink): source.id}


def displacing(device: MediaDevice, names: list[str]) -> Claims:
    """What a plan does in passing to the video nodes whose source it takes away."""
    return {_source_for(sink): None for name in names for sink in device.graph.matching(name)}


def _source_for(sink: Entity) -> tuple[int, str, str]:
    return sink.id, f"source for {quoted(sink.name)}", ""
