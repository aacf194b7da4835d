"""The params of the methods, as dicts."""

# Written by tools/generate_client.py; do not edit.
# ruff: noqa: E501, I001, RUF100
# fmt: off

from collections.abc import Mapping, Sequence
from typing import Literal, Required, TypedDict

from mediad.model import addressing as _addressing
from mediad.model.daemon import profiles as _profiles
from mediad.model.pipeline import diagnosis as _diagnosis
from mediad.model.pipeline import runs as _runs
from mediad.model.settings import config as _config
from mediad.model.settings import controls as _controls
from mediad.model.settings import edid as _edid
from mediad.model.settings import formats as _formats
from mediad.model.settings import inputs as _inputs
from mediad.model.settings import intervals as _intervals
from mediad.model.settings import links as _links
from mediad.model.settings import routing as _routing
from mediad.model.settings import selections as _selections
from mediad.model.settings import signals as _signals
from mediad.model.settings import video as _video

TAKE_DEVICE = frozenset({
    "camera.list",
    "camera.modes",
    "camera.selftest",
    "control.get",
    "control.list",
    "control.set",
    "device.habits",
    "device.log",
    "device.state",
    "device.topology",
    "edid.get",
    "edid.set",
    "events.subscribe",
    "format.codes",
    "format.get",
    "format.set",
    "format.sizes",
    "input.get",
    "input.list",
    "input.set",
    "interval.get",
    "interval.list",
    "interval.set",
    "link.reset",
    "link.set",
    "pipeline.apply",
    "pipeline.check",
    "pipeline.command",
    "pipeline.connect",
    "pipeline.connect_all",
    "pipeline.diff",
    "pipeline.frame",
    "pipeline.plan",
    "pipeline.probe",
    "pipeline.reach",
    "pipeline.run",
    "pipeline.snapshot",
    "profile.apply",
    "profile.save",
    "profile.status",
    "routing.get",
    "routing.set",
    "selection.get",
    "selection.list",
    "selection.set",
    "standard.detect",
    "standard.get",
    "standard.list",
    "standard.set",
    "subdev.capabilities",
    "subdev.hold",
    "timings.capabilities",
    "timings.detect",
    "timings.get",
    "timings.list",
    "timings.set",
    "video.get",
    "video.list",
    "video.set",
})


class OnDevice(TypedDict, total=False):
    """Names a device."""

    device: str | None
    """Stable id, node path, bus info, driver or model, or a glob. Optional if there is only one."""


class OnCamera(TypedDict, total=False):
    """Names a camera."""

    device: str | None
    """Stable id, node path, bus info, driver or model, or a glob. Optional if there is only one."""
    source: str | int
    """A camera's name or id, or an entity. Left out, the only camera."""
    sink: str | int
    """Ask only about this video node."""
    measure: bool
    """With false, no mode is set even for a moment, and rates that are not known yet stay null."""


class SelfTest(TypedDict, total=False):
    """Asks for a test of every camera, or of some."""

    device: str | None
    """Stable id, node path, bus info, driver or model, or a glob. Optional if there is only one."""
    cameras: Sequence[str | int]
    """Test only these."""
    expect: Sequence[str | int]
    """Cameras that must be there. A name that is given twice needs two."""
    frames: int
    timeout: float
    """Seconds to wait for one camera's frames."""
    strict: bool
    """Also fail for a symptom, a dropped frame, a rate that is 5% off, or a value not put back."""


class ControlGet(TypedDict, total=False):
    """Names some controls."""

    device: str | None
    """Stable id, node path, bus info, driver or model, or a glob. Optional if there is only one."""
    entity: Required[str | int]
    """Name, numeric id, node path, glob, or a camera's name or id. An exact name wins."""
    entity_id: int | None
    """Chooses among several entities that `entity` matches."""
    controls: Sequence[str | int] | None
    """Names or numeric ids. Defaults to all that can be read."""


class EntityParams(TypedDict, total=False):
    """An entity of a device."""

    device: str | None
    """Stable id, node path, bus info, driver or model, or a glob. Optional if there is only one."""
    entity: Required[str | int]
    """Name, numeric id, node path, glob, or a camera's name or id. An exact name wins."""
    entity_id: int | None
    """Chooses among several entities that `entity` matches."""


class ControlSet(TypedDict, total=False):
    """Sets controls on a device."""

    device: str | None
    """Stable id, node path, bus info, driver or model, or a glob. Optional if there is only one."""
    entity: Required[str | int]
    """Name, numeric id, node path, glob, or a camera's name or id. An exact name wins."""
    entity_id: int | None
    """Chooses among several entities that `entity` matches."""
    which: str | int
    """`active`, or `try` for state that belongs to this connection."""
    strict: bool
    """Make an adjustment by the driver an error, and keep the old value."""
    controls: Required[Mapping[str, bool | int | str | Sequence[int] | Sequence[str] | None]]
    """By v4l2-ctl's name or numeric id. A menu also takes an item's name, an exposure a time
    such as `5ms` or `1/60s`, and a gain `6dB` or `2x`.
    """


class DumpCheck(TypedDict, total=False):
    """Gives a dump."""

    text: Required[str]
    """What `media-ctl -p` printed, for one device or several."""


class ReceiverParams(TypedDict, total=False):
    """A receiver on a device."""

    device: str | None
    """Stable id, node path, bus info, driver or model, or a glob. Optional if there is only one."""
    entity: Required[str | int]
    """Name, numeric id, node path, glob, or a camera's name or id. An exact name wins."""
    entity_id: int | None
    """Chooses among several entities that `entity` matches."""
    pad: int | None
    """Defaults to pad 0. On a video node, it is always the current input or output that answers."""


class EdidSet(TypedDict, total=False):
    """Loads or clears the EDID of a receiver on a device."""

    device: str | None
    """Stable id, node path, bus info, driver or model, or a glob. Optional if there is only one."""
    entity: Required[str | int]
    """Name, numeric id, node path, glob, or a camera's name or id. An exact name wins."""
    entity_id: int | None
    """Chooses among several entities that `entity` matches."""
    pad: int | None
    """Defaults to pad 0. On a video node, it is always the current input or output that answers."""
    fix_checksums: bool
    """Mend the last byte of each block, where a wrong one would be refused."""
    strict: bool
    """Make an adjustment by the driver an error, and keep the old value."""
    edid: Required[str]
    """In hex or a hex dump, or a name from `edid.list`. Empty clears it, unplugging the source."""


class Subscribe(TypedDict, total=False):
    """Asks for events."""

    device: str | None
    """Only the devices that this matches, now or later."""
    types: Sequence[Literal['device_added', 'device_removed', 'device_stalled', 'device_recovered', 'topology_changed', 'config_changed', 'source_change', 'control_change', 'profile_status']] | None
    """Defaults to all but `control_change`."""


class Unsubscribe(TypedDict, total=False):
    """Ends subscriptions."""

    subscription: int | None
    """Defaults to all of this connection's."""


class StreamParams(TypedDict, total=False):
    """A stream of a pad of a device."""

    device: str | None
    """Stable id, node path, bus info, driver or model, or a glob. Optional if there is only one."""
    entity: Required[str | int]
    """Name, numeric id, node path, glob, or a camera's name or id. An exact name wins."""
    entity_id: int | None
    """Chooses among several entities that `entity` matches."""
    pad: Required[int]
    stream: int
    which: str | int
    """`active`, or `try` for state that belongs to this connection."""


class FormatChange(TypedDict, total=False):
    """Part of a pad's format. Fields that are left out keep their value."""

    width: int | None
    height: int | None
    field: str | int | None
    colorspace: str | int | None
    ycbcr_enc: str | int | None
    quantization: str | int | None
    xfer_func: str | int | None
    code: str | int | None
    flags: Sequence[str | int] | None
    """Left out, `set_csc` is used where a source pad needs it to take the colorimetry."""


class FormatSet(TypedDict, total=False):
    """Sets the format on a pad of a device."""

    device: str | None
    """Stable id, node path, bus info, driver or model, or a glob. Optional if there is only one."""
    entity: Required[str | int]
    """Name, numeric id, node path, glob, or a camera's name or id. An exact name wins."""
    entity_id: int | None
    """Chooses among several entities that `entity` matches."""
    pad: Required[int]
    stream: int
    which: str | int
    """`active`, or `try` for state that belongs to this connection."""
    strict: bool
    """Make an adjustment by the driver an error, and keep the old value."""
    format: Required[FormatChange | _formats.FormatChange]


class SizesParams(TypedDict, total=False):
    """Asks for a pad's sizes."""

    device: str | None
    """Stable id, node path, bus info, driver or model, or a glob. Optional if there is only one."""
    entity: Required[str | int]
    """Name, numeric id, node path, glob, or a camera's name or id. An exact name wins."""
    entity_id: int | None
    """Chooses among several entities that `entity` matches."""
    pad: Required[int]
    stream: int
    which: str | int
    """`active`, or `try` for state that belongs to this connection."""
    code: str | int | None
    """Defaults to the pad's current code."""


class InputSet(TypedDict, total=False):
    """Chooses the input of a video node of a device."""

    device: str | None
    """Stable id, node path, bus info, driver or model, or a glob. Optional if there is only one."""
    entity: Required[str | int]
    """Name, numeric id, node path, glob, or a camera's name or id. An exact name wins."""
    entity_id: int | None
    """Chooses among several entities that `entity` matches."""
    strict: bool
    """Make an adjustment by the driver an error, and keep the old value."""
    input: Required[int | str]
    """Its index or its name."""


class IntervalsParams(TypedDict, total=False):
    """Asks for the intervals of a format. What is left out comes from the pad's current format."""

    device: str | None
    """Stable id, node path, bus info, driver or model, or a glob. Optional if there is only one."""
    entity: Required[str | int]
    """Name, numeric id, node path, glob, or a camera's name or id. An exact name wins."""
    entity_id: int | None
    """Chooses among several entities that `entity` matches."""
    pad: Required[int]
    stream: int
    which: str | int
    """`active`, or `try` for state that belongs to this connection."""
    code: str | int | None
    width: int | None
    height: int | None


class Fraction(TypedDict, total=False):
    """A ratio. As a frame interval it is in seconds: 1/30 is 30 frames a second."""

    numerator: Required[int]
    denominator: Required[int]


class IntervalSet(TypedDict, total=False):
    """Sets the frame interval on a pad of a device."""

    device: str | None
    """Stable id, node path, bus info, driver or model, or a glob. Optional if there is only one."""
    entity: Required[str | int]
    """Name, numeric id, node path, glob, or a camera's name or id. An exact name wins."""
    entity_id: int | None
    """Chooses among several entities that `entity` matches."""
    pad: Required[int]
    stream: int
    which: str | int
    """`active`, or `try` for state that belongs to this connection."""
    strict: bool
    """Make an adjustment by the driver an error, and keep the old value."""
    interval: Required[Fraction | _intervals.Fraction]


class OnPad(TypedDict, total=False):
    """Names a pad."""

    entity: Required[str | int]
    """Name, numeric id, node path, glob, or a camera's name or id. An exact name wins."""
    entity_id: int | None
    """Chooses among several entities that `entity` matches."""
    pad: Required[int]


class LinkSet(TypedDict, total=False):
    """Enables or disables a link of a device."""

    device: str | None
    """Stable id, node path, bus info, driver or model, or a glob. Optional if there is only one."""
    strict: bool
    """Make an adjustment by the driver an error, and keep the old value."""
    source: Required[OnPad | _addressing.OnPad]
    sink: Required[OnPad | _addressing.OnPad]
    enabled: Required[bool]


class LinkSetting(TypedDict, total=False):
    """Enables or disables a link."""

    strict: bool
    """Make an adjustment by the driver an error, and keep the old value."""
    source: Required[OnPad | _addressing.OnPad]
    sink: Required[OnPad | _addressing.OnPad]
    enabled: Required[bool]


class Route(TypedDict, total=False):
    """One stream's way through a sub-device.

    A stream that the sub-device makes itself, with no internal pad, has its source pad as its sink.
    """

    sink_pad: Required[int]
    sink_stream: int
    source_pad: Required[int]
    source_stream: int
    active: bool
    immutable: bool
    """The driver does not let `active` change. This is ignored when setting."""
    static: bool
    """The driver keeps the route in its table. This is ignored when setting."""


class RoutingSetting(TypedDict, total=False):
    """Replaces a routing table, which resets the sub-device's formats and selections."""

    entity: Required[str | int]
    """Name, numeric id, node path, glob, or a camera's name or id. An exact name wins."""
    entity_id: int | None
    """Chooses among several entities that `entity` matches."""
    which: str | int
    """`active`, or `try` for state that belongs to this connection."""
    strict: bool
    """Make an adjustment by the driver an error, and keep the old value."""
    routes: Required[Sequence[Route | _routing.Route]]


class InputSetting(TypedDict, total=False):
    """Chooses a video node's input. Each has its own standard, timings, EDID and format."""

    entity: Required[str | int]
    """Name, numeric id, node path, glob, or a camera's name or id. An exact name wins."""
    entity_id: int | None
    """Chooses among several entities that `entity` matches."""
    strict: bool
    """Make an adjustment by the driver an error, and keep the old value."""
    input: Required[int | str]
    """Its index or its name."""


class EdidSetting(TypedDict, total=False):
    """Loads or clears a receiver's EDID."""

    entity: Required[str | int]
    """Name, numeric id, node path, glob, or a camera's name or id. An exact name wins."""
    entity_id: int | None
    """Chooses among several entities that `entity` matches."""
    pad: int | None
    """Defaults to pad 0. On a video node, it is always the current input or output that answers."""
    fix_checksums: bool
    """Mend the last byte of each block, where a wrong one would be refused."""
    strict: bool
    """Make an adjustment by the driver an error, and keep the old value."""
    edid: Required[str]
    """In hex or a hex dump, or a name from `edid.list`. Empty clears it, unplugging the source."""


class TimingsChange(TypedDict, total=False):
    """Part of some timings. Another size with no pixel clock picks one of the listed timings."""

    width: int | None
    height: int | None
    interlaced: bool | None
    polarities: Sequence[str | int] | None
    pixelclock: int | None
    hfrontporch: int | None
    hsync: int | None
    hbackporch: int | None
    vfrontporch: int | None
    vsync: int | None
    vbackporch: int | None
    il_vfrontporch: int | None
    il_vsync: int | None
    il_vbackporch: int | None
    standards: Sequence[str | int] | None
    flags: Sequence[str | int] | None
    picture_aspect: Fraction | _intervals.Fraction | None
    cea861_vic: int | None
    hdmi_vic: int | None
    rate: float | None
    """Picks the listed timings that are nearest to it. Pictures a second, as in 1080i60."""


class TimingsSetting(TypedDict, total=False):
    """Sets a receiver's timings."""

    entity: Required[str | int]
    """Name, numeric id, node path, glob, or a camera's name or id. An exact name wins."""
    entity_id: int | None
    """Chooses among several entities that `entity` matches."""
    pad: int | None
    """Defaults to pad 0. On a video node, it is always the current input or output that answers."""
    strict: bool
    """Make an adjustment by the driver an error, and keep the old value."""
    timings: Required[TimingsChange | _signals.TimingsChange | Literal['detected']]
    """`detected` sets what is at the input."""


class StandardSetting(TypedDict, total=False):
    """Sets a decoder's standard."""

    entity: Required[str | int]
    """Name, numeric id, node path, glob, or a camera's name or id. An exact name wins."""
    entity_id: int | None
    """Chooses among several entities that `entity` matches."""
    strict: bool
    """Make an adjustment by the driver an error, and keep the old value."""
    standard: Required[str | int]
    """Such as `PAL` or `NTSC_M`, or `detected` for what is at the input."""


class FormatSetting(TypedDict, total=False):
    """Sets the format on a pad."""

    entity: Required[str | int]
    """Name, numeric id, node path, glob, or a camera's name or id. An exact name wins."""
    entity_id: int | None
    """Chooses among several entities that `entity` matches."""
    pad: Required[int]
    stream: int
    which: str | int
    """`active`, or `try` for state that belongs to this connection."""
    strict: bool
    """Make an adjustment by the driver an error, and keep the old value."""
    format: Required[FormatChange | _formats.FormatChange]


class RectChange(TypedDict, total=False):
    """Part of a rectangle. Fields that are left out keep their value."""

    left: int | None
    top: int | None
    width: int | None
    height: int | None


class SelectionSetting(TypedDict, total=False):
    """Sets one rectangle of a pad, of a sub-device or of a video node."""

    entity: Required[str | int]
    """Name, numeric id, node path, glob, or a camera's name or id. An exact name wins."""
    entity_id: int | None
    """Chooses among several entities that `entity` matches."""
    pad: Required[int]
    stream: int
    which: str | int
    """`active`, or `try` for state that belongs to this connection."""
    strict: bool
    """Make an adjustment by the driver an error, and keep the old value."""
    target: str | int
    rect: Required[RectChange | _selections.RectChange]
    flags: Sequence[str | int]
    """`ge`, `le` and `keep_config` constrain how the driver adjusts."""


class IntervalSetting(TypedDict, total=False):
    """Sets the frame interval on a pad, of a sub-device or of a video node."""

    entity: Required[str | int]
    """Name, numeric id, node path, glob, or a camera's name or id. An exact name wins."""
    entity_id: int | None
    """Chooses among several entities that `entity` matches."""
    pad: Required[int]
    stream: int
    which: str | int
    """`active`, or `try` for state that belongs to this connection."""
    strict: bool
    """Make an adjustment by the driver an error, and keep the old value."""
    interval: Required[Fraction | _intervals.Fraction]


class ControlSetting(TypedDict, total=False):
    """Sets controls, all in one ioctl. With `which: try` the driver only validates them."""

    entity: Required[str | int]
    """Name, numeric id, node path, glob, or a camera's name or id. An exact name wins."""
    entity_id: int | None
    """Chooses among several entities that `entity` matches."""
    which: str | int
    """`active`, or `try` for state that belongs to this connection."""
    strict: bool
    """Make an adjustment by the driver an error, and keep the old value."""
    controls: Required[Mapping[str, bool | int | str | Sequence[int] | Sequence[str] | None]]
    """By v4l2-ctl's name or numeric id. A menu also takes an item's name, an exposure a time
    such as `5ms` or `1/60s`, and a gain `6dB` or `2x`.
    """


class Plane(TypedDict, total=False):
    """The layout of one plane in memory. Zero leaves the choice to the driver."""

    bytesperline: int
    sizeimage: int


class VideoFormatChange(TypedDict, total=False):
    """Part of a video node's format. With another size or pixel format, the layout is reset."""

    width: int | None
    height: int | None
    field: str | int | None
    colorspace: str | int | None
    ycbcr_enc: str | int | None
    quantization: str | int | None
    xfer_func: str | int | None
    pixelformat: str | int | None
    """The kernel's name, such as `RGB24`, or a fourcc, such as `RGB3`."""
    bytesperline: int | None
    sizeimage: int | None
    planes: Sequence[Plane | _video.Plane] | None
    flags: Sequence[str | int] | None


class VideoSetting(TypedDict, total=False):
    """Sets a video node's format. With `which: try` the driver only says what it would choose."""

    entity: Required[str | int]
    """Name, numeric id, node path, glob, or a camera's name or id. An exact name wins."""
    entity_id: int | None
    """Chooses among several entities that `entity` matches."""
    type: str | int | None
    """Such as `video_capture` or `meta_capture`. Defaults to the node's first."""
    which: str | int
    """`active`, or `try` for state that belongs to this connection."""
    strict: bool
    """Make an adjustment by the driver an error, and keep the old value."""
    format: Required[VideoFormatChange | _video.VideoFormatChange]


class Config(TypedDict, total=False):
    """Settings for one device, in any order. Each is shaped like its `set` method's params."""

    version: Literal[1]
    links: Sequence[LinkSetting | _links.LinkSetting]
    routing: Sequence[RoutingSetting | _routing.RoutingSetting]
    inputs: Sequence[InputSetting | _inputs.InputSetting]
    edid: Sequence[EdidSetting | _edid.EdidSetting]
    timings: Sequence[TimingsSetting | _signals.TimingsSetting]
    standards: Sequence[StandardSetting | _signals.StandardSetting]
    formats: Sequence[FormatSetting | _formats.FormatSetting]
    selections: Sequence[SelectionSetting | _selections.SelectionSetting]
    intervals: Sequence[IntervalSetting | _intervals.IntervalSetting]
    controls: Sequence[ControlSetting | _controls.ControlSetting]
    video: Sequence[VideoSetting | _video.VideoSetting]


class Apply(TypedDict, total=False):
    """Applies a config as one transaction."""

    device: str | None
    """Stable id, node path, bus info, driver or model, or a glob. Optional if there is only one."""
    config: Required[Config | _config.Config]
    dry_run: bool
    """Rehearse on TRY state, and change nothing."""
    strict: bool
    """Make any adjustment by a driver an error, and restore everything."""


class Check(TypedDict, total=False):
    """Asks why streaming would fail."""

    device: str | None
    """Stable id, node path, bus info, driver or model, or a glob. Optional if there is only one."""
    sink: str | int | None
    """A video node's entity. Only the pipeline that it would start is checked."""
    fixes: bool
    """Work out fixes too, which takes tries. With false, the check only reads the device."""


class CommandFor(TypedDict, total=False):
    """Asks how another program captures from a video node."""

    device: str | None
    """Stable id, node path, bus info, driver or model, or a glob. Optional if there is only one."""
    sink: Required[str | int]
    """The video node's entity; or a camera, for the node that it is connected to."""
    tool: Required[Literal['gstreamer', 'ffmpeg', 'v4l2-ctl']]
    frames: int
    """How many frames the command takes. With 0 it runs until it is interrupted."""


class Region(TypedDict, total=False):
    """A rectangle of the sensor's whole picture, from the top left of its crop bounds."""

    left: Required[int]
    top: Required[int]
    width: Required[int]
    height: Required[int]


class Connect(TypedDict, total=False):
    """Plans and applies the way from a source to a video node, as one transaction."""

    device: str | None
    """Stable id, node path, bus info, driver or model, or a glob. Optional if there is only one."""
    source: str | int
    """An entity, or a camera's name or id. Left out, the only camera."""
    sink: str | int
    """A video node. Left out, a free one, and one that develops the picture before a raw one."""
    format: FormatChange | _formats.FormatChange | None
    """Wanted at the source."""
    output: VideoFormatChange | _video.VideoFormatChange | None
    """Wanted at the video node."""
    size: Literal['max'] | None
    """The largest picture that is not enlarged, in place of a size in `output`."""
    fps: float | None
    """The frames a second that are wanted, or `max`. Left out, the mode runs at its usual rate."""
    region: Region | _diagnosis.Region | None
    """The part of the source's picture to show, before any rotation. Left out, the widest view."""
    rotate: Literal[0, 90, 180, 270] | None
    """Degrees clockwise. With neither this nor `mirror`, the flips stay as they are."""
    mirror: bool | None
    """Swap left and right, before rotating."""
    fit: Literal['crop', 'stretch']
    """`crop` keeps the picture's shape, and `stretch` fills the size with the whole view."""
    align: int | None
    """Make each line in memory a multiple of this many bytes."""
    strict: bool
    """Refuse to distort the picture, or to change what another node of the source gets."""
    dry_run: bool
    """Plan and rehearse, and change nothing."""
    edid: str | None
    """First load this into the source, unless it is there. In hex, or a name from `edid.list`."""
    save: str | None
    """Keep the wish as an `auto` profile of this name."""
    follow: bool | None
    """Have that profile follow the source's signal. Left out, a stored profile keeps its choice."""


class ConnectAll(TypedDict, total=False):
    """Asks for the same picture of every camera, or of those of some devices."""

    device: str | None
    """Stable id, node path, bus info, driver or model, or a glob. Optional if there is only one."""
    format: FormatChange | _formats.FormatChange | None
    """Wanted at the source."""
    output: VideoFormatChange | _video.VideoFormatChange | None
    """Wanted at the video node."""
    size: Literal['max'] | None
    """The largest picture that is not enlarged, in place of a size in `output`."""
    fps: float | None
    """The frames a second that are wanted, or `max`. Left out, the mode runs at its usual rate."""
    region: Region | _diagnosis.Region | None
    """The part of the source's picture to show, before any rotation. Left out, the widest view."""
    rotate: Literal[0, 90, 180, 270] | None
    """Degrees clockwise. With neither this nor `mirror`, the flips stay as they are."""
    mirror: bool | None
    """Swap left and right, before rotating."""
    fit: Literal['crop', 'stretch']
    """`crop` keeps the picture's shape, and `stretch` fills the size with the whole view."""
    align: int | None
    """Make each line in memory a multiple of this many bytes."""
    strict: bool
    """Refuse to distort the picture, or to change what another node of the source gets."""
    dry_run: bool
    """Plan each camera from the present state, and change nothing."""
    save: str | None
    """Keep each wish as an `auto` profile, named with this, a dash and the camera's name."""


class ConfigParams(TypedDict, total=False):
    """A config for a device."""

    device: str | None
    """Stable id, node path, bus info, driver or model, or a glob. Optional if there is only one."""
    config: Required[Config | _config.Config]


class FrameRead(TypedDict, total=False):
    """Asks for a piece of the frame that a probe kept."""

    device: str | None
    """Stable id, node path, bus info, driver or model, or a glob. Optional if there is only one."""
    sink: Required[str | int]
    """The video node's entity; or a camera, for the node that it is connected to."""
    offset: int


class Plan(TypedDict, total=False):
    """Asks for a config that takes a source's picture to a video node."""

    device: str | None
    """Stable id, node path, bus info, driver or model, or a glob. Optional if there is only one."""
    source: str | int
    """An entity, or a camera's name or id. Left out, the only camera."""
    sink: str | int
    """A video node. Left out, a free one, and one that develops the picture before a raw one."""
    format: FormatChange | _formats.FormatChange | None
    """Wanted at the source."""
    output: VideoFormatChange | _video.VideoFormatChange | None
    """Wanted at the video node."""
    size: Literal['max'] | None
    """The largest picture that is not enlarged, in place of a size in `output`."""
    fps: float | None
    """The frames a second that are wanted, or `max`. Left out, the mode runs at its usual rate."""
    region: Region | _diagnosis.Region | None
    """The part of the source's picture to show, before any rotation. Left out, the widest view."""
    rotate: Literal[0, 90, 180, 270] | None
    """Degrees clockwise. With neither this nor `mirror`, the flips stay as they are."""
    mirror: bool | None
    """Swap left and right, before rotating."""
    fit: Literal['crop', 'stretch']
    """`crop` keeps the picture's shape, and `stretch` fills the size with the whole view."""
    align: int | None
    """Make each line in memory a multiple of this many bytes."""
    strict: bool
    """Refuse to distort the picture, or to change what another node of the source gets."""


class Probe(TypedDict, total=False):
    """Captures a few frames."""

    device: str | None
    """Stable id, node path, bus info, driver or model, or a glob. Optional if there is only one."""
    sink: Required[str | int]
    """The video node's entity; or a camera, for the node that it is connected to."""
    frames: int
    timeout: float
    """Seconds to wait for all of them."""
    controls: Sequence[Mapping[str, bool | int | str | Sequence[int] | Sequence[str] | None]]
    """The video node's controls for each frame in turn, sent as requests."""
    picture: bool
    """Return a picture of the last frame. Over HTTP, the token needs `picture=yes`."""
    raw: bool
    """Keep the last frame's own bytes for `pipeline.frame`. It needs the same permission."""


class Reach(TypedDict, total=False):
    """Asks which video nodes each source can be connected to."""

    device: str | None
    """Stable id, node path, bus info, driver or model, or a glob. Optional if there is only one."""
    source: str | int | None
    """Ask only about this entity, which need not be a source."""


class RunResetLinks(TypedDict, total=False):
    """Disables every link that is not immutable."""

    type: Required[Literal['reset_links']]


class RunLink(TypedDict, total=False):
    """Enables or disables a link."""

    strict: bool
    """Make an adjustment by the driver an error, and keep the old value."""
    source: Required[OnPad | _addressing.OnPad]
    sink: Required[OnPad | _addressing.OnPad]
    enabled: Required[bool]
    type: Required[Literal['link']]


class RunRouting(TypedDict, total=False):
    """Replaces a routing table."""

    entity: Required[str | int]
    """Name, numeric id, node path, glob, or a camera's name or id. An exact name wins."""
    entity_id: int | None
    """Chooses among several entities that `entity` matches."""
    which: str | int
    """`active`, or `try` for state that belongs to this connection."""
    strict: bool
    """Make an adjustment by the driver an error, and keep the old value."""
    routes: Required[Sequence[Route | _routing.Route]]
    type: Required[Literal['routing']]


class RunTimings(TypedDict, total=False):
    """Sets a receiver's timings."""

    entity: Required[str | int]
    """Name, numeric id, node path, glob, or a camera's name or id. An exact name wins."""
    entity_id: int | None
    """Chooses among several entities that `entity` matches."""
    pad: int | None
    """Defaults to pad 0. On a video node, it is always the current input or output that answers."""
    strict: bool
    """Make an adjustment by the driver an error, and keep the old value."""
    timings: Required[TimingsChange | _signals.TimingsChange | Literal['detected']]
    """`detected` sets what is at the input."""
    type: Required[Literal['timings']]


class RunPad(TypedDict, total=False):
    """Sets a sink's format, crop, compose and interval; or a source's, with the format third."""

    entity: Required[str | int]
    """Name, numeric id, node path, glob, or a camera's name or id. An exact name wins."""
    entity_id: int | None
    """Chooses among several entities that `entity` matches."""
    pad: Required[int]
    stream: int
    which: str | int
    """`active`, or `try` for state that belongs to this connection."""
    strict: bool
    """Make an adjustment by the driver an error, and keep the old value."""
    type: Required[Literal['pad']]
    format: FormatChange | _formats.FormatChange | None
    crop: RectChange | _selections.RectChange | None
    compose: RectChange | _selections.RectChange | None
    interval: Fraction | _intervals.Fraction | None
    propagate: bool
    """Offer the format and interval that a source takes to the sub-devices that it feeds."""


class RunState(TypedDict, total=False):
    """Reads the device's state at this point of the run."""

    type: Required[Literal['state']]


class Run(TypedDict, total=False):
    """Steps for a device."""

    device: str | None
    """Stable id, node path, bus info, driver or model, or a glob. Optional if there is only one."""
    steps: Required[Sequence[RunResetLinks | _runs.RunResetLinks | RunLink | _runs.RunLink | RunRouting | _runs.RunRouting | RunTimings | _runs.RunTimings | RunPad | _runs.RunPad | RunState | _runs.RunState]]


class Snapshot(TypedDict, total=False):
    """Asks for a config that restores the present state."""

    device: str | None
    """Stable id, node path, bus info, driver or model, or a glob. Optional if there is only one."""
    generalize: bool
    """Name entities by globs that survive a change of I2C or SPI bus number."""


class ProfileApply(TypedDict, total=False):
    """Applies a profile. `device` is needed only if it matches several, or to use another."""

    name: Required[str]
    """Its file's name, less `.toml` or `.json`."""
    device: str | None
    """Stable id, node path, bus info, driver or model, or a glob. Optional if there is only one."""


class ProfileName(TypedDict, total=False):
    """Names a profile."""

    name: Required[str]
    """Its file's name, less `.toml` or `.json`."""


class EdidFile(TypedDict, total=False):
    """Loads a receiver's EDID from a file."""

    entity: Required[str | int]
    """Name, numeric id, node path, glob, or a camera's name or id. An exact name wins."""
    entity_id: int | None
    """Chooses among several entities that `entity` matches."""
    pad: int | None
    """Defaults to pad 0. On a video node, it is always the current input or output that answers."""
    fix_checksums: bool
    """Mend the last byte of each block, where a wrong one would be refused."""
    file: Required[str]
    """In the profile's own folder; binary or hex. Failing that, a ready-made EDID's name."""


class Intent(TypedDict, total=False):
    """What to capture. It is planned anew each time, as by `pipeline.plan`."""

    source: str | int
    """An entity, or a camera's name or id. Left out, the only camera."""
    sink: str | int
    """A video node. Left out, a free one, and one that develops the picture before a raw one."""
    format: FormatChange | _formats.FormatChange | None
    """Wanted at the source."""
    output: VideoFormatChange | _video.VideoFormatChange | None
    """Wanted at the video node."""
    size: Literal['max'] | None
    """The largest picture that is not enlarged, in place of a size in `output`."""
    fps: float | None
    """The frames a second that are wanted, or `max`. Left out, the mode runs at its usual rate."""
    region: Region | _diagnosis.Region | None
    """The part of the source's picture to show, before any rotation. Left out, the widest view."""
    rotate: Literal[0, 90, 180, 270] | None
    """Degrees clockwise. With neither this nor `mirror`, the flips stay as they are."""
    mirror: bool | None
    """Swap left and right, before rotating."""
    fit: Literal['crop', 'stretch']
    """`crop` keeps the picture's shape, and `stretch` fills the size with the whole view."""
    align: int | None
    """Make each line in memory a multiple of this many bytes."""
    strict: bool
    """Refuse to distort the picture, or to change what another node of the source gets."""


class ProfileSave(TypedDict, total=False):
    """Saves a profile. With neither `config` nor `plan`, the config is a snapshot of the device."""

    name: Required[str]
    """Its file's name, less `.toml` or `.json`."""
    device: str | None
    """Stable id, node path, bus info, driver or model, or a glob. Optional if there is only one."""
    description: str
    auto: bool
    """Apply it at start, at hotplug, and whenever it has been changed."""
    priority: int
    """Of two that contradict each other, the higher wins, and then the name that sorts first."""
    follow: bool
    """At each source change, set what is detected and carry its size down to the video node."""
    hold: Sequence[str | int]
    """Sub-devices to keep open, as by `subdev.hold`."""
    edid_files: Sequence[EdidFile | _profiles.EdidFile]
    plan: Intent | _profiles.Intent | None
    config: Config | _config.Config | None
    """Beside a `plan`, it has the last word."""
    generalize: bool
    """Name entities by globs that survive a change of bus number."""
    keep: bool
    """Over a stored profile, keep each field that is not given. A snapshot replaces `config`."""
    snapshot: bool
    """If false, no snapshot is taken, so that with `keep` only the given fields change."""


class ProfileFilter(TypedDict, total=False):
    """Asks about every profile on every device, or only about some."""

    device: str | None
    """Stable id, node path, bus info, driver or model, or a glob. Optional if there is only one."""
    name: str | None


class RoutingGet(TypedDict, total=False):
    """Names a routing table."""

    device: str | None
    """Stable id, node path, bus info, driver or model, or a glob. Optional if there is only one."""
    entity: Required[str | int]
    """Name, numeric id, node path, glob, or a camera's name or id. An exact name wins."""
    entity_id: int | None
    """Chooses among several entities that `entity` matches."""
    which: str | int
    """`active`, or `try` for state that belongs to this connection."""


class RoutingSet(TypedDict, total=False):
    """Replaces a routing table on a device."""

    device: str | None
    """Stable id, node path, bus info, driver or model, or a glob. Optional if there is only one."""
    entity: Required[str | int]
    """Name, numeric id, node path, glob, or a camera's name or id. An exact name wins."""
    entity_id: int | None
    """Chooses among several entities that `entity` matches."""
    which: str | int
    """`active`, or `try` for state that belongs to this connection."""
    strict: bool
    """Make an adjustment by the driver an error, and keep the old value."""
    routes: Required[Sequence[Route | _routing.Route]]


class SelectionGet(TypedDict, total=False):
    """Names one rectangle of a pad."""

    device: str | None
    """Stable id, node path, bus info, driver or model, or a glob. Optional if there is only one."""
    entity: Required[str | int]
    """Name, numeric id, node path, glob, or a camera's name or id. An exact name wins."""
    entity_id: int | None
    """Chooses among several entities that `entity` matches."""
    pad: Required[int]
    stream: int
    which: str | int
    """`active`, or `try` for state that belongs to this connection."""
    target: str | int


class SelectionSet(TypedDict, total=False):
    """Sets one rectangle of a pad of a device."""

    device: str | None
    """Stable id, node path, bus info, driver or model, or a glob. Optional if there is only one."""
    entity: Required[str | int]
    """Name, numeric id, node path, glob, or a camera's name or id. An exact name wins."""
    entity_id: int | None
    """Chooses among several entities that `entity` matches."""
    pad: Required[int]
    stream: int
    which: str | int
    """`active`, or `try` for state that belongs to this connection."""
    strict: bool
    """Make an adjustment by the driver an error, and keep the old value."""
    target: str | int
    rect: Required[RectChange | _selections.RectChange]
    flags: Sequence[str | int]
    """`ge`, `le` and `keep_config` constrain how the driver adjusts."""


class StandardSet(TypedDict, total=False):
    """Sets the standard of a decoder on a device."""

    device: str | None
    """Stable id, node path, bus info, driver or model, or a glob. Optional if there is only one."""
    entity: Required[str | int]
    """Name, numeric id, node path, glob, or a camera's name or id. An exact name wins."""
    entity_id: int | None
    """Chooses among several entities that `entity` matches."""
    strict: bool
    """Make an adjustment by the driver an error, and keep the old value."""
    standard: Required[str | int]
    """Such as `PAL` or `NTSC_M`, or `detected` for what is at the input."""


class Hold(TypedDict, total=False):
    """Keeps a node open, or lets it go."""

    device: str | None
    """Stable id, node path, bus info, driver or model, or a glob. Optional if there is only one."""
    entity: Required[str | int]
    """Name, numeric id, node path, glob, or a camera's name or id. An exact name wins."""
    entity_id: int | None
    """Chooses among several entities that `entity` matches."""
    held: bool


class TimingsSet(TypedDict, total=False):
    """Sets the timings of a receiver on a device."""

    device: str | None
    """Stable id, node path, bus info, driver or model, or a glob. Optional if there is only one."""
    entity: Required[str | int]
    """Name, numeric id, node path, glob, or a camera's name or id. An exact name wins."""
    entity_id: int | None
    """Chooses among several entities that `entity` matches."""
    pad: int | None
    """Defaults to pad 0. On a video node, it is always the current input or output that answers."""
    strict: bool
    """Make an adjustment by the driver an error, and keep the old value."""
    timings: Required[TimingsChange | _signals.TimingsChange | Literal['detected']]
    """`detected` sets what is at the input."""


class VideoGet(TypedDict, total=False):
    """Names a video node of a device."""

    device: str | None
    """Stable id, node path, bus info, driver or model, or a glob. Optional if there is only one."""
    entity: Required[str | int]
    """Name, numeric id, node path, glob, or a camera's name or id. An exact name wins."""
    entity_id: int | None
    """Chooses among several entities that `entity` matches."""
    type: str | int | None
    """Such as `video_capture` or `meta_capture`. Defaults to the node's first."""


class VideoListParams(TypedDict, total=False):
    """Asks for a video node's pixel formats."""

    device: str | None
    """Stable id, node path, bus info, driver or model, or a glob. Optional if there is only one."""
    entity: Required[str | int]
    """Name, numeric id, node path, glob, or a camera's name or id. An exact name wins."""
    entity_id: int | None
    """Chooses among several entities that `entity` matches."""
    type: str | int | None
    """Such as `video_capture` or `meta_capture`. Defaults to the node's first."""
    code: str | int | None
    """Only those that this bus code can be stored as."""


class VideoSet(TypedDict, total=False):
    """Sets the format of a video node of a device."""

    device: str | None
    """Stable id, node path, bus info, driver or model, or a glob. Optional if there is only one."""
    entity: Required[str | int]
    """Name, numeric id, node path, glob, or a camera's name or id. An exact name wins."""
    entity_id: int | None
    """Chooses among several entities that `entity` matches."""
    type: str | int | None
    """Such as `video_capture` or `meta_capture`. Defaults to the node's first."""
    which: str | int
    """`active`, or `try` for state that belongs to this connection."""
    strict: bool
    """Make an adjustment by the driver an error, and keep the old value."""
    format: Required[VideoFormatChange | _video.VideoFormatChange]
