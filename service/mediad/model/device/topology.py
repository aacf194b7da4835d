"""Media devices and their graphs."""

from mediad.model.addressing import Adjustable, EntityName, PadName
from mediad.model.base import Result, omitted
from mediad.text.names import Name


class Device(Result):
    """A media device."""

    id: str
    """Survives reboots and reloads, and tells identical devices apart."""
    path: str
    driver: str
    model: str
    bus_info: str
    serial: str
    hw_revision: int
    driver_version: str
    media_version: str
    simulated: bool
    stalled: bool = False
    """A call to the driver has passed its deadline and has not returned."""


class DeviceList(Result):
    """The devices that can be used, and what stands in the way of any others."""

    devices: list[Device]
    problems: list[str]


class Pad(Result):
    """A connection point of an entity."""

    index: int
    flags: list[Name]
    """`sink` or `source`, and perhaps `must_connect`."""

    @property
    def is_sink(self) -> bool:
        return "sink" in self.flags

    @property
    def is_source(self) -> bool:
        return "source" in self.flags


class Entity(Result):
    """A block of hardware, or a video node through which data reaches memory."""

    id: int
    name: str
    function: Name
    flags: list[Name]
    pads: list[Pad]
    interface: Name | None
    """The type of its device node, such as `v4l_subdev` or `v4l_video`, if it has one."""
    node: str | None
    """The path of that node."""
    camera: str | None = omitted()
    """For a sensor, a receiver or a webcam: its id, which survives reboots and new bus numbers."""

    def __hash__(self) -> int:
        return hash(self.id)

    @property
    def is_subdev(self) -> bool:
        """Whether it has a sub-device node. Some sub-devices, such as UVC's, have none."""
        return self.interface == "v4l_subdev"

    @property
    def is_video(self) -> bool:
        return self.interface == "v4l_video"

    def pad_name(self, pad: int) -> PadName:
        return PadName(entity=self.name, entity_id=self.id, pad=pad)


class Link(Result):
    """A data link, from a source pad to a sink pad."""

    source: PadName
    sink: PadName
    enabled: bool
    immutable: bool
    dynamic: bool
    """It can be switched while streaming."""

    def __str__(self) -> str:
        return f"{self.source} -> {self.sink}"


class Interface(Result):
    """A device node."""

    id: int
    type: Name
    major: int
    minor: int
    path: str | None


class InterfaceLink(EntityName):
    """Says through which device node an entity is controlled."""

    interface_id: int
    enabled: bool
    immutable: bool


class AncillaryLink(Result):
    """Ties a lens or flash to its sensor."""

    primary: EntityName
    ancillary: EntityName


class Topology(Result):
    """The graph of a media device."""

    version: int
    """Grows when the graph gains or loses an object, but not when a link is switched."""
    entities: list[Entity]
    links: list[Link]
    interfaces: list[Interface]
    interface_links: list[InterfaceLink]
    ancillary_links: list[AncillaryLink]


class LinkChosen(Adjustable):
    """The link as it is now."""

    link: Link


class LinksReset(Result):
    """The links that were disabled."""

    changed: bool
    links: list[Link]
