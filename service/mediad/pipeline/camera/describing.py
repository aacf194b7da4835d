"""What a camera is, and what it gives now. This only reads."""

from contextlib import suppress
from typing import Any

from mediad.kernel.controls import Controls
from mediad.kernel.media import MediaDevice
from mediad.model.device.topology import Entity
from mediad.model.errors import NO_ANSWER
from mediad.model.pipeline.cameras import Camera, CameraOutput
from mediad.pipeline.camera.sinks import feeds, picture_paths
from mediad.pipeline.check.pipelines import missing_nodes, node_problems, signal_problems
from mediad.pipeline.check.problems import errors
from mediad.pipeline.plan.connect import no_way
from mediad.pipeline.state.clock import present_rate
from mediad.pipeline.state.flow import End, Flow
from mediad.text.cameras import is_of_a_webcam
from mediad.text.quoting import quoted

_FACINGS = {0: "front", 1: "back", 2: "external"}
_ORIENTATION, _ROTATION = "camera_orientation", "camera_sensor_rotation"


def describe(device: MediaDevice, flow: Flow, entity: Entity, name: str) -> Camera:
    state, sinks = flow.states[entity.id], list(picture_paths(flow, entity))
    head = next((x for x in flow.formats if x.entity_id == entity.id and not flow.is_sink(x)), None)
    is_webcam, is_receiver = is_of_a_webcam(entity.name), state.receiver or state.standard
    timed = sinks[0] if is_webcam and sinks else entity
    mounting = _mounting(device, timed)
    outputs = [_output(device, flow, x) for x in sinks if feeds(flow, entity, x)]
    links = flow.graph.topology.ancillary_links
    parts = (
        flow.graph.entities[x.ancillary.entity_id]
        for x in links
        if x.primary.entity_id == entity.id
    )
    return Camera(
        name=name,
        id=entity.camera or name,
        kind="webcam" if is_webcam else "receiver" if is_receiver else "sensor",
        device=device.info.id,
        source=entity.name,
        sinks=[x.name for x in sinks],
        format=flow.formats[head] if head else None,
        fps=present_rate(device, timed, flow.states[timed.id]),
        outputs=outputs,
        orientation=_FACINGS.get(mounting.get(_ORIENTATION, -1)),
        rotation=mounting.get(_ROTATION),
        lens=next((x.name for x in parts if x.function == "lens"), None),
        problem=hindrance(flow, entity) or first_fault(outputs),
    )


def _mounting(device: MediaDevice, entity: Entity) -> dict[str, Any]:
    with suppress(*NO_ANSWER):
        controls = Controls(device.node(entity))
        return controls.get_each(x for x in (_ORIENTATION, _ROTATION) if x in controls.infos)[0]
    return {}


def first_fault(outputs: list[CameraOutput]) -> str | None:
    """Say why a camera's first node is not ready, unless another is."""
    faults = [x.problem for x in outputs]
    return faults[0] if faults and all(faults) else None


def _output(device: MediaDevice, flow: Flow, node: Entity) -> CameraOutput:
    queue, faults = flow.queue(node), errors(node_problems(flow, node))
    return CameraOutput(
        device=device.info.id,
        sink=node.name,
        node=node.node,
        format=queue.format if queue else None,
        problem=faults[0].message if faults else None,
    )


def hindrance(flow: Flow, camera: Entity) -> str | None:
    """Say what no choice of links and formats would mend."""
    if not flow.graph.links_out_of(camera):
        return (
            f"{quoted(camera.name)} has no link yet. Links are made once every driver of the "
            "graph has bound; look in the kernel's log for one that failed to probe"
        )
    if not picture_paths(flow, camera):
        return no_way(flow, camera).message.removeprefix("no links lead there; ")
    found = [*missing_nodes(flow, [camera]), *signal_problems(flow, End(camera.id, 0))]
    return next((x.message for x in found if x.kind != "timings_mismatch"), None)
