"""rpc.discover and server.info."""

from functools import cache

from mediad import __version__
from mediad.model.addressing import Params
from mediad.model.daemon.events import Event
from mediad.model.daemon.server import OpenRpcDocument, ServerInfo
from mediad.rpc import methods, openrpc
from mediad.rpc.method import DaemonCall, daemon_method


@cache
def contract() -> OpenRpcDocument:
    return OpenRpcDocument(**openrpc.document(methods.METHODS, Event))


@daemon_method("rpc.discover", {})
def discover(call: DaemonCall, params: Params) -> OpenRpcDocument:
    """Describe the API as an OpenRPC document."""
    return contract()


@daemon_method("server.info", {})
def server_info(call: DaemonCall, params: Params) -> ServerInfo:
    """Say how the daemon runs, what keeps it from devices, and what this client may do."""
    service, registry = call.service, call.service.registry
    return ServerInfo(
        name="mediad",
        version=__version__,
        simulated=registry.system.simulated,
        hotplug=service.hotplug.mode,
        device_count=len(registry.devices),
        problems=registry.problems(),
        listeners=service.listeners,
        client=call.session.client,
        access="read_only" if call.session.read_only else "full",
        picture=call.session.picture,
        limits=service.limits,
    )
