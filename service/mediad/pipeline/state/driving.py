"""Video nodes that have a say in their source's settings, as most vendors' do."""

from contextlib import suppress

from mediad.kernel.controls import Controls, Values
from mediad.kernel.media import MediaDevice
from mediad.model.device.topology import Entity
from mediad.model.errors import NO_ANSWER
from mediad.uapi.videodev import V4L2_CAP


def driving_node(device: MediaDevice, source: Entity) -> Entity | None:
    """Return the video node through which a read-only source is set, as in Unicam's legacy mode."""

    def find() -> Entity | None:
        for link in device.graph.links_out_of(source)[:1]:
            node = device.graph.entities[link.sink.entity_id]
            if node.is_video and device.subdev(source).is_read_only:
                return None if device.video(node).capabilities() & V4L2_CAP.IO_MC else node
        return None

    with suppress(*NO_ANSWER):
        return device.recall(("driving node", source.id), find) if source.is_subdev else None
    return None


def driven_source(device: MediaDevice, node: Entity) -> Entity | None:
    sources = (device.graph.entities[x.source.entity_id] for x in device.graph.links_into(node))
    return (
        next((x for x in sources if driving_node(device, x) == node), None)
        if node.is_video
        else None
    )


def switches_of(device: MediaDevice, entity: Entity) -> Values:
    """Return the values of the controls that an entity's habits name."""
    habits = device.habits.of(entity)
    names = [*(habits.requires.controls or ()), *(habits.requires.for_controls or ())]
    names += filter(None, [habits.formats.mode_control])
    with suppress(*NO_ANSWER):
        if names and entity.node:
            controls = Controls(device.node(entity))
            return controls.get_each(x for x in names if x in controls.infos)[0]
    return {}


def unmet_for_controls(device: MediaDevice, source: Entity) -> dict[int, Values]:
    """Return what video nodes must be set to, or a start would drop their source's controls."""
    unmet: dict[int, Values] = {}
    for node in device.graph.downstream([source], enabled_only=True):
        if wanted := device.habits.of(node).requires.for_controls:
            has = switches_of(device, node)
            unmet[node.id] = {name: x for name, x in wanted.items() if has.get(name, x) != x}
    return {id_: values for id_, values in unmet.items() if values}
