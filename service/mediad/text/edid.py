"""EDIDs: read from what people keep them in, checked, and mended."""

from mediad.text.encoding import decode_file
from mediad.text.hexdumps import NotHex, read_hex
from mediad.text.typography import straight

BLOCK_SIZE = 128
MAX_BLOCKS = 256
HEADER = bytes.fromhex("00ffffffffffff00")
CTA_TAG = 0x02

_EXTENSION_COUNT = 126
_OVERRIDE_BLOCK = b"\xe2\x78"  # HDMI 2.1 overrides that count in the first CTA data block.


def read_edid(content: bytes) -> bytes:
    """Return the EDID in a file that is binary, or any text that `hexdumps` reads.

    Raises ValueError, naming the line. Whether the EDID itself is sound is not checked.
    """
    if content.startswith(HEADER[:4]):
        return _less_padding(content)
    text = decode_file(content, errors="replace")  # Comments may be in any code page.
    if "\0" in text and "\ufffd" in text:
        raise ValueError(f"it is neither hex nor starts with {HEADER.hex(' ')}")
    try:
        return _less_padding(read_hex(straight(text), HEADER, MAX_BLOCKS * BLOCK_SIZE))
    except NotHex as rest:  # After the bytes, edid-decode and xrandr have more to say.
        if len(edid := _less_padding(rest.before)) != _announced(edid) * BLOCK_SIZE:
            raise
        return edid


def check_edid(edid: bytes) -> None:
    """Raise ValueError unless `edid` has a sound length, header and checksums."""
    count, rest = divmod(len(edid), BLOCK_SIZE)
    if rest or not 0 < count <= MAX_BLOCKS:
        raise ValueError(
            f"an EDID is 1 to {MAX_BLOCKS} blocks of {BLOCK_SIZE} bytes, "
            f"but this has {len(edid)} bytes"
        )
    if not edid.startswith(HEADER):
        raise ValueError(f"an EDID starts with {HEADER.hex(' ')}, not {edid[:8].hex(' ')}")
    for index, block in enumerate(blocks(edid)):
        if sum(block) % 256:
            raise ValueError(
                f"the checksum of EDID block {index} is {block[-1]:#04x}, but its content needs "
                f"{with_checksums(block)[-1]:#04x}; if the rest is right, mend it with "
                "--fix-checksums, or in a file fix_checksums = true"
            )
    if count != _announced(edid):
        raise ValueError(
            f"the EDID announces {_announced(edid)} blocks, but has {count}; if nothing was lost, "
            f"set its byte {_EXTENSION_COUNT} to {count - 1:02x}, and mend the checksum"
        )


def blocks(edid: bytes) -> list[bytes]:
    return [edid[start : start + BLOCK_SIZE] for start in range(0, len(edid), BLOCK_SIZE)]


def with_checksums(edid: bytes) -> bytes:
    """Set each block's last byte so that the block sums to 0."""
    return b"".join(block[:-1] + bytes([-sum(block[:-1]) % 256]) for block in blocks(edid))


def _announced(edid: bytes) -> int:
    first = edid[BLOCK_SIZE : 2 * BLOCK_SIZE]
    if len(first) == BLOCK_SIZE and first[0] == CTA_TAG and first[4:6] == _OVERRIDE_BLOCK:
        return 1 + first[6]
    return 1 + sum(edid[_EXTENSION_COUNT : _EXTENSION_COUNT + 1])


def _less_padding(edid: bytes) -> bytes:
    """An EEPROM is read whole: past a short EDID it is blank, or starts over."""
    own, rest = blocks(edid)[: _announced(edid)], blocks(edid)[_announced(edid) :]
    padding = {bytes(BLOCK_SIZE), b"\xff" * BLOCK_SIZE, *own}
    return b"".join(own) if padding.issuperset(rest) else edid
