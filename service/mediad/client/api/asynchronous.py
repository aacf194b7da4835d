"""The methods of `AsyncClient`."""

# Written by tools/generate_client.py; do not edit.
# ruff: noqa: E501, I001, RUF100
# fmt: off
# mypy: disable-error-code="no-any-return"

from typing import Unpack

from mediad.client import models
from mediad.client.api import params as p
from mediad.client.api.base import Call, Namespace


class CameraMethods(Namespace):
    """camera.*"""

    async def list(self, **params: Unpack[p.OnDevice]) -> models.CameraList:
        """List every sensor, receiver and webcam, with its video nodes and what it gives now.

        Without `device`, those of all devices.
        """
        return await self._call("camera.list", params, models.CameraList)

    async def modes(self, **params: Unpack[p.OnCamera]) -> models.CameraModes:
        """List what each of a camera's modes gives at each video node. Nothing is changed.

        A raw sensor tells its rates only for the mode that it is set to. So the first call sets each
        for a moment, unless the camera is in use or the token is read-only.
        """
        return await self._call("camera.modes", params, models.CameraModes)

    async def selftest(self, **params: Unpack[p.SelfTest]) -> models.SelfTested:
        """Connect and probe each camera in turn, and put all back. One that is in use is skipped."""
        return await self._call("camera.selftest", params, models.SelfTested)


class ControlMethods(Namespace):
    """control.*"""

    async def get(self, **params: Unpack[p.ControlGet]) -> models.Controls:
        """Return the values of controls."""
        return await self._call("control.get", params, models.Controls)

    async def list(self, **params: Unpack[p.EntityParams]) -> models.ControlList:
        """List an entity's controls, with their ranges, menus and values."""
        return await self._call("control.list", params, models.ControlList)

    async def set(self, **params: Unpack[p.ControlSet]) -> models.ControlsChosen:
        """Set controls in one ioctl. If one fails, the error names it, and none is changed.

        Values with a unit follow in a second one, as the blanking bounds an exposure. If that is
        longer than the frame, the error has the `longest` that fits and the `fps` that would allow it.
        """
        return await self._call("control.set", params, models.ControlsChosen)


class DeviceMethods(Namespace):
    """device.*"""

    async def habits(self, **params: Unpack[p.OnDevice]) -> models.HabitList:
        """List what the device's drivers are known to do that their ioctls do not reveal."""
        return await self._call("device.habits", params, models.HabitList)

    async def list(self) -> models.DeviceList:
        """List the media devices."""
        return await self._call("device.list", {}, models.DeviceList)

    async def log(self, **params: Unpack[p.OnDevice]) -> models.KernelLog:
        """Return the lines that the drivers of a device and its sub-devices have logged."""
        return await self._call("device.log", params, models.KernelLog)

    async def state(self, **params: Unpack[p.OnDevice]) -> models.DeviceState:
        """Return the topology with every format, rectangle, interval, route and timing in it."""
        return await self._call("device.state", params, models.DeviceState)

    async def topology(self, **params: Unpack[p.OnDevice]) -> models.Topology:
        """Return a device's entities, pads and links, with the links' flags as they are now."""
        return await self._call("device.topology", params, models.Topology)


class DumpMethods(Namespace):
    """dump.*"""

    async def check(self, **params: Unpack[p.DumpCheck]) -> models.DumpChecked:
        """Read `media-ctl -p` output, and check each device in it. Nothing is kept.

        Generic drivers stand in for the real ones, with the habits that this daemon knows of those.
        """
        return await self._call("dump.check", params, models.DumpChecked)


class EdidMethods(Namespace):
    """edid.*"""

    async def get(self, **params: Unpack[p.ReceiverParams]) -> models.Edid:
        """Return the EDID that a receiver offers to its source."""
        return await self._call("edid.get", params, models.Edid)

    async def list(self) -> models.EdidList:
        """List the ready-made EDIDs, which `edid.set`, configs and profiles take by name."""
        return await self._call("edid.list", {}, models.EdidList)

    async def set(self, **params: Unpack[p.EdidSet]) -> models.EdidChosen:
        """Load an EDID, once its length and checksums are found sound, or clear it."""
        return await self._call("edid.set", params, models.EdidChosen)


class EventsMethods(Namespace):
    """events.*"""

    async def subscribe(self, **params: Unpack[p.Subscribe]) -> models.Subscribed:
        """Return the devices as they are, and send each later event as a notification named `event`.

        While anyone wants `source_change` or `control_change`, the nodes that send them stay open,
        so their drivers cannot be unloaded. A client that reads too slowly gets `events_lost`.
        """
        return await self._call("events.subscribe", params, models.Subscribed)

    async def unsubscribe(self, **params: Unpack[p.Unsubscribe]) -> models.Unsubscribed:
        """End one subscription of this connection, or all of them."""
        return await self._call("events.unsubscribe", params, models.Unsubscribed)


class FormatMethods(Namespace):
    """format.*"""

    async def codes(self, **params: Unpack[p.StreamParams]) -> models.CodeList:
        """List the media bus codes that a pad offers."""
        return await self._call("format.codes", params, models.CodeList)

    async def get(self, **params: Unpack[p.StreamParams]) -> models.FormatResult:
        """Return the format on a pad."""
        return await self._call("format.get", params, models.FormatResult)

    async def set(self, **params: Unpack[p.FormatSet]) -> models.FormatChosen:
        """Set the format on a pad.

        On a sink pad, this resets the rectangles and the source formats that follow from it.
        """
        return await self._call("format.set", params, models.FormatChosen)

    async def sizes(self, **params: Unpack[p.SizesParams]) -> models.SizeList:
        """List the sizes that a pad offers for a media bus code."""
        return await self._call("format.sizes", params, models.SizeList)


class InputMethods(Namespace):
    """input.*"""

    async def get(self, **params: Unpack[p.EntityParams]) -> models.Input:
        """Return a video node's input. A node whose source is chosen by links has just one."""
        return await self._call("input.get", params, models.Input)

    async def list(self, **params: Unpack[p.EntityParams]) -> models.InputList:
        """List a video node's inputs."""
        return await self._call("input.list", params, models.InputList)

    async def set(self, **params: Unpack[p.InputSet]) -> models.InputChosen:
        """Choose a video node's input, which may change its format, rectangles and frame interval."""
        return await self._call("input.set", params, models.InputChosen)


class IntervalMethods(Namespace):
    """interval.*"""

    async def get(self, **params: Unpack[p.StreamParams]) -> models.IntervalResult:
        """Return the frame interval on a pad."""
        return await self._call("interval.get", params, models.IntervalResult)

    async def list(self, **params: Unpack[p.IntervalsParams]) -> models.IntervalList:
        """List the frame intervals that a pad offers for a code and size.

        A video node lists those of its present pixel format.
        """
        return await self._call("interval.list", params, models.IntervalList)

    async def set(self, **params: Unpack[p.IntervalSet]) -> models.IntervalChosen:
        """Set the frame interval on a pad, or that of a video node as its pad 0.

        Before Linux 6.8 the kernel would make a tried interval real, so there `try` is refused.
        """
        return await self._call("interval.set", params, models.IntervalChosen)


class LinkMethods(Namespace):
    """link.*"""

    async def reset(self, **params: Unpack[p.OnDevice]) -> models.LinksReset:
        """Disable every link that is not immutable, or none if any of them is in use."""
        return await self._call("link.reset", params, models.LinksReset)

    async def set(self, **params: Unpack[p.LinkSet]) -> models.LinkChosen:
        """Enable or disable a link."""
        return await self._call("link.set", params, models.LinkChosen)


class PipelineMethods(Namespace):
    """pipeline.*"""

    async def apply(self, **params: Unpack[p.Apply]) -> models.Applied:
        """Apply a config in the order that drivers need, all of it or none.

        What is already in place is not written. On failure the error names the `step`, and says
        whether all was `restored`, or else what is `left_changed`.
        """
        return await self._call("pipeline.apply", params, models.Applied)

    async def check(self, **params: Unpack[p.Check]) -> models.Findings:
        """Say why streaming would fail, by the kernel's rules, and offer a config that fixes it.

        Without `sink`, video nodes that no source reaches count as not in use, and not as faults.
        """
        return await self._call("pipeline.check", params, models.Findings)

    async def command(self, **params: Unpack[p.CommandFor]) -> models.Command:
        """Return a shell command that captures from a video node, as it is now set.

        If the tool cannot take the format, the error lists the `tools` that can, and the node's other
        `pixelformats` that this one takes.
        """
        return await self._call("pipeline.command", params, models.Command)

    async def connect(self, **params: Unpack[p.Connect]) -> models.Connected:
        """Load an EDID, wait for the signal, plan, apply and save, as one transaction.

        If any part fails, the device and the stored profile are as they were. Profiles of the same
        source keep their size and rate where they can. A read-only token may ask for a `dry_run`.

        Without `source` or `sink`, `device` may be left out too. For a source behind a bridge, both
        devices are set up, and `device` may name either, or neither.
        """
        return await self._call("pipeline.connect", params, models.Connected)

    async def connect_all(self, **params: Unpack[p.ConnectAll]) -> models.AllConnected:
        """Connect as many cameras as can run at once, and say why the others cannot.

        Each camera is a transaction of its own. Without `device`, it takes those of all devices.
        """
        return await self._call("pipeline.connect_all", params, models.AllConnected)

    async def diff(self, **params: Unpack[p.ConfigParams]) -> models.Differences:
        """List the settings of a config that the device does not have."""
        return await self._call("pipeline.diff", params, models.Differences)

    async def frame(self, **params: Unpack[p.FrameRead]) -> models.FramePiece:
        """Return a piece of the frame that a probe with `raw` has kept.

        The frame is kept for 30 seconds, or until its last piece has been read.
        """
        return await self._call("pipeline.frame", params, models.FramePiece)

    async def plan(self, **params: Unpack[p.Plan]) -> models.Planned:
        """Work out the links, routes and formats from a source to a video node. Nothing is changed.

        If there is no way, the error names the `entity` where it ends and what is `offered` there.
        For a source behind a bridge, `config` is for the video node's device, and follows `upstream`.
        """
        return await self._call("pipeline.plan", params, models.Planned)

    async def probe(self, **params: Unpack[p.Probe]) -> models.Probed:
        """Capture a few frames and stop. If none come, `ok` is false and the check says why.

        Other clients can read the device meanwhile. Changes wait for the probe's end.
        """
        return await self._call("pipeline.probe", params, models.Probed)

    async def reach(self, **params: Unpack[p.Reach]) -> models.Reachable:
        """List the sources, each with the video nodes that it can be connected to."""
        return await self._call("pipeline.reach", params, models.Reachable)

    async def run(self, **params: Unpack[p.Run]) -> models.Ran:
        """Do steps in the order given, all of them or none. This is what mediad-ctl calls.

        Every step is written, even if it is in place. On failure the error names the `step`, and says
        whether all ACTIVE state was `restored`. `pipeline.apply` finds the right order by itself.
        """
        return await self._call("pipeline.run", params, models.Ran)

    async def snapshot(self, **params: Unpack[p.Snapshot]) -> models.ConfigResult:
        """Return a config that restores the device's present state, and name what it cannot."""
        return await self._call("pipeline.snapshot", params, models.ConfigResult)


class ProfileMethods(Namespace):
    """profile.*"""

    async def apply(self, **params: Unpack[p.ProfileApply]) -> models.ProfileApplied:
        """Read a profile's file again, and apply it as one transaction.

        It then goes before every other profile on the device. After `no_signal` its EDID stays
        loaded and, if it is `auto` or follows its source, it waits for the signal.
        """
        return await self._call("profile.apply", params, models.ProfileApplied)

    async def delete(self, **params: Unpack[p.ProfileName]) -> models.ProfileDeleted:
        """Delete a saved profile. The device keeps its settings."""
        return await self._call("profile.delete", params, models.ProfileDeleted)

    async def get(self, **params: Unpack[p.ProfileName]) -> models.StoredProfile:
        """Return all that a profile says, or what is wrong with its file."""
        return await self._call("profile.get", params, models.StoredProfile)

    async def list(self) -> models.ProfileList:
        """List the profiles, broken ones too, as they were when their files were last read."""
        return await self._call("profile.list", {}, models.ProfileList)

    async def reload(self) -> models.ProfileList:
        """Read every profile's file again, as on SIGHUP, and list them.

        Those that are `auto` and have changed, or had failed, are applied in the background.
        """
        return await self._call("profile.reload", {}, models.ProfileList)

    async def save(self, **params: Unpack[p.ProfileSave]) -> models.StoredProfile:
        """Save a profile in the state folder. With no config and no plan, it is a snapshot.

        `device` is stored as it is given, unless it is left out or is a node's path: then the stable
        id is stored. An `auto` profile has had its first try when this returns. A snapshot that is to
        `follow` leaves the signals of the connected receivers, and the sizes behind them, open.
        """
        return await self._call("profile.save", params, models.StoredProfile)

    async def status(self, **params: Unpack[p.ProfileFilter]) -> models.ProfileStatuses:
        """Say how each profile stands on each device that it matches."""
        return await self._call("profile.status", params, models.ProfileStatuses)


class RoutingMethods(Namespace):
    """routing.*"""

    async def get(self, **params: Unpack[p.RoutingGet]) -> models.Routing:
        """Return a sub-device's routing table."""
        return await self._call("routing.get", params, models.Routing)

    async def set(self, **params: Unpack[p.RoutingSet]) -> models.RoutingChosen:
        """Replace a sub-device's routing table, which resets its formats and rectangles."""
        return await self._call("routing.set", params, models.RoutingChosen)


class RpcMethods(Namespace):
    """rpc.*"""

    async def discover(self) -> models.OpenRpcDocument:
        """Describe the API as an OpenRPC document."""
        return await self._call("rpc.discover", {}, models.OpenRpcDocument)


class SelectionMethods(Namespace):
    """selection.*"""

    async def get(self, **params: Unpack[p.SelectionGet]) -> models.Selection:
        """Return one of a pad's rectangles."""
        return await self._call("selection.get", params, models.Selection)

    async def list(self, **params: Unpack[p.StreamParams]) -> models.SelectionList:
        """Return every rectangle that a pad has."""
        return await self._call("selection.list", params, models.SelectionList)

    async def set(self, **params: Unpack[p.SelectionSet]) -> models.SelectionChosen:
        """Set the crop or compose rectangle of a pad, or of a video node as its pad 0."""
        return await self._call("selection.set", params, models.SelectionChosen)


class ServerMethods(Namespace):
    """server.*"""

    async def info(self) -> models.ServerInfo:
        """Say how the daemon runs, what keeps it from devices, and what this client may do."""
        return await self._call("server.info", {}, models.ServerInfo)


class StandardMethods(Namespace):
    """standard.*"""

    async def detect(self, **params: Unpack[p.EntityParams]) -> models.StandardResult:
        """Return the analog standard at a decoder's input, or fail with `no_signal`.

        Detecting can disturb a decoder, so it is `busy` while the decoder's picture is being captured.
        """
        return await self._call("standard.detect", params, models.StandardResult)

    async def get(self, **params: Unpack[p.EntityParams]) -> models.StandardResult:
        """Return the analog standard that a decoder is set to."""
        return await self._call("standard.get", params, models.StandardResult)

    async def list(self, **params: Unpack[p.EntityParams]) -> models.StandardList:
        """List the analog standards that a decoder takes."""
        return await self._call("standard.list", params, models.StandardList)

    async def set(self, **params: Unpack[p.StandardSet]) -> models.StandardChosen:
        """Set a decoder's analog standard, or the one that it detects."""
        return await self._call("standard.set", params, models.StandardChosen)


class SubdevMethods(Namespace):
    """subdev.*"""

    async def capabilities(self, **params: Unpack[p.EntityParams]) -> models.Capabilities:
        """Say whether a sub-device is read-only, and whether it has streams on this kernel."""
        return await self._call("subdev.capabilities", params, models.Capabilities)

    async def hold(self, **params: Unpack[p.Hold]) -> models.Capabilities:
        """Keep a sub-device's node open, or let it go.

        Some lens drivers power down, and lose their position, when their node is last closed. A held
        node outlasts the client that asked, and keeps its driver from being unloaded. What a profile
        holds stays held.
        """
        return await self._call("subdev.hold", params, models.Capabilities)


class TimingsMethods(Namespace):
    """timings.*"""

    async def capabilities(self, **params: Unpack[p.ReceiverParams]) -> models.TimingsCapabilities:
        """Return the range of timings that a receiver takes."""
        return await self._call("timings.capabilities", params, models.TimingsCapabilities)

    async def detect(self, **params: Unpack[p.ReceiverParams]) -> models.TimingsResult:
        """Return the timings at a receiver's input.

        Without any, the error is `no_signal`, and its `reason` no_link, no_lock or out_of_range.
        """
        return await self._call("timings.detect", params, models.TimingsResult)

    async def get(self, **params: Unpack[p.ReceiverParams]) -> models.TimingsResult:
        """Return the digital video timings that a receiver is set to."""
        return await self._call("timings.get", params, models.TimingsResult)

    async def list(self, **params: Unpack[p.ReceiverParams]) -> models.TimingsList:
        """List the standard timings that a receiver takes."""
        return await self._call("timings.list", params, models.TimingsList)

    async def set(self, **params: Unpack[p.TimingsSet]) -> models.TimingsChosen:
        """Set a receiver's digital video timings, or the ones that it detects."""
        return await self._call("timings.set", params, models.TimingsChosen)


class VideoMethods(Namespace):
    """video.*"""

    async def get(self, **params: Unpack[p.VideoGet]) -> models.VideoResult:
        """Return a video node's path and pixel format."""
        return await self._call("video.get", params, models.VideoResult)

    async def list(self, **params: Unpack[p.VideoListParams]) -> models.PixelFormatList:
        """List a video node's pixel formats and their sizes."""
        return await self._call("video.list", params, models.PixelFormatList)

    async def set(self, **params: Unpack[p.VideoSet]) -> models.VideoChosen:
        """Set a video node's pixel format."""
        return await self._call("video.set", params, models.VideoChosen)


class Methods:
    """Every method, under the prefix of its name."""

    def __init__(self, call: Call) -> None:
        self.camera = CameraMethods(call)
        self.control = ControlMethods(call)
        self.device = DeviceMethods(call)
        self.dump = DumpMethods(call)
        self.edid = EdidMethods(call)
        self.events = EventsMethods(call)
        self.format = FormatMethods(call)
        self.input = InputMethods(call)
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
