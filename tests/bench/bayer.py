"""The order of the colours in raw pictures, as bus codes and pixel formats name it."""

import re

# 8 bits, 10 bits, 10 packed, 12 bits, 12 packed and 16 bits.
FOURCCS = {
    "BGGR": ("BA81", "BG10", "pBAA", "BG12", "pBCC", "BYR2"),
    "GBRG": ("GBRG", "GB10", "pGAA", "GB12", "pGCC", "GB16"),
    "GRBG": ("GRBG", "BA10", "pgAA", "BA12", "pgCC", "GR16"),
    "RGGB": ("RGGB", "RG10", "pRAA", "RG12", "pRCC", "RG16"),
}


def of_code(code: str) -> str | None:
    found = re.match(r"S([RGB]{4})\d", code)
    return found and found[1]


def of_fourcc(fourcc: str) -> str | None:
    return next((order for order, fourccs in FOURCCS.items() if fourcc in fourccs), None)


def shifted(order: str, across: bool, down: bool) -> str:
    """Return the order after a flip, or after dropping an odd number of columns or rows."""
    return "".join(order[place ^ across ^ 2 * down] for place in range(4))


def in_any_order(fourcc: str) -> tuple[str, ...]:
    """Return a pixel format and those that differ from it only in their order."""
    return next((x for x in zip(*FOURCCS.values(), strict=True) if fourcc in x), (fourcc,))
