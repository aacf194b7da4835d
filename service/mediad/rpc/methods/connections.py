"""pipeline.connect and pipeline.reach"""

from functools import partial

from mediad.devices.bridges import crossing_of
from mediad.model.addressing import EntityName
from mediad.model.daemon.connections import Connect, Connected
from mediad.model.errors import MediadError, Unsupported
from mediad.model.pipeline.reach import Reach, Reachable, SourceReach
from mediad.pipeline.plan.paths import reachable_nodes
from mediad.pipeline.state.load import read_flow
from mediad.profiles.connecting import Connector
from mediad.rpc.method import DaemonCall, DeviceCall, daemon_method, device_method

_CONNECT = {
    "device": "vimc",
    "source": "Sensor A",
    "sink": "RGB/YUV Capture",
    "output": {"width": 1280, "height": 720},
}


@daemon_method("pipeline.connect", _CONNECT, writes=True)
async def connect(call: DaemonCall, params: Connect) -> Connected:
    """Load an EDID, wait for the signal, plan, apply and save, as one transaction.

    If any part fails, the device and the stored profile are as they were. Profiles of the same
    source keep their size and rate where they can. A read-only token may ask for a `dry_run`.

    For a source behind a bridge, both devices are set up. `device` may name either, or neither.
    """
    service, client = call.service, call.session.client
    if params.save is not None and not service.lasting:
        raise Unsupported("a daemon keeps the profiles; start one with `mediad serve`")
    if crossing := crossing_of(params, service.registry.devices):
        params = params.model_copy(update={"device": crossing.downstream.info.id})
    device = service.registry.select(params.device)
    connector = Connector(device, params, service.limits.signal_seconds, crossing)
    try:
        if params.save is not None:
            return await service.profiles.connect(connector, params.save, client)
        others = service.profiles.wishes(device) if service.lasting else []
        job = partial(connector.rehearse if params.dry_run else connector.connect, others)
        return await connector.submit(job, client, service.limits.pipeline_seconds)
    except MediadError as error:
        raise error.concerning(device=device.info.id) from None


@device_method("pipeline.reach", {"device": "vimc"}, whole_pipeline=True)
def reach(call: DeviceCall, params: Reach) -> Reachable:
    """List the sources, each with the video nodes that it can be connected to."""
    flow = read_flow(call.device)
    if params.source is None:
        sources = list(filter(flow.is_source, flow.graph.topology.entities))
    else:
        sources = [flow.graph.entity(params.source)]
    found = []
    for source in sources:
        sinks = [EntityName(entity=x.name, entity_id=x.id) for x in reachable_nodes(flow, source)]
        found.append(SourceReach(entity=source.name, entity_id=source.id, sinks=sinks))
    return Reachable(sources=found)
