"""pipeline.reach"""

from mediad.model.addressing import EntityName
from mediad.model.pipeline.reach import Reach, Reachable, SourceReach
from mediad.pipeline.plan.paths import reachable_nodes
from mediad.pipeline.state.load import read_flow
from mediad.rpc.method import DeviceCall, device_method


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
