"""What a profile lays claim to on a device. Profiles share a device unless claims contradict."""

from collections.abc import Mapping

from mediad.kernel.media import MediaDevice
from mediad.model.config import Config
from mediad.model.profiles import Intent
from mediad.model.text import quoted
from mediad.pipeline.ordering import ordered_steps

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
    return {**claims_of(device, asked), (sink.id, f"source for {quoted(sink.name)}", ""): source.id}
