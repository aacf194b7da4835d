"""The methods of `Client`."""

# Written by tools/generate_client.py; do not edit.
# ruff: noqa: E501, I001, RUF100
# fmt: off

from typing import Unpack

from mediad.client.api import params as p
from mediad.client.typed import BlockingCall, Namespace
from mediad.model.daemon import events as _events
from mediad.model.daemon import profiles as _profiles
from mediad.model.daemon import server as _server
from mediad.model.device import habits as _habits
from mediad.model.device import state as _state
from mediad.model.device import subdevs as _subdevs
from mediad.model.device import topology as _topology
from mediad.model.pipeline import diagnosis as _diagnosis
from mediad.model.pipeline import runs as _runs
from mediad.model.pipeline import transactions as _transactions
from mediad.model.settings import controls as _controls
from mediad.model.settings import edid as _edid
from mediad.model.settings import formats as _formats
from mediad.model.settings import intervals as _intervals
from mediad.model.settings import routing as _routing
from mediad.model.settings import selections as _selections
from mediad.model.settings import signals as _signals
from mediad.model.settings import video as _video


class ControlMethods(Namespace[BlockingCall]):
    """control.*"""

    def get(self, **params: Unpack[p.ControlGet]) -> _controls.Controls:
        """Return the values of controls."""
        return self._call("control.get", params, _controls.Controls)

    def list(self, **params: Unpack[p.EntityParams]) -> _controls.ControlList:
        """List an entity's controls, with their ranges, menus and values."""
        return self._call("control.list", params, _controls.ControlList)

    def set(self, **params: Unpack[p.ControlSet]) -> _controls.ControlsChosen:
        """Set controls in one ioctl. If one fails, the error names it, and none is changed."""
        return self._call("control.set", params, _controls.ControlsChosen)


class DeviceMethods(Namespace[BlockingCall]):
    """device.*"""

    def habits(self, **params: Unpack[p.OnDevice]) -> _habits.HabitList:
        """List what the device's drivers are known to do that their ioctls do not reveal."""
        return self._call("device.habits", params, _habits.HabitList)

    def list(self) -> _topology.DeviceList:
        """List the media devices."""
        return self._call("device.list", {}, _topology.DeviceList)

    def state(self, **params: Unpack[p.OnDevice]) -> _state.DeviceState:
        """Return the topology with every format, rectangle, interval, route and timing in it."""
        return self._call("device.state", params, _state.DeviceState)

    def topology(self, **params: Unpack[p.OnDevice]) -> _topology.Topology:
        """Return a device's entities, pads and links, with the links' flags as they are now."""
        return self._call("device.topology", params, _topology.Topology)


class EdidMethods(Namespace[BlockingCall]):
    """edid.*"""

    def get(self, **params: Unpack[p.ReceiverParams]) -> _edid.Edid:
        """Return the EDID that a receiver offers to its source."""
        return self._call("edid.get", params, _edid.Edid)

    def set(self, **params: Unpack[p.EdidSet]) -> _edid.EdidChosen:
        """Load an EDID, once its length and checksums are found sound, or clear it."""
        return self._call("edid.set", params, _edid.EdidChosen)


class EventsMethods(Namespace[BlockingCall]):
    """events.*"""

    def subscribe(self, **params: Unpack[p.Subscribe]) -> _events.Subscribed:
        """Return the devices as they are, and send each later event as a notification named `event`.

        While anyone wants `source_change` or `control_change`, the nodes that send them stay open,
        so their drivers cannot be unloaded. A client that reads too slowly gets `events_lost`.
        """
        return self._call("events.subscribe", params, _events.Subscribed)

    def unsubscribe(self, **params: Unpack[p.Unsubscribe]) -> _events.Unsubscribed:
        """End one subscription of this connection, or all of them."""
        return self._call("events.unsubscribe", params, _events.Unsubscribed)


class FormatMethods(Namespace[BlockingCall]):
    """format.*"""

    def codes(self, **params: Unpack[p.StreamParams]) -> _formats.CodeList:
        """List the media bus codes that a pad offers."""
        return self._call("format.codes", params, _formats.CodeList)

    def get(self, **params: Unpack[p.StreamParams]) -> _formats.FormatResult:
        """Return the format on a pad."""
        return self._call("format.get", params, _formats.FormatResult)

    def set(self, **params: Unpack[p.FormatSet]) -> _formats.FormatChosen:
        """Set the format on a pad.

        On a sink pad, this resets the rectangles and the source formats that follow from it.
        """
        return self._call("format.set", params, _formats.FormatChosen)

    def sizes(self, **params: Unpack[p.SizesParams]) -> _formats.SizeList:
        """List the sizes that a pad offers for a media bus code."""
        return self._call("format.sizes", params, _formats.SizeList)


class IntervalMethods(Namespace[BlockingCall]):
    """interval.*"""

    def get(self, **params: Unpack[p.StreamParams]) -> _intervals.IntervalResult:
        """Return the frame interval on a pad."""
        return self._call("interval.get", params, _intervals.IntervalResult)

    def list(self, **params: Unpack[p.IntervalsParams]) -> _intervals.IntervalList:
        """List the frame intervals that a pad offers for a code and size."""
        return self._call("interval.list", params, _intervals.IntervalList)

    def set(self, **params: Unpack[p.IntervalSet]) -> _intervals.IntervalChosen:
        """Set the frame interval on a pad.

        Before Linux 6.8 the kernel would make a tried interval real, so there `try` is refused.
        """
        return self._call("interval.set", params, _intervals.IntervalChosen)


class LinkMethods(Namespace[BlockingCall]):
    """link.*"""

    def reset(self, **params: Unpack[p.OnDevice]) -> _topology.LinksReset:
        """Disable every link that is not immutable, or none if any of them is in use."""
        return self._call("link.reset", params, _topology.LinksReset)

    def set(self, **params: Unpack[p.LinkSet]) -> _topology.LinkChosen:
        """Enable or disable a link."""
        return self._call("link.set", params, _topology.LinkChosen)


class PipelineMethods(Namespace[BlockingCall]):
    """pipeline.*"""

    def apply(self, **params: Unpack[p.Apply]) -> _transactions.Applied:
        """Apply a config in the order that drivers need, all of it or none.

        What is already in place is not written. On failure the error names the `step`, and says
        whether all was `restored`, or else what is `left_changed`.
        """
        return self._call("pipeline.apply", params, _transactions.Applied)

    def check(self, **params: Unpack[p.Check]) -> _diagnosis.Findings:
        """Say why streaming would fail, by the kernel's rules, and offer a config that fixes it.

        Without `sink`, video nodes that no source reaches count as not in use, and not as faults.
        """
        return self._call("pipeline.check", params, _diagnosis.Findings)

    def diff(self, **params: Unpack[p.ConfigParams]) -> _transactions.Differences:
        """List the settings of a config that the device does not have."""
        return self._call("pipeline.diff", params, _transactions.Differences)

    def plan(self, **params: Unpack[p.Plan]) -> _diagnosis.Planned:
        """Work out the links, routes and formats from a source to a video node. Nothing is changed.

        If there is no way, the error names the `entity` where it ends and what is `offered` there.
        """
        return self._call("pipeline.plan", params, _diagnosis.Planned)

    def probe(self, **params: Unpack[p.Probe]) -> _diagnosis.Probed:
        """Capture a few frames and stop. If none come, `ok` is false and the check says why."""
        return self._call("pipeline.probe", params, _diagnosis.Probed)

    def run(self, **params: Unpack[p.Run]) -> _runs.Ran:
        """Do steps in the order given, all of them or none. This is what mediad-ctl calls.

        Every step is written, even if it is in place. On failure the error names the `step`, and says
        whether all ACTIVE state was `restored`. `pipeline.apply` finds the right order by itself.
        """
        return self._call("pipeline.run", params, _runs.Ran)

    def snapshot(self, **params: Unpack[p.Snapshot]) -> _transactions.ConfigResult:
        """Return a config that restores the device's present state."""
        return self._call("pipeline.snapshot", params, _transactions.ConfigResult)


class ProfileMethods(Namespace[BlockingCall]):
    """profile.*"""

    def apply(self, **params: Unpack[p.ProfileApply]) -> _profiles.ProfileApplied:
        """Read a profile's file again, and apply it as one transaction.

        It then goes before every other profile on the device. After `no_signal` its EDID stays
        loaded and, if it is `auto` or follows its source, it waits for the signal.
        """
        return self._call("profile.apply", params, _profiles.ProfileApplied)

    def delete(self, **params: Unpack[p.ProfileName]) -> _profiles.ProfileDeleted:
        """Delete a saved profile. The device keeps its settings."""
        return self._call("profile.delete", params, _profiles.ProfileDeleted)

    def get(self, **params: Unpack[p.ProfileName]) -> _profiles.StoredProfile:
        """Return all that a profile says, or what is wrong with its file."""
        return self._call("profile.get", params, _profiles.StoredProfile)

    def list(self) -> _profiles.ProfileList:
        """List the profiles, broken ones too, as they were when their files were last read."""
        return self._call("profile.list", {}, _profiles.ProfileList)

    def reload(self) -> _profiles.ProfileList:
        """Read every profile's file again, as on SIGHUP, and list them.

        Those that are `auto` and have changed, or had failed, are applied in the background.
        """
        return self._call("profile.reload", {}, _profiles.ProfileList)

    def save(self, **params: Unpack[p.ProfileSave]) -> _profiles.StoredProfile:
        """Save a profile in the state folder. With no config and no plan, it is a snapshot.

        `device` is stored as it is given, unless it is left out or is a node's path: then the stable
        id is stored. An `auto` profile has had its first try when this returns.
        """
        return self._call("profile.save", params, _profiles.StoredProfile)

    def status(self, **params: Unpack[p.ProfileFilter]) -> _profiles.ProfileStatuses:
        """Say how each profile stands on each device that it matches."""
        return self._call("profile.status", params, _profiles.ProfileStatuses)


class RoutingMethods(Namespace[BlockingCall]):
    """routing.*"""

    def get(self, **params: Unpack[p.RoutingGet]) -> _routing.Routing:
        """Return a sub-device's routing table."""
        return self._call("routing.get", params, _routing.Routing)

    def set(self, **params: Unpack[p.RoutingSet]) -> _routing.RoutingChosen:
        """Replace a sub-device's routing table, which resets its formats and rectangles."""
        return self._call("routing.set", params, _routing.RoutingChosen)


class RpcMethods(Namespace[BlockingCall]):
    """rpc.*"""

    def discover(self) -> _server.OpenRpcDocument:
        """Describe the API as an OpenRPC document."""
        return self._call("rpc.discover", {}, _server.OpenRpcDocument)


class SelectionMethods(Namespace[BlockingCall]):
    """selection.*"""

    def get(self, **params: Unpack[p.SelectionGet]) -> _selections.Selection:
        """Return one of a pad's rectangles."""
        return self._call("selection.get", params, _selections.Selection)

    def list(self, **params: Unpack[p.StreamParams]) -> _selections.SelectionList:
        """Return every rectangle that a pad has."""
        return self._call("selection.list", params, _selections.SelectionList)

    def set(self, **params: Unpack[p.SelectionSet]) -> _selections.SelectionChosen:
        """Set a pad's crop or compose rectangle."""
        return self._call("selection.set", params, _selections.SelectionChosen)


class ServerMethods(Namespace[BlockingCall]):
    """server.*"""

    def info(self) -> _server.ServerInfo:
        """Say how the daemon runs, what keeps it from devices, and what this client may do."""
        return self._call("server.info", {}, _server.ServerInfo)


class StandardMethods(Namespace[BlockingCall]):
    """standard.*"""

    def detect(self, **params: Unpack[p.EntityParams]) -> _signals.StandardResult:
        """Return the analog standard at a decoder's input, or fail with `no_signal`."""
        return self._call("standard.detect", params, _signals.StandardResult)

    def get(self, **params: Unpack[p.EntityParams]) -> _signals.StandardResult:
        """Return the analog standard that a decoder is set to."""
        return self._call("standard.get", params, _signals.StandardResult)

    def list(self, **params: Unpack[p.EntityParams]) -> _signals.StandardList:
        """List the analog standards that a decoder takes."""
        return self._call("standard.list", params, _signals.StandardList)

    def set(self, **params: Unpack[p.StandardSet]) -> _signals.StandardChosen:
        """Set a decoder's analog standard, or the one that it detects."""
        return self._call("standard.set", params, _signals.StandardChosen)


class SubdevMethods(Namespace[BlockingCall]):
    """subdev.*"""

    def capabilities(self, **params: Unpack[p.EntityParams]) -> _subdevs.Capabilities:
        """Say whether a sub-device is read-only, and whether it has streams on this kernel."""
        return self._call("subdev.capabilities", params, _subdevs.Capabilities)

    def hold(self, **params: Unpack[p.Hold]) -> _subdevs.Capabilities:
        """Keep a sub-device's node open, or let it go.

        Some lens drivers power down, and lose their position, when their node is last closed. A held
        node outlasts the client that asked, and keeps its driver from being unloaded. What a profile
        holds stays held.
        """
        return self._call("subdev.hold", params, _subdevs.Capabilities)


class TimingsMethods(Namespace[BlockingCall]):
    """timings.*"""

    def capabilities(self, **params: Unpack[p.ReceiverParams]) -> _signals.TimingsCapabilities:
        """Return the range of timings that a receiver takes."""
        return self._call("timings.capabilities", params, _signals.TimingsCapabilities)

    def detect(self, **params: Unpack[p.ReceiverParams]) -> _signals.TimingsResult:
        """Return the timings at a receiver's input.

        Without any, the error is `no_signal`, and its `reason` no_link, no_lock or out_of_range.
        """
        return self._call("timings.detect", params, _signals.TimingsResult)

    def get(self, **params: Unpack[p.ReceiverParams]) -> _signals.TimingsResult:
        """Return the digital video timings that a receiver is set to."""
        return self._call("timings.get", params, _signals.TimingsResult)

    def list(self, **params: Unpack[p.ReceiverParams]) -> _signals.TimingsList:
        """List the standard timings that a receiver takes."""
        return self._call("timings.list", params, _signals.TimingsList)

    def set(self, **params: Unpack[p.TimingsSet]) -> _signals.TimingsChosen:
        """Set a receiver's digital video timings, or the ones that it detects."""
        return self._call("timings.set", params, _signals.TimingsChosen)


class VideoMethods(Namespace[BlockingCall]):
    """video.*"""

    def get(self, **params: Unpack[p.VideoGet]) -> _video.VideoResult:
        """Return a video node's path and pixel format."""
        return self._call("video.get", params, _video.VideoResult)

    def list(self, **params: Unpack[p.VideoListParams]) -> _video.PixelFormatList:
        """List a video node's pixel formats and their sizes."""
        return self._call("video.list", params, _video.PixelFormatList)

    def set(self, **params: Unpack[p.VideoSet]) -> _video.VideoChosen:
        """Set a video node's pixel format."""
        return self._call("video.set", params, _video.VideoChosen)


class Methods:
    """Every method, under the prefix of its name."""

    def __init__(self, call: BlockingCall) -> None:
        self.control = ControlMethods(call)
        self.device = DeviceMethods(call)
        self.edid = EdidMethods(call)
        self.events = EventsMethods(call)
        self.format = FormatMethods(call)
        self.interval = IntervalMethods(call)
        self.link = LinkMethods(call)
        self.pipeline = PipelineMethods(call)
        self.profile = ProfileMethods(call)
        self.routing = RoutingMethods(call)
        self.rpc = RpcMethods(call)
        self.selection = SelectionMethods(call)
        self.server = ServerMethods(call)
        self.standard = StandardMethods(call)
        self.subdev = SubdevMethods(call)
        self.timings = TimingsMethods(call)
        self.video = VideoMethods(call)
