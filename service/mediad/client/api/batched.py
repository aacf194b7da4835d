"""The methods of `Batch`."""

# Written by tools/generate_client.py; do not edit.
# ruff: noqa: E501, I001, RUF100
# fmt: off
# mypy: disable-error-code="no-any-return"

from typing import Unpack

from mediad.client import models
from mediad.client.api import params as p
from mediad.client.api.base import Call, Namespace, Pending


class CameraMethods(Namespace):
    """camera.*"""

    def list(self, **params: Unpack[p.OnDevice]) -> Pending[models.CameraList]:
        """List every sensor, receiver and webcam, with its video nodes and what it gives now.

        Without `device`, those of all devices.
        """
        return self._call("camera.list", params, models.CameraList)

    def modes(self, **params: Unpack[p.OnCamera]) -> Pending[models.CameraModes]:
        """List what each of a camera's modes gives at each video node. Nothing is changed.

        A raw sensor tells its rates only for the mode that it is set to. So the first call sets each
        for a moment, unless the camera is in use or the token is read-only.
        """
        return self._call("camera.modes", params, models.CameraModes)

    def selftest(self, **params: Unpack[p.SelfTest]) -> Pending[models.SelfTested]:
        """Connect and probe each camera in turn, and put all back. One that is in use is skipped."""
        return self._call("camera.selftest", params, models.SelfTested)


class ControlMethods(Namespace):
    """control.*"""

    def get(self, **params: Unpack[p.ControlGet]) -> Pending[models.Controls]:
        """Return the values of controls."""
        return self._call("control.get", params, models.Controls)

    def list(self, **params: Unpack[p.EntityParams]) -> Pending[models.ControlList]:
        """List an entity's controls, with their ranges, menus and values."""
        return self._call("control.list", params, models.ControlList)

    def set(self, **params: Unpack[p.ControlSet]) -> Pending[models.ControlsChosen]:
        """Set controls in one ioctl. If one fails, the error names it, and none is changed.

        Values with a unit follow in a second one, as the blanking bounds an exposure. If that is
        longer than the frame, the error has the `longest` that fits and the `fps` that would allow it.
        """
        return self._call("control.set", params, models.ControlsChosen)


class DeviceMethods(Namespace):
    """device.*"""

    def habits(self, **params: Unpack[p.OnDevice]) -> Pending[models.HabitList]:
        """List what the device's drivers are known to do that their ioctls do not reveal."""
        return self._call("device.habits", params, models.HabitList)

    def list(self) -> Pending[models.DeviceList]:
        """List the media devices."""
        return self._call("device.list", {}, models.DeviceList)

    def log(self, **params: Unpack[p.OnDevice]) -> Pending[models.KernelLog]:
        """Return the lines that the drivers of a device and its sub-devices have logged."""
        return self._call("device.log", params, models.KernelLog)

    def state(self, **params: Unpack[p.OnDevice]) -> Pending[models.DeviceState]:
        """Return the topology with every format, rectangle, interval, route and timing in it."""
        return self._call("device.state", params, models.DeviceState)

    def topology(self, **params: Unpack[p.OnDevice]) -> Pending[models.Topology]:
        """Return a device's entities, pads and links, with the links' flags as they are now."""
        return self._call("device.topology", params, models.Topology)


class DumpMethods(Namespace):
    """dump.*"""

    def check(self, **params: Unpack[p.DumpCheck]) -> Pending[models.DumpChecked]:
        """Read `media-ctl -p` output, and check each device in it. Nothing is kept.

        Generic drivers stand in for the real ones, with the habits that this daemon knows of those.
        """
        return self._call("dump.check", params, models.DumpChecked)


class EdidMethods(Namespace):
    """edid.*"""

    def get(self, **params: Unpack[p.ReceiverParams]) -> Pending[models.Edid]:
        """Return the EDID that a receiver offers to its source."""
        return self._call("edid.get", params, models.Edid)

    def list(self) -> Pending[models.EdidList]:
        """List the ready-made EDIDs, which `edid.set`, configs and profiles take by name."""
        return self._call("edid.list", {}, models.EdidList)

    def set(self, **params: Unpack[p.EdidSet]) -> Pending[models.EdidChosen]:
        """Load an EDID, once its length and checksums are found sound, or clear it."""
        return self._call("edid.set", params, models.EdidChosen)


class EventsMethods(Namespace):
    """events.*"""

    def subscribe(self, **params: Unpack[p.Subscribe]) -> Pending[models.Subscribed]:
        """Return the devices as they are, and send each later event as a notification named `event`.

        While anyone wants `source_change` or `control_change`, the nodes that send them stay open,
        so their drivers cannot be unloaded. A client that reads too slowly gets `events_lost`.
        """
        return self._call("events.subscribe", params, models.Subscribed)

    def unsubscribe(self, **params: Unpack[p.Unsubscribe]) -> Pending[models.Unsubscribed]:
        """End one subscription of this connection, or all of them."""
        return self._call("events.unsubscribe", params, models.Unsubscribed)


class FormatMethods(Namespace):
    """format.*"""

    def codes(self, **params: Unpack[p.StreamParams]) -> Pending[models.CodeList]:
        """List the media bus codes that a pad offers."""
        return self._call("format.codes", params, models.CodeList)

    def get(self, **params: Unpack[p.StreamParams]) -> Pending[models.FormatResult]:
        """Return the format on a pad."""
        return self._call("format.get", params, models.FormatResult)

    def set(self, **params: Unpack[p.FormatSet]) -> Pending[models.FormatChosen]:
        """Set the format on a pad.

        On a sink pad, this resets the rectangles and the source formats that follow from it.
        """
        return self._call("format.set", params, models.FormatChosen)

    def sizes(self, **params: Unpack[p.SizesParams]) -> Pending[models.SizeList]:
        """List the sizes that a pad offers for a media bus code."""
        return self._call("format.sizes", params, models.SizeList)


class InputMethods(Namespace):
    """input.*"""

    def get(self, **params: Unpack[p.EntityParams]) -> Pending[models.Input]:
        """Return a video node's input. A node whose source is chosen by links has just one."""
        return self._call("input.get", params, models.Input)

    def list(self, **params: Unpack[p.EntityParams]) -> Pending[models.InputList]:
        """List a video node's inputs."""
        return self._call("input.list", params, models.InputList)

    def set(self, **params: Unpack[p.InputSet]) -> Pending[models.InputChosen]:
        """Choose a video node's input, which may change its format, rectangles and frame interval."""
        return self._call("input.set", params, models.InputChosen)


class IntervalMethods(Namespace):
    """interval.*"""

    def get(self, **params: Unpack[p.StreamParams]) -> Pending[models.IntervalResult]:
        """Return the frame interval on a pad."""
        return self._call("interval.get", params, models.IntervalResult)

    def list(self, **params: Unpack[p.IntervalsParams]) -> Pending[models.IntervalList]:
        """List the frame intervals that a pad offers for a code and size.

        A video node lists those of its present pixel format.
        """
        return self._call("interval.list", params, models.IntervalList)

    def set(self, **params: Unpack[p.IntervalSet]) -> Pending[models.IntervalChosen]:
        """Set the frame interval on a pad, or that of a video node as its pad 0.

        Before Linux 6.8 the kernel would make a tried interval real, so there `try` is refused.
        """
        return self._call("interval.set", params, models.IntervalChosen)


class LinkMethods(Namespace):
    """link.*"""

    def reset(self, **params: Unpack[p.OnDevice]) -> Pending[models.LinksReset]:
        """Disable every link that is not immutable, or none if any of them is in use."""
        return self._call("link.reset", params, models.LinksReset)

    def set(self, **params: Unpack[p.LinkSet]) -> Pending[models.LinkChosen]:
        """Enable or disable a link."""
        return self._call("link.set", params, models.LinkChosen)


class PipelineMethods(Namespace):
    """pipeline.*"""

    def apply(self, **params: Unpack[p.Apply]) -> Pending[models.Applied]:
        """Apply a config in the order that drivers need, all of it or none.

        What is already in place is not written. On failure the error names the `step`, and says
        whether all was `restored`, or else what is `left_changed`.
        """
        return self._call("pipeline.apply", params, models.Applied)

    def check(self, **params: Unpack[p.Check]) -> Pending[models.Findings]:
        """Say why streaming would fail, by the kernel's rules, and offer a config that fixes it.

        Without `sink`, video nodes that no source reaches count as not in use, and not as faults.
        """
        return self._call("pipeline.check", params, models.Findings)

    def command(self, **params: Unpack[p.CommandFor]) -> Pending[models.Command]:
        """Return a shell command that captures from a video node, as it is now set.

        If the tool cannot take the format, the error lists the `tools` that can, and the node's other
        `pixelformats` that this one takes.
        """
        return self._call("pipeline.command", params, models.Command)

    def connect(self, **params: Unpack[p.Connect]) -> Pending[models.Connected]:
        """Load an EDID, wait for the signal, plan, apply and save, as one transaction.

        If any part fails, the device and the stored profile are as they were. Profiles of the same
        source keep their size and rate where they can. A read-only token may ask for a `dry_run`.

        Without `source` or `sink`, `device` may be left out too. For a source behind a bridge, both
        devices are set up, and `device` may name either, or neither.
        """
        return self._call("pipeline.connect", params, models.Connected)

    def connect_all(self, **params: Unpack[p.ConnectAll]) -> Pending[models.AllConnected]:
        """Connect as many cameras as can run at once, and say why the others cannot.

        Each camera is a transaction of its own. Without `device`, it takes those of all devices.
        """
        return self._call("pipeline.connect_all", params, models.AllConnected)

    def diff(self, **params: Unpack[p.ConfigParams]) -> Pending[models.Differences]:
        """List the settings of a config that the device does not have."""
        return self._call("pipeline.diff", params, models.Differences)

    def frame(self, **params: Unpack[p.FrameRead]) -> Pending[models.FramePiece]:
        """Return a piece of the frame that a probe with `raw` has kept.

        The frame is kept for 30 seconds, or until its last piece has been read.
        """
        return self._call("pipeline.frame", params, models.FramePiece)

    def plan(self, **params: Unpack[p.Plan]) -> Pending[models.Planned]:
        """Work out the links, routes and formats from a source to a video node. Nothing is changed.

        If there is no way, the error names the `entity` where it ends and what is `offered` there.
        For a source behind a bridge, `config` is for the video node's device, and follows `upstream`.
        """
        return self._call("pipeline.plan", params, models.Planned)

    def probe(self, **params: Unpack[p.Probe]) -> Pending[models.Probed]:
        """Capture a few frames and stop. If none come, `ok` is false and the check says why.

        Other clients can read the device meanwhile. Changes wait for the probe's end.
        """
        return self._call("pipeline.probe", params, models.Probed)

    def reach(self, **params: Unpack[p.Reach]) -> Pending[models.Reachable]:
        """List the sources, each with the video nodes that it can be connected to."""
        return self._call("pipeline.reach", params, models.Reachable)

    def run(self, **params: Unpack[p.Run]) -> Pending[models.Ran]:
        """Do steps in the order given, all of them or none. This is what mediad-ctl calls.

        Every step is written, even if it is in place. On failure the error names the `step`, and says
        whether all ACTIVE state was `restored`. `pipeline.apply` finds the right order by itself.
        """
        return self._call("pipeline.run", params, models.Ran)

    def snapshot(self, **params: Unpack[p.Snapshot]) -> Pending[models.ConfigResult]:
        """Return a config that restores the device's present state, and name what it cannot."""
        return self._call("pipeline.snapshot", params, models.ConfigResult)


class ProfileMethods(Namespace):
    """profile.*"""

    def apply(self, **params: Unpack[p.ProfileApply]) -> Pending[models.ProfileApplied]:
        """Read a profile's file again, and apply it as one transaction.

        It then goes before every other profile on the device. After `no_signal` its EDID stays
        loaded and, if it is `auto` or follows its source, it waits for the signal.
        """
        return self._call("profile.apply", params, models.ProfileApplied)

    def delete(self, **params: Unpack[p.ProfileName]) -> Pending[models.ProfileDeleted]:
        """Delete a saved profile. The device keeps its settings."""
        return self._call("profile.delete", params, models.ProfileDeleted)

    def get(self, **params: Unpack[p.ProfileName]) -> Pending[models.StoredProfile]:
        """Return all that a profile says, or what is wrong with its file."""
        return self._call("profile.get", params, models.StoredProfile)

    def list(self) -> Pending[models.ProfileList]:
        """List the profiles, broken ones too, as they were when their files were last read."""
        return self._call("profile.list", {}, models.ProfileList)

    def reload(self) -> Pending[models.ProfileList]:
        """Read every profile's file again, as on SIGHUP, and list them.

        Those that are `auto` and have changed, or had failed, are applied in the background.
        """
        return self._call("profile.reload", {}, models.ProfileList)

    def save(self, **params: Unpack[p.ProfileSave]) -> Pending[models.StoredProfile]:
        """Save a profile in the state folder. With no config and no plan, it is a snapshot.

        `device` is stored as it is given, unless it is left out or is a node's path: then the stable
        id is stored. An `auto` profile has had its first try when this returns. A snapshot that is to
        `follow` leaves the signals of the connected receivers, and the sizes behind them, open.
        """
        return self._call("profile.save", params, models.StoredProfile)

    def status(self, **params: Unpack[p.ProfileFilter]) -> Pending[models.ProfileStatuses]:
        """Say how each profile stands on each device that it matches."""
        return self._call("profile.status", params, models.ProfileStatuses)


class RoutingMethods(Namespace):
    """routing.*"""

    def get(self, **params: Unpack[p.RoutingGet]) -> Pending[models.Routing]:
        """Return a sub-device's routing table."""
        return self._call("routing.get", params, models.Routing)

    def set(self, **params: Unpack[p.RoutingSet]) -> Pending[models.RoutingChosen]:
        """Replace a sub-device's routing table, which resets its formats and rectangles."""
        return self._call("routing.set", params, models.RoutingChosen)


class RpcMethods(Namespace):
    """rpc.*"""

    def discover(self) -> Pending[models.OpenRpcDocument]:
        """Describe the API as an OpenRPC document."""
        return self._call("rpc.discover", {}, models.OpenRpcDocument)


class SelectionMethods(Namespace):
    """selection.*"""

    def get(self, **params: Unpack[p.SelectionGet]) -> Pending[models.Selection]:
        """Return one of a pad's rectangles."""
        return self._call("selection.get", params, models.Selection)

    def list(self, **params: Unpack[p.StreamParams]) -> Pending[models.SelectionList]:
        """Return every rectangle that a pad has."""
        return self._call("selection.list", params, models.SelectionList)

    def set(self, **params: Unpack[p.SelectionSet]) -> Pending[models.SelectionChosen]:
        """Set the crop or compose rectangle of a pad, or of a video node as its pad 0."""
        return self._call("selection.set", params, models.SelectionChosen)


class ServerMethods(Namespace):
    """server.*"""

    def info(self) -> Pending[models.ServerInfo]:
        """Say how the daemon runs, what keeps it from devices, and what this client may do."""
        return self._call("server.info", {}, models.ServerInfo)


class StandardMethods(Namespace):
    """standard.*"""

    def detect(self, **params: Unpack[p.EntityParams]) -> Pending[models.StandardResult]:
        """Return the analog standard at a decoder's input, or fail with `no_signal`.

        Detecting can disturb a decoder, so it is `busy` while the decoder's picture is being captured.
        """
        return self._call("standard.detect", params, models.StandardResult)

    def get(self, **params: Unpack[p.EntityParams]) -> Pending[models.StandardResult]:
        """Return the analog standard that a decoder is set to."""
        return self._call("standard.get", params, models.StandardResult)

    def list(self, **params: Unpack[p.EntityParams]) -> Pending[models.StandardList]:
        """List the analog standards that a decoder takes."""
        return self._call("standard.list", params, models.StandardList)

    def set(self, **params: Unpack[p.StandardSet]) -> Pending[models.StandardChosen]:
        """Set a decoder's analog standard, or the one that it detects."""
        return self._call("standard.set", params, models.StandardChosen)


class SubdevMethods(Namespace):
    """subdev.*"""

    def capabilities(self, **params: Unpack[p.EntityParams]) -> Pending[models.Capabilities]:
        """Say whether a sub-device is read-only, and whether it has streams on this kernel."""
        return self._call("subdev.capabilities", params, models.Capabilities)

    def hold(self, **params: Unpack[p.Hold]) -> Pending[models.Capabilities]:
        """Keep a sub-device's node open, or let it go.

        Some lens drivers power down, and lose their position, when their node is last closed. A held
        node outlasts the client that asked, and keeps its driver from being unloaded. What a profile
        holds stays held.
        """
        return self._call("subdev.hold", params, models.Capabilities)


class TimingsMethods(Namespace):
    """timings.*"""

    def capabilities(self, **params: Unpack[p.ReceiverParams]) -> Pending[models.TimingsCapabilities]:
        """Return the range of timings that a receiver takes."""
        return self._call("timings.capabilities", params, models.TimingsCapabilities)

    def detect(self, **params: Unpack[p.ReceiverParams]) -> Pending[models.TimingsResult]:
        """Return the timings at a receiver's input.

        Without any, the error is `no_signal`, and its `reason` no_link, no_lock or out_of_range.
        """
        return self._call("timings.detect", params, models.TimingsResult)

    def get(self, **params: Unpack[p.ReceiverParams]) -> Pending[models.TimingsResult]:
        """Return the digital video timings that a receiver is set to."""
        return self._call("timings.get", params, models.TimingsResult)

    def list(self, **params: Unpack[p.ReceiverParams]) -> Pending[models.TimingsList]:
        """List the standard timings that a receiver takes."""
        return self._call("timings.list", params, models.TimingsList)

    def set(self, **params: Unpack[p.TimingsSet]) -> Pending[models.TimingsChosen]:
        """Set a receiver's digital video timings, or the ones that it detects."""
        return self._call("timings.set", params, models.TimingsChosen)


class VideoMethods(Namespace):
    """video.*"""

    def get(self, **params: Unpack[p.VideoGet]) -> Pending[models.VideoResult]:
        """Return a video node's path and pixel format."""
        return self._call("video.get", params, models.VideoResult)

    def list(self, **params: Unpack[p.VideoListParams]) -> Pending[models.PixelFormatList]:
        """List a video node's pixel formats and their sizes."""
        return self._call("video.list", params, models.PixelFormatList)

    def set(self, **params: Unpack[p.VideoSet]) -> Pending[models.VideoChosen]:
        """Set a video node's pixel format."""
        return self._call("video.set", params, models.VideoChosen)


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
