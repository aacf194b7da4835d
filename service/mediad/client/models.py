"""The models in results and events."""

# Written by tools/generate_client.py; do not edit.
# ruff: noqa: E501, I001, RUF100
# fmt: off

from mediad.model.addressing import EntityName, OnPad, PadName
from mediad.model.daemon.cameras import AllConnected, CameraTest, ConnectedCamera, LeftCamera, SelfTested
from mediad.model.daemon.connections import Connected, SavedProfile
from mediad.model.daemon.events import Event, Subscribed, Unsubscribed
from mediad.model.daemon.profiles import EdidFile, Intent, Profile, ProfileApplied, ProfileDeleted, ProfileInfo, ProfileList, ProfileStatus, ProfileStatuses, StoredProfile
from mediad.model.daemon.server import Limits, OpenRpcDocument, ServerInfo
from mediad.model.device.habits import AppliedHabit, BrokenFile, HabitList
from mediad.model.device.log import KernelLog
from mediad.model.device.state import DeviceState, EntityState, ReceiverState, StreamState
from mediad.model.device.subdevs import Capabilities
from mediad.model.device.topology import AncillaryLink, Device, DeviceList, Entity, Interface, InterfaceLink, Link, LinkChosen, LinksReset, Pad, Topology
from mediad.model.files import FileProblem
from mediad.model.pipeline.cameras import Camera, CameraList, CameraMode, CameraModes, CameraOutput
from mediad.model.pipeline.diagnosis import DeviceConfig, Findings, Planned, Problem, ProblemEnd, Region, Resized
from mediad.model.pipeline.dumps import DumpChecked, DumpedDevice
from mediad.model.pipeline.probes import Command, Frame, FramePiece, Picture, Probed
from mediad.model.pipeline.reach import Reachable, SourceReach
from mediad.model.pipeline.runs import Ran, Write
from mediad.model.pipeline.transactions import Applied, ConfigResult, Difference, Differences, Omission, StepReport
from mediad.model.settings.config import Config
from mediad.model.settings.controls import Control, ControlList, ControlSetting, Controls, ControlsChosen, MenuItem, Real
from mediad.model.settings.edid import Edid, EdidChosen, EdidList, EdidSetting, ReadyEdid
from mediad.model.settings.formats import Code, CodeList, Format, FormatChange, FormatChosen, FormatResult, FormatSetting, SizeList, SizeRange
from mediad.model.settings.inputs import Input, InputChosen, InputList, InputSetting
from mediad.model.settings.intervals import Fraction, IntervalChosen, IntervalList, IntervalResult, IntervalSetting
from mediad.model.settings.links import LinkSetting
from mediad.model.settings.routing import ResetFormat, Route, Routing, RoutingChosen, RoutingSetting
from mediad.model.settings.selections import Rect, RectChange, Selection, SelectionChosen, SelectionList, SelectionSetting
from mediad.model.settings.signals import Standard, StandardChosen, StandardList, StandardResult, StandardSetting, Timings, TimingsCapabilities, TimingsChange, TimingsChosen, TimingsList, TimingsResult, TimingsSetting
from mediad.model.settings.video import PixelFormat, PixelFormatList, Plane, VideoChosen, VideoFormat, VideoFormatChange, VideoResult, VideoSetting

__all__ = [
    "AllConnected",
    "AncillaryLink",
    "Applied",
    "AppliedHabit",
    "BrokenFile",
    "Camera",
    "CameraList",
    "CameraMode",
    "CameraModes",
    "CameraOutput",
    "CameraTest",
    "Capabilities",
    "Code",
    "CodeList",
    "Command",
    "Config",
    "ConfigResult",
    "Connected",
    "ConnectedCamera",
    "Control",
    "ControlList",
    "ControlSetting",
    "Controls",
    "ControlsChosen",
    "Device",
    "DeviceConfig",
    "DeviceList",
    "DeviceState",
    "Difference",
    "Differences",
    "DumpChecked",
    "DumpedDevice",
    "Edid",
    "EdidChosen",
    "EdidFile",
    "EdidList",
    "EdidSetting",
    "Entity",
    "EntityName",
    "EntityState",
    "Event",
    "FileProblem",
    "Findings",
    "Format",
    "FormatChange",
    "FormatChosen",
    "FormatResult",
    "FormatSetting",
    "Fraction",
    "Frame",
    "FramePiece",
    "HabitList",
    "Input",
    "InputChosen",
    "InputList",
    "InputSetting",
    "Intent",
    "Interface",
    "InterfaceLink",
    "IntervalChosen",
    "IntervalList",
    "IntervalResult",
    "IntervalSetting",
    "KernelLog",
    "LeftCamera",
    "Limits",
    "Link",
    "LinkChosen",
    "LinkSetting",
    "LinksReset",
    "MenuItem",
    "Omission",
    "OnPad",
    "OpenRpcDocument",
    "Pad",
    "PadName",
    "Picture",
    "PixelFormat",
    "PixelFormatList",
    "Plane",
    "Planned",
    "Probed",
    "Problem",
    "ProblemEnd",
    "Profile",
    "ProfileApplied",
    "ProfileDeleted",
    "ProfileInfo",
    "ProfileList",
    "ProfileStatus",
    "ProfileStatuses",
    "Ran",
    "Reachable",
    "ReadyEdid",
    "Real",
    "ReceiverState",
    "Rect",
    "RectChange",
    "Region",
    "ResetFormat",
    "Resized",
    "Route",
    "Routing",
    "RoutingChosen",
    "RoutingSetting",
    "SavedProfile",
    "Selection",
    "SelectionChosen",
    "SelectionList",
    "SelectionSetting",
    "SelfTested",
    "ServerInfo",
    "SizeList",
    "SizeRange",
    "SourceReach",
    "Standard",
    "StandardChosen",
    "StandardList",
    "StandardResult",
    "StandardSetting",
    "StepReport",
    "StoredProfile",
    "StreamState",
    "Subscribed",
    "Timings",
    "TimingsCapabilities",
    "TimingsChange",
    "TimingsChosen",
    "TimingsList",
    "TimingsResult",
    "TimingsSetting",
    "Topology",
    "Unsubscribed",
    "VideoChosen",
    "VideoFormat",
    "VideoFormatChange",
    "VideoResult",
    "VideoSetting",
    "Write",
]
