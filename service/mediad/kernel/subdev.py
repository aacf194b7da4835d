"""A sub-device node: the formats, selections and intervals on its pads."""

import errno
from collections.abc import Iterable

from mediad.kernel.node import ABSENT, Explanation
from mediad.kernel.structs import (
    fraction,
    image_fields,
    pack_fraction,
    patch_image,
    rectangle,
    remembered,
)
from mediad.kernel.subdev_lists import SubdevLists
from mediad.model.errors import Rejected, Unsupported
from mediad.model.settings.formats import Format, FormatChange
from mediad.model.settings.intervals import Fraction
from mediad.model.settings.selections import Rect, Selection
from mediad.text import vocabularies as names
from mediad.text.names import Name
from mediad.uapi import subdev as uapi
from mediad.uapi.common import v4l2_rect
from mediad.uapi.subdev import V4L2_SUBDEV_FORMAT, VIDIOC_SUBDEV

_WHOLE = frozenset(Format.model_fields)
_NO_WIDTH = 0xFFFFFFFF


class Subdev(SubdevLists):
    """One state of a sub-device: the device's ACTIVE state, or the TRY state of this open file."""

    def find_format(self, pad: int, stream: int = 0) -> Format | None:
        """Like `get_format`, but None where the pad has no format."""
        query = uapi.v4l2_subdev_format(self.which, pad, stream=self._checked(pad, stream))
        absent = self.ioctl(VIDIOC_SUBDEV.G_FMT, query, pad=pad, expect=ABSENT)
        return None if absent else self._format(query.format)

    def leaves_unanswered(self) -> bool:
        """Whether G_FMT succeeds and fills nothing in, as a TRY on Rockchip's own ISP does."""
        query = uapi.v4l2_subdev_format(self.which, 0)
        query.format.width = _NO_WIDTH
        absent = self.ioctl(VIDIOC_SUBDEV.G_FMT, query, pad=0, expect=ABSENT)
        return not absent and query.format.width == _NO_WIDTH

    def get_format(self, pad: int, stream: int = 0) -> Format:
        return self._format(self._query_format(pad, stream).format)

    def set_format(self, pad: int, stream: int, change: FormatChange) -> Format:
        """Set the fields that `change` gives, and return what the driver made of it."""
        is_whole = self.which == V4L2_SUBDEV_FORMAT.TRY and change.model_dump().keys() >= _WHOLE
        blank = uapi.v4l2_subdev_format(self.which, pad, stream=self._checked(pad, stream))
        query = blank if is_whole else self._query_format(pad, stream)
        patch_image(query.format, change)
        if change.code is not None:
            query.format.code = self.bus_codes.number(change.code)
        query.format.flags = names.FORMAT_FLAGS.mask(change.flags or ())
        real = self._format_at_risk(pad, stream)
        self.ioctl(VIDIOC_SUBDEV.S_FMT, query, pad=pad)
        is_other = real and real.format.code != query.format.code
        # A change that ACTIVE state shows is left for the caller's guard to see, and to remember.
        if real and is_other and bytes(self._format_at_risk(pad, stream) or real) == bytes(real):
            real.which = V4L2_SUBDEV_FORMAT.TRY
            with Subdev(self.system, self._found, self.entity, V4L2_SUBDEV_FORMAT.TRY) as spare:
                spare.ioctl(VIDIOC_SUBDEV.S_FMT, real, expect=ABSENT)
        return self._format(query.format)

    def find_selection(self, pad: int, stream: int, target: Name) -> Rect | None:
        """Like `get_selection`, but None where the pad has no such rectangle."""
        code, rect = self._query_selection(pad, stream, target)
        return None if code else rect

    def get_selection(self, pad: int, stream: int, target: Name) -> Rect:
        code, rect = self._query_selection(pad, stream, target)
        if code:
            has = ", ".join(str(found.target) for found in self.selections(pad, stream)) or "none"
            why = f"there is no {target} rectangle; this pad has {has}"
            self._fail(VIDIOC_SUBDEV.G_SELECTION, code, (Unsupported, why), pad, stream)
        return rect

    def selections(
        self, pad: int, stream: int = 0, targets: Iterable[Name] | None = None
    ) -> list[Selection]:
        """Find out which rectangles a pad has. The kernel has no enumeration for that."""
        found = []
        for target in targets or names.SELECTION_TARGETS.names:
            code, rect = self._query_selection(pad, stream, target)
            if not code:
                found.append(Selection(target=target, rect=rect))
            elif code == errno.ENOTTY:
                break
        if not found:
            self._require_route(pad, stream)
        return found

    def set_selection(
        self, pad: int, stream: int, target: Name, rect: Rect, flags: list[Name]
    ) -> Rect:
        query = self._selection(pad, stream, target)
        query.flags = names.SELECTION_FLAGS.mask(flags)
        query.r = v4l2_rect(rect.left, rect.top, rect.width, rect.height)
        refusals = selection_refusals(target, rect)
        code = self.ioctl(VIDIOC_SUBDEV.S_SELECTION, query, pad=pad, expect=refusals)
        if code == errno.ENOTTY and target == "crop" and not flags:
            crop = uapi.v4l2_subdev_crop(self.which, pad, query.r, stream)
            self.ioctl(VIDIOC_SUBDEV.S_CROP, crop, pad=pad)
            return rectangle(crop.rect)
        if code:
            raise self.failure(VIDIOC_SUBDEV.S_SELECTION, code, refusals[code], pad=pad)
        return rectangle(query.r)

    def find_interval(self, pad: int, stream: int = 0) -> Fraction | None:
        """Like `get_interval`, but None where the pad has no interval."""
        if not self.reaches_intervals():
            return None
        query = self._interval(pad, stream)
        absent = self.ioctl(VIDIOC_SUBDEV.G_FRAME_INTERVAL, query, pad=pad, expect=ABSENT)
        return None if absent else fraction(query.interval)

    def get_interval(self, pad: int, stream: int = 0) -> Fraction:
        query = self._interval(pad, stream)
        if code := self.ioctl(VIDIOC_SUBDEV.G_FRAME_INTERVAL, query, pad=pad, expect=ABSENT):
            why = "there is no frame interval here; raw sensors use the vertical_blanking control"
            if self.which == V4L2_SUBDEV_FORMAT.TRY:
                why = "there is no frame interval to try here; most drivers have only a real one"
            self._fail(VIDIOC_SUBDEV.G_FRAME_INTERVAL, code, (Unsupported, why), pad, stream)
        return fraction(query.interval)

    def set_interval(self, pad: int, stream: int, interval: Fraction) -> Fraction:
        query = self._interval(pad, stream)
        query.interval = pack_fraction(interval)
        self.ioctl(VIDIOC_SUBDEV.S_FRAME_INTERVAL, query, pad=pad)
        return fraction(query.interval)

    def reaches_intervals(self) -> bool:
        return self.which == V4L2_SUBDEV_FORMAT.ACTIVE or self._is_granted("interval_uses_which")

    def _format_at_risk(self, pad: int, stream: int) -> uapi.v4l2_subdev_format | None:
        """The imx335 keeps a tried code, and does not show it. Trying the real one mends that."""
        is_sensor = self.entity.function == "cam_sensor" and not stream
        if not (is_sensor and self.which == V4L2_SUBDEV_FORMAT.TRY):
            return None
        real = uapi.v4l2_subdev_format(V4L2_SUBDEV_FORMAT.ACTIVE, pad)
        return None if self.ioctl(VIDIOC_SUBDEV.G_FMT, real, expect=ABSENT) else real

    def _format(self, raw: uapi.v4l2_mbus_framefmt) -> Format:
        found, code = _mainline_format(raw), self.bus_codes.name(raw.code)
        return found if found.code == code else found.model_copy(update={"code": code})

    def _query_format(self, pad: int, stream: int) -> uapi.v4l2_subdev_format:
        query = uapi.v4l2_subdev_format(self.which, pad, stream=self._checked(pad, stream))
        if code := self.ioctl(VIDIOC_SUBDEV.G_FMT, query, pad=pad, expect=ABSENT):
            why = "the driver has no format on this pad"
            self._fail(VIDIOC_SUBDEV.G_FMT, code, (Unsupported, why), pad, stream)
        query.pad = pad  # NXP's mxc-mipi-csi2 leaves the sensor's pad here, and S_FMT may follow.
        return query

    def _selection(self, pad: int, stream: int, target: Name) -> uapi.v4l2_subdev_selection:
        number = names.SELECTION_TARGETS.number(target)
        return uapi.v4l2_subdev_selection(
            self.which, pad, number, stream=self._checked(pad, stream)
        )

    def _query_selection(self, pad: int, stream: int, target: Name) -> tuple[int, Rect]:
        query = self._selection(pad, stream, target)
        code = self.ioctl(VIDIOC_SUBDEV.G_SELECTION, query, pad=pad, expect=ABSENT)
        if code == errno.ENOTTY and target == "crop":  # Older than selections.
            crop = uapi.v4l2_subdev_crop(self.which, pad, stream=stream)
            code = self.ioctl(VIDIOC_SUBDEV.G_CROP, crop, pad=pad, expect=ABSENT)
            return code, rectangle(crop.rect)
        return code, rectangle(query.r)

    def _interval(self, pad: int, stream: int) -> uapi.v4l2_subdev_frame_interval:
        if not self.reaches_intervals():
            why = "this kernel would make a tried interval real; trying one needs Linux 6.8"
            raise self.refusal(Unsupported, why, pad=pad)
        return uapi.v4l2_subdev_frame_interval(
            pad, stream=self._checked(pad, stream), which=self.which
        )


def selection_refusals(target: Name, rect: Rect) -> dict[int, Explanation]:
    return {
        errno.ENOTTY: (Unsupported, f"the driver does not let {target} be set this way"),
        errno.EINVAL: (Rejected, f"the driver refuses {rect} as {target}, or it cannot be set"),
        errno.ERANGE: (Rejected, f"no rectangle near {rect} meets the flags; relax them"),
    }


@remembered
def _mainline_format(raw: uapi.v4l2_mbus_framefmt) -> Format:
    return Format(code=names.BUS_CODES.name(raw.code), **image_fields(raw))
