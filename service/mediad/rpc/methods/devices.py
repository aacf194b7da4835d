"""device.*, link.* and subdev.*"""

from mediad.model.addressing import EntityParams, OnDevice, Params
from mediad.model.device.habits import HabitList
from mediad.model.device.log import KernelLog
from mediad.model.device.state import DeviceState
from mediad.model.device.subdevs import Capabilities, Hold
from mediad.model.device.topology import DeviceList, LinkChosen, LinksReset, Topology
from mediad.model.settings.config import Config
from mediad.model.settings.links import LinkSet
from mediad.pipeline.apply.configs import apply
from mediad.pipeline.apply.setter import set_value
from mediad.pipeline.settings.graph import LinkStep, link_setting
from mediad.pipeline.state.clock import with_rates
from mediad.pipeline.state.reading import read_state
from mediad.rpc.method import DaemonCall, DeviceCall, daemon_method, device_method


@daemon_method("device.list", {})
def list_devices(call: DaemonCall, params: Params) -> DeviceList:
    """List the media devices."""
    registry = call.service.registry
    return DeviceList(devices=registry.describe(), problems=registry.problems())


@device_method("device.topology", {"device": "vimc"})
def topology(call: DeviceCall, params: OnDevice) -> Topology:
    """Return a device's entities, pads and links, with the links' flags as they are now."""
    return call.device.refresh().topology


@device_method("device.state", {"device": "vimc"}, whole_pipeline=True)
def state(call: DeviceCall, params: OnDevice) -> DeviceState:
    """Return the topology with every format, rectangle, interval, route and timing in it."""
    return with_rates(call.device, read_state(call.device))


@device_method("device.habits", {"device": "vimc"})
def habits(call: DeviceCall, params: OnDevice) -> HabitList:
    """List what the device's drivers are known to do that their ioctls do not reveal."""
    device = call.device
    return device.catalogue.explain(device.info, device.refresh().topology)


@device_method("device.log", {"device": "vimc"})
def kernel_log(call: DeviceCall, params: OnDevice) -> KernelLog:
    """Return the lines that the drivers of a device and its sub-devices have logged."""
    call.device.refresh()
    return KernelLog(readable=call.device.log.is_readable, lines=call.device.log.since_boot())


@device_method(
    "link.set",
    {
        "device": "vimc",
        "source": {"entity": "Debayer A", "pad": 1},
        "sink": {"entity": "Scaler", "pad": 0},
        "enabled": False,
    },
    writes=True,
)
def set_link(call: DeviceCall, params: LinkSet) -> LinkChosen:
    """Enable or disable a link."""
    step = LinkStep(call.device, params)
    enabled, adjusted = set_value(step)
    return LinkChosen(link=step.link.model_copy(update={"enabled": enabled}), adjusted=adjusted)


@device_method("link.reset", {"device": "vimc"}, writes=True, whole_pipeline=True)
def reset_links(call: DeviceCall, params: OnDevice) -> LinksReset:
    """Disable every link that is not immutable, or none if any of them is in use."""
    graph = call.device.refresh()
    links = [x for x in graph.topology.links if x.enabled and not x.immutable]
    settings = [link_setting(graph, link, False) for link in links]
    applied = apply(call.device, Config(links=settings), journal=call.managed.journal)
    disabled = [link.model_copy(update={"enabled": False}) for link in links]
    return LinksReset(changed=applied.changed, links=disabled)


@device_method("subdev.capabilities", {"device": "mediad-test", "entity": "mux"})
def capabilities(call: DeviceCall, params: EntityParams) -> Capabilities:
    """Say whether a sub-device is read-only, and whether it has streams on this kernel."""
    entity = call.device.resolve(params)
    found = call.device.subdev(entity).capabilities()
    return found.model_copy(update={"held": call.device.is_held(entity)})


@device_method("subdev.hold", {"device": "mediad-test", "entity": "lens*"}, writes=True)
def hold(call: DeviceCall, params: Hold) -> Capabilities:
    """Keep a sub-device's node open, or let it go.

    Some lens drivers power down, and lose their position, when their node is last closed. A held
    node outlasts the client that asked, and keeps its driver from being unloaded. What a profile
    holds stays held.
    """
    call.device.hold(call.device.resolve(params), "clients", params.held)
    return capabilities(call, params)
