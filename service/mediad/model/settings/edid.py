"""The EDID with which a receiver tells its source what to send."""

from typing import Annotated

from pydantic import AfterValidator, Field, ValidationInfo

from mediad.model.addressing import Adjustable, OnDevice, Setting
from mediad.model.base import Result
from mediad.model.settings.signals import OnReceiver

BLOCK_SIZE = 128
MAX_BLOCKS = 256

FROM_DEVICE = {"from_device": True}
"""A validation context for configs that were read from a device, whose EDID may be anything."""

_HEADER = bytes.fromhex("00ffffffffffff00")
_EXTENSION_COUNT = 126
# HDMI 2.1 overrides that count in the first data block of the first CTA extension.
_CTA_TAG, _OVERRIDE_BLOCK = 0x02, b"\xe2\x78"


def check_edid(edid: bytes) -> None:
    """Raise ValueError unless `edid` is empty or has a sound length, header and checksums."""
    if not edid:
        return
    blocks, rest = divmod(len(edid), BLOCK_SIZE)
    if rest or blocks > MAX_BLOCKS:
        raise ValueError(
            f"an EDID is 1 to {MAX_BLOCKS} blocks of {BLOCK_SIZE} bytes, "
            f"but this has {len(edid)} bytes"
        )
    if not edid.startswith(_HEADER):
        raise ValueError(f"an EDID starts with {_HEADER.hex(' ')}, not {edid[:8].hex(' ')}")
    for index in range(blocks):
        block = edid[index * BLOCK_SIZE : (index + 1) * BLOCK_SIZE]
        if sum(block) % 256:
            raise ValueError(
                f"the checksum of EDID block {index} is {block[-1]:#04x}, "
                f"but its content needs {-sum(block[:-1]) % 256:#04x}"
            )
    if blocks != (announced := 1 + _extensions(edid)):
        raise ValueError(f"the EDID announces {announced} blocks, but has {blocks}")


def _extensions(edid: bytes) -> int:
    first = edid[BLOCK_SIZE : 2 * BLOCK_SIZE]
    overridden = bool(first) and first[0] == _CTA_TAG and first[4:6] == _OVERRIDE_BLOCK
    return first[6] if overridden else edid[_EXTENSION_COUNT]


def _canonical(text: str, info: ValidationInfo) -> str:
    try:
        edid = bytes.fromhex(text)
    except ValueError:
        raise ValueError("an EDID is given as pairs of hex digits") from None
    if info.context != FROM_DEVICE:
        check_edid(edid)
    return edid.hex()


class EdidSetting(Setting, OnReceiver):
    """Loads or clears a receiver's EDID."""

    edid: Annotated[str, Field(strict=True), AfterValidator(_canonical)]
    """In hex, with any white space. Empty clears it, which unplugs the source."""


class EdidSet(EdidSetting, OnDevice):
    """Loads or clears the EDID of a receiver on a device."""


class Edid(Result):
    """An EDID."""

    edid: str
    """In hex; empty if none is loaded."""
    blocks: int


class EdidChosen(Adjustable, Edid):
    """The EDID as the driver stored it."""
