"""The EDID with which a receiver tells its source what to send."""

from typing import Annotated

from pydantic import AfterValidator, Field, ValidationInfo

from mediad.model.addressing import Adjustable, OnDevice, Setting
from mediad.model.base import Flag, Result, omitted
from mediad.model.settings.signals import OnReceiver
from mediad.text.edid import BLOCK_SIZE as BLOCK_SIZE
from mediad.text.edid import MAX_BLOCKS as MAX_BLOCKS
from mediad.text.edid import check_edid, read_edid, with_checksums
from mediad.text.edid_modes import modes
from mediad.text.quoting import quoted, suggestion
from mediad.text.ready_edids import NAMES, ready_made

FROM_DEVICE = {"from_device": True}
"""A validation context for configs that were read from a device, whose EDID may be anything."""

_LONGEST_TEXT = 8 * MAX_BLOCKS * BLOCK_SIZE


def _canonical(text: str, info: ValidationInfo) -> str:
    if info.context == FROM_DEVICE or not text.strip():
        return bytes.fromhex(text).hex()
    if len(text) > _LONGEST_TEXT:
        raise ValueError(f"an EDID is at most {MAX_BLOCKS} blocks, and this text is far longer")
    try:
        edid = ready_made(text) or read_edid(text.encode(errors="replace"))
    except ValueError:
        if len(text) > 40:
            raise
        hint = suggestion(text, NAMES)
        raise ValueError(
            f"{quoted(text)} is neither pairs of hex digits nor a name; {hint}"
        ) from None
    edid = with_checksums(edid) if info.data.get("fix_checksums") else edid
    check_edid(edid)
    return edid.hex()


EdidText = Annotated[str, Field(strict=True), AfterValidator(_canonical)]


class OnEdid(OnReceiver):
    """Names a receiver, and says how to take its EDID."""

    fix_checksums: Flag = omitted(False)
    """Mend the last byte of each block, where a wrong one would be refused."""


class EdidSetting(Setting, OnEdid):
    """Loads or clears a receiver's EDID."""

    edid: EdidText
    """In hex or a hex dump, or a name from `edid.list`. Empty clears it, unplugging the source."""


class EdidSet(EdidSetting, OnDevice):
    """Loads or clears the EDID of a receiver on a device."""


class Edid(Result):
    """An EDID."""

    edid: str
    """In hex; empty if none is loaded."""
    blocks: int
    modes: list[str] = Field(
        default_factory=lambda data: modes(bytes.fromhex(data["edid"])),
        exclude_if=lambda found: not found,
    )
    """What it offers, such as `1920x1080p60`, with the preferred one first. Left out if none."""


class EdidChosen(Adjustable, Edid):
    """The EDID as the driver stored it."""


class ReadyEdid(Edid):
    """A ready-made EDID."""

    name: str
    description: str


class EdidList(Result):
    """The EDIDs that can be loaded by name."""

    edids: list[ReadyEdid]
