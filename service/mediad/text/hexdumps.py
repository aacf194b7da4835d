"""Bytes as tools print them: in plain hex, in a program's source, or in rows after offsets."""

import re

from mediad.text.quoting import quoted

_COMMENT = re.compile(r"(?:#|//).*|/\*[\s\S]*?(?:\*/|\Z)")
_COLOUR_OR_QUOTATION = re.compile(r"\x1b\[[0-9;]{0,20}m|^>[> ]*", re.MULTILINE)
_PAIRS = re.compile(r"(?:0x)?((?:[0-9a-f]{2})+)|0x([0-9a-f])", re.IGNORECASE)
_ROW = re.compile(r"\s*(?:0x)?([0-9a-f]{2,8}):?(?:\s+|$)(.*)", re.IGNORECASE)
_STRING = re.compile(r"""(["'])((?:\\x|[0-9a-fA-F\s])*+)\1|.""")
_GROUP = re.compile(r"(?:[0-9a-fA-F]{2}|XX)+")  # i2cdump has XX for a byte that it could not read.


class NotHex(ValueError):
    """The text goes on with something else. `before` is what had been read."""

    def __init__(self, line: int, word: str, before: bytearray) -> None:
        super().__init__(f"line {line}: {quoted(word[:20])} is not pairs of hex digits")
        self.before = bytes(before)


def read_hex(text: str, start: bytes, most: int) -> bytes:
    """Read data that is known to begin with `start`, which tells it from the text around it.

    Raises ValueError, naming the line.
    """
    text = _COLOUR_OR_QUOTATION.sub("", text)
    lines = list(enumerate(text.split("\n"), 1))
    for index, (_, line) in enumerate(lines):
        if (row := _ROW.fullmatch(line)) and not int(row[1], 16):
            for order in (1, -1):  # hexdump, od and xxd -e show little-endian words.
                if _row_bytes(row[2], len(start), order).startswith(start):
                    return _read_rows(lines[index:], order, most)
    lines = list(enumerate(_without_c(text, start).split("\n"), 1))
    starts = (i for i, (_, x) in enumerate(lines) if _digits(x).startswith(start.hex()))
    data = bytearray()
    for number, line in lines[next(starts, 0) :]:
        for word in [] if line.rstrip().endswith(":") else line.replace(",", " ").split():
            if not (found := _PAIRS.fullmatch(word)):
                raise NotHex(number, word, data)
            data += bytes.fromhex(found[1] or f"0{found[2]}")
    return bytes(data)


def _read_rows(lines: list[tuple[int, str]], order: int, most: int) -> bytes:
    """Read what xxd, hexdump, od and i2cdump print. A "*" stands for repeats of the row above."""
    data, last = bytearray(), b""
    width, base, repeats = most, 16, False
    for number, line in lines:
        if line.strip() in ("", "*"):
            repeats |= "*" in line
            continue
        if not (row := _ROW.fullmatch(line)):
            break
        if len(data) == width and row[1].lstrip("0") == f"{width:o}":
            base = 8  # As od counts.
        offset = int(row[1], base) if base == 16 or not row[1].strip("01234567") else -1
        while repeats and last and len(data) < offset <= most:
            data += last
        if offset != len(data):
            raise ValueError(f"line {number}: its offset is not {len(data):#x}; is a row missing?")
        last, repeats = _row_bytes(row[2], width, order), False
        width = width if data else len(last)  # So that no text on the right is taken for hex.
        data += last
    return bytes(data)


def _row_bytes(text: str, width: int, order: int) -> bytes:
    data = b""
    for group in text.split():
        if len(data) >= width or not _GROUP.fullmatch(group):
            break
        data += bytes.fromhex(group.replace("XX", "ff"))[::order]
    return data


def _digits(line: str) -> str:
    return "".join(line.lower().replace("0x", "").replace(",", "").split())


def _without_c(text: str, start: bytes) -> str:
    """Remove comments, and what is around an array or strings. Each line keeps its number."""
    text = _COMMENT.sub(lambda comment: _line_ends(comment[0]), text)
    strings = _STRING.sub(lambda x: f"{x[2]} ".replace("\\x", " ") if x[2] else "", text)
    if _digits(strings).startswith(start.hex()):
        return strings
    declaration, brace, rest = text.partition("{")
    is_array = brace and rest.lstrip()[:2].lower() == "0x"
    return _line_ends(declaration) + rest.partition("}")[0] if is_array else text


def _line_ends(text: str) -> str:
    return " " + "\n" * text.count("\n")
