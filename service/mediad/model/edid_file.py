"""EDIDs as they are kept in files. Standard library only, for the command line's sake."""

import re

from mediad.model.text import decode_file, quoted

_HEADER = bytes.fromhex("00ffffffffffff00")
_COMMENT = re.compile(r"(#|//).*")
_END_OF_HEX = re.compile(r"^-{8,}$", re.MULTILINE)  # After it, edid-decode explains the bytes.
_HEX = re.compile(r"(?:0x)?((?:[0-9a-f]{2})+)", re.IGNORECASE)


def read_edid(content: bytes) -> bytes:
    """Return the EDID in a file that is binary, hex, a C array or the output of edid-decode.

    Raises ValueError, naming the line. Whether the EDID itself is sound is not checked.
    """
    if content.startswith(_HEADER[:4]):
        return content
    try:
        text = decode_file(content)
    except ValueError:
        raise ValueError(f"it is neither hex nor starts with {_HEADER.hex(' ')}") from None
    edid = bytearray()
    for number, line in enumerate(_END_OF_HEX.split(text)[0].split("\n"), 1):
        data = _COMMENT.sub("", line).rpartition("{")[2].partition("}")[0].strip()
        for word in [] if data.endswith(":") else data.replace(",", " ").split():
            if not (found := _HEX.fullmatch(word)):
                raise ValueError(f"line {number}: {quoted(word[:20])} is not pairs of hex digits")
            edid += bytes.fromhex(found[1])
    return bytes(edid)
