"""Text files as editors save them."""

import codecs
import re

from mediad.text.typography import straight

# UTF-32 first: its little-endian mark starts with UTF-16's.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_KEPT_OR_TYPESET = r"""(?x)
    (?P<kept> \#.* | "{3}(?:\\[\s\S]|[^\\])*?(?:"{3,5}|\\?\Z) | '{3}[\s\S]*?(?:'{3,5}|\Z)
    | "(?:\\.|[^\\"\n])*+"? | '[^'\n]*+'? )
    | [\u201c-\u201e][^\u201c-\u201e\u2033"\n]*+.? | \u2018[^\u2019'\n]*+.? | [^\0-\x7f]"""


def decode_file(content: bytes, errors: str = "strict") -> str:
    """Decode a text file as editors save it, with "\\n" for every kind of line end.

    Raises ValueError, naming the line, for bytes that are not text in the file's encoding.
    """
    encoding = _encoding_of(content)
    try:
        text = content.decode(encoding, errors)
    except UnicodeDecodeError as error:
        line = error.object[: error.start].decode(error.encoding, "replace").count("\n") + 1
        raise ValueError(
            f"line {line} is not valid {error.encoding.upper()}; save the file as UTF-8"
        ) from None
    return text.lstrip("\ufeff").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def decode_document(content: bytes) -> str:
    """Decode JSON or TOML, less the typesetting that it has outside of its strings and comments."""
    text = decode_file(content)
    if text.isascii():
        return text
    return re.sub(_KEPT_OR_TYPESET, lambda found: found["kept"] or straight(found[0]), text)


def _encoding_of(content: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    # Our formats are mostly ASCII, so unmarked UTF-16 has a NUL in every other byte.
    head = content[:256]
    if head[1::2].count(0) > len(head) // 4:
        return "utf-16-le"
    if head[0::2].count(0) > len(head) // 4:
        return "utf-16-be"
    return "utf-8"
