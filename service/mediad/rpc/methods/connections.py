"""pipeline.connect, pipeline.connect_all and pipeline.reach"""

from mediad.cameras.connecting import Connections
from mediad.model.addressing import EntityName
from mediad.model.daemon.cameras import AllConnected, ConnectAll
from mediad.model.daemon.connections import Connect, Connected
from mediad.model.pipeline.reach import Reach, Reachable, SourceReach
from mediad.pipeline.plan.paths import reachable_nodes
from mediad.pipeline.state.load import read_flow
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

    Without `source` or `sink`, `device` may be left out too. For a source behind a bridge, both
    devices are set up, and `device` may name either, or neither.
    """
    return await _connections(call).connect(params)


@daemon_method("pipeline.connect_all", {"device": "vimc"}, writes=True)
async def connect_all(call: DaemonCall, params: ConnectAll) -> AllConnected:
    """Connect as many cameras as can run at once, and say why the others cannot.

    Each camera is a transaction of its own. Without `device`, it takes those of all devices.
    """
    from mediad.cameras import together  # One connection does not pay for the import.

    return await together.connect_all(_connections(call), params)


def _connections(call: DaemonCall) -> Connections:
    service = call.service
    profiles = service.profiles if service.lasting else None
    return Connections(service.registry, profiles, service.limits, call.session.client)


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
