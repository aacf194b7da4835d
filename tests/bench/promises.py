"""How a witnessed picture falls short of a wish, of its plan, or of another picture."""

from collections.abc import Iterator

from tests.bench import bayer
from tests.bench.board import Chip, Rect
from tests.bench.picture import Picture

RATE, SHAPE = 0.01, 0.02
NEARLY_IN_SHAPE = 0.015
"""Of a region that is no further from the output's shape, all may be shown."""
FEW_PIXELS = 4
"""The IMX296 rounds a crop by this much."""


def broken(wish: dict, planned: dict, picture: Picture, chip: Chip | None) -> Iterator[str]:
    """Yield each way in which a picture is not what was asked for, or what the plan said."""
    yield from picture.faults
    output, node = wish.get("output", {}), picture.format
    if "width" in output and picture.size != (output["width"], output["height"]):
        yield f"the size is {picture.size}"
    if output.get("pixelformat", node.fourcc) != node.fourcc:
        yield f"the pixel format is {node.fourcc}"
    if not has_size(picture, planned["output"]):
        yield f"the plan's output is {planned['output']}, but the node has {node}"
    if "fps" in wish and not same_rate(wish["fps"], picture.fps or planned["fps"]):
        yield f"the rate is {picture.fps or planned['fps']}"
    if picture.fps and not same_rate(planned["fps"], picture.fps):
        yield f"the plan's rate is {planned['fps']}, but it is {picture.fps:.2f}"
    if "rotate" in wish or "mirror" in wish:
        turned = wish.get("rotate") == 180
        flips = tuple(a != b for a, b in zip(picture.flips, picture.later_flips, strict=True))
        if flips != (turned != wish.get("mirror", False), turned):
            yield f"the flips are {flips}"
    yield from distorted(wish, picture, chip)
    if picture.view:
        yield from _misframed(wish, planned, picture, chip)


def distorted(wish: dict, picture: Picture, chip: Chip | None) -> Iterator[str]:
    if not picture.view or wish.get("fit") == "stretch":
        return
    stretches = [picture.stretch()]
    if chip and chip.stretches:  # The plan may take the sensor's pixels for square, or mend them.
        stretches.append(picture.zoom[0] / picture.zoom[1])
    if min(abs(x - 1) for x in stretches) > SHAPE:
        yield f"it is {picture.stretch():.3f} times too wide"


def _misframed(wish: dict, planned: dict, picture: Picture, chip: Chip | None) -> Iterator[str]:
    if chip and not shows(picture, planned.get("view"), chip):
        yield f"the plan's view is {planned.get('view')}, but it is {_rounded(picture.view)}"
    if "region" in wish:
        wanted = whole = Rect(**wish["region"])
        if "width" in wish.get("output", {}) and wish.get("fit") != "stretch":
            wanted = _cut_to_shape(wanted, *picture.size)
        spare = whole.width * whole.height / (wanted.width * wanted.height) - 1
        allowed = (wanted, whole) if spare <= NEARLY_IN_SHAPE else (wanted,)
        if not any(shows(picture, x._asdict(), chip) for x in allowed):
            yield f"the view is {_rounded(picture.view)}, and not {_rounded(wanted)}"


def differences(one: Picture, other: Picture) -> Iterator[str]:
    """Yield how two pictures differ, their flips aside."""
    same_kind = one.format.fourcc in bayer.in_any_order(other.format.fourcc)
    if not same_kind or one.format._replace(fourcc="") != other.format._replace(fourcc=""):
        yield f"{one.format} became {other.format}"
    if one.size != other.size:
        yield f"the size {one.size} became {other.size}"
    if one.view and not shows(one, other.view._asdict()):
        yield f"the view {_rounded(one.view)} became {_rounded(other.view)}"
    if one.fps and not same_rate(one.fps, other.fps):
        yield f"the rate {one.fps:.2f} became {other.fps:.2f}"


def has_size(picture: Picture, output: dict) -> bool:
    """Tell whether a node has a size, with its padding or without."""
    return (output["width"], output["height"]) in (picture.size, picture.format[:2])


def shows(picture: Picture, view: dict | None, chip: Chip | None = None) -> bool:
    """Tell whether a picture has a view, to a few of the pixels in which it was cropped."""
    slack = FEW_PIXELS * picture.grain + (chip.slack if chip else 0)
    return bool(view) and all(abs(view[x] - y) <= slack for x, y in picture.view._asdict().items())


def same_rate(one: float | None, other: float | None) -> bool:
    return bool(one and other) and abs(other / one - 1) <= RATE


def _cut_to_shape(rect: Rect, width: int, height: int) -> Rect:
    scale = min(rect.width / width, rect.height / height)
    spare = rect.width - scale * width, rect.height - scale * height
    return Rect(rect.left + spare[0] / 2, rect.top + spare[1] / 2, scale * width, scale * height)


def _rounded(rect: Rect) -> str:
    return "{:.0f},{:.0f}/{:.0f}x{:.0f}".format(*rect)
