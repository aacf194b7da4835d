"""Cameras' names. An id is a chip and its places, as in imx219@fe801000.csi/0010/unicam.0.

The places are the device's location, the chip's address, the pads that its picture passes up to
the first that is not on a bus, and its path in the firmware. None has a bus number.
A chip with any of its places means that camera too, so a name is just a short id.
"""

import re
from collections.abc import Collection, Sequence

from mediad.text.typography import plain

_ON_A_BUS = re.compile(r"[ .](?:\d+-([0-9a-f]{4})\b|spi\d+\.(\d+))")
# Rockchip's kernels put the module's number and facing first. CCS calls its first part so.
_NOT_THE_CHIP = re.compile(r"^m\d\d_[bf]_| pixel[ _]array")
_LONGEST_PLACE = 64
_OF_A_WEBCAM = re.compile(r"(?:Camera|Input) \d+")  # UVC's terminals.


def is_on_a_bus(entity: str) -> bool:
    return bool(_ON_A_BUS.search(entity))


def is_of_a_webcam(entity: str) -> bool:
    return bool(_OF_A_WEBCAM.fullmatch(entity))


def id_of(entity: str, model: str, location: str, pads: Sequence[tuple[str, int]]) -> str:
    """Return the id of the camera at an entity. `model` and `location` are its device's."""
    if is_of_a_webcam(entity):
        return f"{_word(model.partition(':')[0]) or 'webcam'}@{_word(location)}"
    chip = _word(_ON_A_BUS.sub("", _NOT_THE_CHIP.sub("", entity))) or "camera"
    address = [x[1] or x[2] for x in _ON_A_BUS.finditer(entity)][:1]
    passed = (_word(_ON_A_BUS.sub(r"-\1\2", name)) + f".{pad}" for name, pad in pads)
    return f"{chip}@{'/'.join([_word(location), *address, *passed])}"


def with_place(id_: str, place: str | None) -> str:
    """Add a place, if there is one. An id must fit a request, so a long one loses its start."""
    return f"{id_}/{_word(place)[-_LONGEST_PLACE:]}" if place else id_


def means(selector: str, id_: str | None) -> bool:
    (chip, places), (its_chip, its_places) = _parts(plain(selector).lower()), _parts(id_ or "")
    is_chip = f"{its_chip}_".startswith(f"{chip}_")  # An imx708_wide is an imx708 too.
    return bool(id_) and is_chip and {*places} <= {*its_places}


def name_among(id_: str, ids: Collection[str]) -> str:
    """Return a camera's chip, with those of its places that tell it from the others."""
    (name, places), separator = _parts(id_), "@"
    for place in places:
        alike = [x for x in ids if means(name, x)]
        if not all(means(longer := name + separator + place, x) for x in alike):
            name, separator = longer, "/"
    return name


def _parts(text: str) -> tuple[str, list[str]]:
    chip, _, places = text.partition("@")
    return chip, places.split("/") if places else []


def _word(text: str) -> str:
    """Make a name that needs no quotes in a shell."""
    return "_".join(re.findall(r"[\w.-]+", text.lower(), re.ASCII))
