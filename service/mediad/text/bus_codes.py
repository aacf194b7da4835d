"""The names of media bus codes. They stand apart, as mediad-ctl needs no other constants."""

from collections.abc import Mapping

from mediad.text.names import Name, Vocabulary
from mediad.text.spelling import code_word
from mediad.uapi.bus_formats import MEDIA_BUS_FMT

_STAND_INS = 0xFFFF0000
_BAYER_ORDERS = ("SBGGR", "SGBRG", "SGRBG", "SRGGB")
_SHORT_NAMES = {
    **{f"Y{depth}": f"Y{depth}_1X{depth}" for depth in (8, 10, 12, 16)},
    **{f"{o}{depth}": f"{o}{depth}_1X{depth}" for o in _BAYER_ORDERS for depth in (8, 10, 12)},
    **{f"{order}10_DPCM8": f"{order}10_DPCM8_1X8" for order in _BAYER_ORDERS},
    **{f"{o}{x}": f"{o}8_{x or '1X16'}" for o in ("YUYV", "UYVY") for x in ("", "1_5X8", "2X8")},
    "VUY24": "VUY8_1X24",
    "AYUV32": "AYUV8_1X32",
    "RBG24": "RBG888_1X24",
    "RGB32": "RGB888_1X32_PADHI",
    "ARGB32": "ARGB8888_1X32",
}
"""media-ctl takes these too."""


class _BusCodes(Vocabulary):
    """Mainline's codes, and the names of vendors' codes that this process has been told of."""

    def admit(self, name: str) -> int:
        """Know a vendor's name from now on. Its number depends on the kernel, so one stands in."""
        if name not in self._numbers:
            number = _STAND_INS + len(self._numbers)
            self._numbers[name], self._names[number] = number, name
        return self._numbers[name]

    @property
    def names(self) -> list[str]:
        return [name for number, name in self._names.items() if number < _STAND_INS]

    def _parse(self, text: str) -> int:
        try:
            return super()._parse(text)
        except ValueError as error:
            advice = "for a vendor's code, give its number, such as 0x2100, or a bus_codes habit"
            raise ValueError(f"{error} ({advice})") from None


BUS_CODES = _BusCodes(
    "media bus code",
    MEDIA_BUS_FMT,
    lower_case=False,
    aliases=_SHORT_NAMES | {f"V4L2_MBUS_FMT_{x}": x for x in MEDIA_BUS_FMT.__members__},
)


class KernelCodes:
    """The bus codes of one kernel: mainline's, under its vendor's own `numbers` by name."""

    def __init__(self, numbers: Mapping[str, int]) -> None:
        self._numbers = dict(numbers)
        self._names = {number: name for name, number in numbers.items()}

    def name(self, number: int) -> Name:
        return self._names.get(number) or BUS_CODES.name(number)

    def number(self, code: Name) -> int:
        return self._numbers.get(str(code)) or BUS_CODES.number(code)


def known_to_media_ctl() -> list[str]:
    """Return what --known-mbus-fmts lists, in its order."""
    return [x.name for x in MEDIA_BUS_FMT if code_word(x.name) == x.name != "FIXED"]
