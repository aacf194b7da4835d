"""The format on a sub-device's pad, and the codes and sizes on offer there."""

from typing import Annotated, Self

from mediad.model.addressing import Adjustable, InState, OnDevice, OnStream, Setting, StreamParams
from mediad.model.base import U32, Model, Result, named, named_flags, omitted
from mediad.model.notations import from_text
from mediad.text import read, vocabularies, write
from mediad.text.names import Name

BusCode = Annotated[Name, named(vocabularies.BUS_CODES)]

COLORIMETRY = ("colorspace", "ycbcr_enc", "quantization", "xfer_func")


class Image(Result):
    """What a pad's format and a video node's have in common."""

    width: int
    height: int
    field: Name
    colorspace: Name
    ycbcr_enc: Name
    quantization: Name
    xfer_func: Name

    def but(self, **fields: object) -> Self:
        """Return a copy in which some fields differ."""
        return self.model_copy(update=fields)


class Format(Image):
    """The format on a pad."""

    code: Name

    def __str__(self) -> str:
        return f"{write.constant(self.code)}/{write.size(vars(self))}"

    def as_change(self) -> "FormatChange":
        """Return the change that asks for exactly this format."""
        return FormatChange.model_validate(self.model_dump())


class ImageChange(Model):
    """The fields that a change to a pad's format and one to a video node's have in common."""

    width: U32 | None = omitted()
    height: U32 | None = omitted()
    field: Annotated[Name, named(vocabularies.FIELDS)] | None = omitted()
    colorspace: Annotated[Name, named(vocabularies.COLORSPACES)] | None = omitted()
    ycbcr_enc: Annotated[Name, named(vocabularies.YCBCR_ENCODINGS)] | None = omitted()
    quantization: Annotated[Name, named(vocabularies.QUANTIZATIONS)] | None = omitted()
    xfer_func: Annotated[Name, named(vocabularies.TRANSFER_FUNCTIONS)] | None = omitted()


class FormatChange(ImageChange):
    """Part of a pad's format. Fields that are left out keep their value."""

    code: BusCode | None = omitted()
    flags: Annotated[list[Name], named_flags(vocabularies.FORMAT_FLAGS)] | None = omitted()
    """Left out, `set_csc` is used where a source pad needs it to take the colorimetry."""

    _from_text = from_text(read.image)


class FormatSetting(Setting, InState, OnStream):
    """Sets the format on a pad."""

    format: FormatChange


class FormatSet(FormatSetting, OnDevice):
    """Sets the format on a pad of a device."""


class FormatResult(Result):
    """The format on a pad."""

    format: Format


class FormatChosen(Adjustable, FormatResult):
    """The format that the driver chose."""


class Code(Result):
    """A bus code on offer."""

    code: Name
    flags: list[Name]
    """The colorimetry attributes that can be asked for with this code."""


class CodeList(Result):
    """The bus codes on offer on a pad."""

    codes: list[Code]


class SizesParams(StreamParams):
    """Asks for a pad's sizes."""

    code: BusCode | None = omitted()
    """Defaults to the pad's current code."""


class SizeRange(Result):
    """A range of frame sizes. For a discrete size the minimum is the maximum."""

    min_width: int
    max_width: int
    min_height: int
    max_height: int

    def __str__(self) -> str:
        least, most = f"{self.min_width}x{self.min_height}", f"{self.max_width}x{self.max_height}"
        return most if least == most else f"{least} to {most}"


class SizeList(Result):
    """The sizes on offer for a bus code."""

    code: Name
    sizes: list[SizeRange]
