"""EDIDs as they are kept in files. Standard library only, for the command line's sake."""

import re

from mediad.text.encoding import decode_file
from mediad.text.quoting import quoted

_HEADER = bytes.fromhex("00ffffffffffff00")
_COMMENT = re.compile(r"(?:#|//).*|/\*[\s\S]*?(?:\*/|\Z)")
_OFFSETS = re.compile(r"\s*0{6,8}:? +(?:00 ?ff|ff00)", re.IGNORECASE)
_END_OF_HEX = re.compile(r"^-{8,}$", re.MULTILINE)  # After it, edid-decode explains the bytes.
_HEX = re.compile(r"(?:0x)?((?:[0-9a-f]{2})+)", re.IGNORECASE)


def read_edid(content: bytes) -> bytes:
    """Return the EDID in a file that is binary, hex, a C array or the output of edid-decode.

    Raises ValueError, naming the line. Whether the EDID itself is sound is not checked.
    """
    if content.startswith(_HEADER[:4]):
        return content
    text = decode_file(content, errors="replace")  # Comments may be in any code page.
    if "\0" in text and "\ufffd" in text:
        raise ValueError(f"it is neither hex nor starts with {_HEADER.hex(' ')}")
    if _OFFSETS.match(text):
        raise ValueError("this hex dump has offsets; give the binary file, or what `xxd -p` prints")
    edid = bytearray()
    for number, line in enumerate(_data_in(text).split("\n"), 1):
        for word in [] if line.rstrip().endswith(":") else line.replace(",", " ").split():
            if not (found := _HEX.fullmatch(word)):
                raise ValueError(f"line {number}: {quoted(word[:20])} is not pairs of hex digits")
            edid += bytes.fromhex(found[1])
    return bytes(edid)


def _data_in(text: str) -> str:
    """Remove comments, and what is around a C array, but leave each line at its number."""
    text = _COMMENT.sub(lambda comment: _line_ends(comment[0]), _END_OF_HEX.split(text)[0])
    declaration, brace, rest = text.partition("{")
    return _line_ends(declaration) + rest.partition("}")[0] if brace else text


def _line_ends(text: str) -> str:
    return " " + "\n" * text.count("\n")
