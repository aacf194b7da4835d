"""Cameras, and the pictures that they can give."""

from typing import Literal

from mediad.model.addressing import AUTO, EntitySelector, OnDevice
from mediad.model.base import Flag, Result, omitted
from mediad.model.settings.formats import Format
from mediad.model.settings.selections import Rect
from mediad.model.settings.video import VideoFormat
from mediad.text.names import Name


class CameraOutput(Result):
    """A video node that a camera is linked to now."""

    device: str
    sink: str
    node: str | None
    format: VideoFormat | None
    problem: str | None
    """The check's first error. With none, the node is ready to stream."""


class Camera(Result):
    """A sensor, a receiver of a signal, or a webcam."""

    name: str
    """Its chip, and its place if there is another like it. It will do wherever an entity does."""
    id: str
    """Its chip and all its places. It survives reboots and new bus numbers, and will do too."""
    kind: Literal["sensor", "receiver", "webcam"]
    device: str
    source: str
    """Its entity."""
    sinks: list[str]
    """The video nodes that can capture its pictures, also those behind a bridge."""
    format: Format | None
    """What it sends now. A webcam has a format only at its node."""
    fps: float | None
    outputs: list[CameraOutput]
    orientation: Literal["front", "back", "external"] | None
    """Which way it faces, by the device tree or ACPI."""
    rotation: int | None
    """By those too: the degrees counter-clockwise that would put its picture upright."""
    lens: str | None
    """The entity that focuses it."""
    problem: str | None
    """Why it cannot stream now. Having no link to a node yet is no problem."""


class CameraList(Result):
    """The cameras, by device."""

    cameras: list[Camera]
    problems: list[str]
    """Why a device cannot be read, or has no camera."""


class OnCamera(OnDevice):
    """Names a camera."""

    source: EntitySelector = omitted(AUTO)
    """A camera's name or id, or an entity. Left out, the only camera."""
    sink: EntitySelector = omitted(AUTO)
    """Ask only about this video node."""
    measure: Flag = True
    """With false, no mode is set even for a moment, and rates that are not known yet stay null."""


class CameraMode(Result):
    """What one of a camera's modes gives at one video node."""

    device: str
    sink: str
    pixelformats: list[Name]
    """The usual one first."""
    format: Format | None
    """What the source sends for that one. A webcam has none."""
    width: int
    """With `height`, the largest size that is not enlarged."""
    height: int
    min_width: int
    """With `min_height`, the least size that the drivers were found to take."""
    min_height: int
    max_fps: float | None
    """Null if it cannot be found now, or the camera does not tell. `remarks` says which."""
    view: Rect | None
    """What a wish for the largest size at that rate shows. Null if that cannot be found now."""


class CameraModes(Result):
    """A camera's modes, by node, and from the largest."""

    camera: str
    modes: list[CameraMode]
    remarks: list[str]
    """What could not be found, and why; and the nodes that give nothing."""
