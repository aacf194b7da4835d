"""The pixel format of a video node."""

from typing import Annotated

from pydantic import Field

from mediad.model.addressing import Adjustable, InState, OnDevice, OnEntity, Setting
from mediad.model.base import U32, Model, Result, named, named_flags, omitted
from mediad.model.notations import from_text
from mediad.model.settings.formats import BusCode, Image, ImageChange, SizeRange
from mediad.model.settings.selections import Rect
from mediad.text import read, vocabularies, write
from mediad.text.names import Name
from mediad.uapi.buffers import VIDEO_MAX_PLANES


class Plane(Model):
    """The layout of one plane in memory. Zero leaves the choice to the driver."""

    bytesperline: U32 = 0
    sizeimage: U32 = 0


class VideoFormat(Image):
    """The format of a video node. Metadata has no colorimetry, and may have no size."""

    pixelformat: Name
    bytesperline: int
    """Of the first plane."""
    sizeimage: int
    """Of the first plane."""
    planes: list[Plane] | None = omitted()
    """On multi-planar nodes."""
    flags: list[Name] = omitted([])

    def __str__(self) -> str:
        return f"{write.constant(self.pixelformat)}/{write.size(vars(self))}"

    def as_change(self) -> "VideoFormatChange":
        """Return the change that asks for exactly this format."""
        return VideoFormatChange.model_validate(self.model_dump())


class VideoFormatChange(ImageChange):
    """Part of a video node's format. With another size or pixel format, the layout is reset."""

    pixelformat: Annotated[Name, named(vocabularies.PIXEL_FORMATS)] | None = omitted()
    """The kernel's name, such as `RGB24`, or a fourcc, such as `RGB3`."""
    bytesperline: U32 | None = omitted()
    sizeimage: U32 | None = omitted()
    planes: Annotated[list[Plane], Field(max_length=VIDEO_MAX_PLANES)] | None = omitted()
    flags: Annotated[list[Name], named_flags(vocabularies.VIDEO_FORMAT_FLAGS)] | None = omitted()

    _from_text = from_text(lambda text: read.image(text, code_key="pixelformat"))


class OnQueue(OnEntity):
    """Names a video node, and one of its queues if it has several."""

    type: Annotated[Name, named(vocabularies.BUFFER_TYPES)] | None = omitted()
    """Such as `video_capture` or `meta_capture`. Defaults to the node's first."""


class VideoGet(OnQueue, OnDevice):
    """Names a video node of a device."""


class VideoSetting(Setting, InState, OnQueue):
    """Sets a video node's format. With `which: try` the driver only says what it would choose."""

    format: VideoFormatChange


class VideoSet(VideoSetting, OnDevice):
    """Sets the format of a video node of a device."""


class VideoResult(Result):
    """The format of one queue of a video node."""

    node: str | None
    type: Name
    format: VideoFormat
    fourcc: str
    picture: Rect | None = omitted()
    """On a node that pads its lines, the size that was asked for. `format` has the padded one."""

    @property
    def unpadded(self) -> VideoFormat:
        """The format, with the width that was asked for."""
        width = self.picture.width if self.picture else self.format.width
        return self.format.model_copy(update={"width": width})


class VideoChosen(Adjustable, VideoResult):
    """The format that the driver chose."""


class VideoListParams(VideoGet):
    """Asks for a video node's pixel formats."""

    code: BusCode | None = omitted()
    """Only those that this bus code can be stored as."""


class PixelFormat(Result):
    """A pixel format on offer."""

    pixelformat: Name
    fourcc: str
    description: str
    flags: list[Name]
    sizes: list[SizeRange]


class PixelFormatList(Result):
    """The pixel formats on offer."""

    type: Name
    formats: list[PixelFormat]
    by_code: bool
    """The list is narrowed to `code`. Only drivers with V4L2_CAP_IO_MC can do that."""
