"""The codes, sizes and intervals that a sub-device offers. `Subdev` builds on it.

The sensors of Rockchip's kernels index all three lists by one table of modes. So codes repeat, a
size is found only at an index that has its code, and every mode's interval is listed for any mode.
"""

import errno
from collections.abc import Collection

from mediad.kernel.node import ABSENT
from mediad.kernel.structs import fraction
from mediad.kernel.subdev_streams import SubdevStreams
from mediad.model.settings.formats import Code, Format, SizeRange
from mediad.model.settings.intervals import Fraction
from mediad.text import vocabularies as names
from mediad.text.names import Name
from mediad.uapi import subdev as uapi
from mediad.uapi.subdev import VIDIOC_SUBDEV


class SubdevLists(SubdevStreams):
    """The enumerations of one state of a sub-device. Each lists an item once."""

    def codes(self, pad: int, stream: int = 0) -> list[Code]:
        flags = {x.code: x.flags for x in self._list_codes(pad, self._checked(pad, stream))}
        if not flags:
            self._require_route(pad, stream)
        return [
            Code(code=self.bus_codes.name(code), flags=names.BUS_CODE_FLAGS.flag_names(mask))
            for code, mask in flags.items()
        ]

    def sizes(self, pad: int, stream: int, code: Name) -> list[SizeRange]:
        return list(dict.fromkeys(self.sizes_by_mode(pad, stream, code)))

    def sizes_by_mode(self, pad: int, stream: int, code: Name) -> list[SizeRange]:
        """Modes that differ otherwise, as for HDR, repeat their size here."""
        self._checked(pad, stream)
        number, request = self.bus_codes.number(code), VIDIOC_SUBDEV.ENUM_FRAME_SIZE

        def query(index: int) -> uapi.v4l2_subdev_frame_size_enum:
            return uapi.v4l2_subdev_frame_size_enum(
                index, pad, number, which=self.which, stream=stream
            )

        found = list(self.enumerate(request, query, pad=pad))
        later = map(query, self._later_modes(pad, stream, number, len(found)))
        found += [x for x in later if not self.ioctl(request, x, pad=pad, expect=[errno.EINVAL])]
        if not found:
            self._require_route(pad, stream)
        return [SizeRange.model_validate(x, from_attributes=True) for x in found]

    def intervals(self, pad: int, stream: int, mode: Format) -> list[Fraction]:
        """List the intervals on offer for the code and size of `mode`."""
        self._checked(pad, stream)
        wanted = self.bus_codes.number(mode.code), mode.width, mode.height
        by_mode: dict[tuple[int, int, int], list[Fraction]] = {}
        for found in self.enumerate(
            VIDIOC_SUBDEV.ENUM_FRAME_INTERVAL,
            lambda i: uapi.v4l2_subdev_frame_interval_enum(
                i, pad, *wanted, which=self.which, stream=stream
            ),
            pad=pad,
        ):
            its_mode = found.code, found.width, found.height
            by_mode.setdefault(its_mode, []).append(fraction(found.interval))
        if len(by_mode) == 1:  # No table: the imx214 answers for its nearest mode.
            (wanted,) = by_mode
        return list(dict.fromkeys(by_mode.get(wanted, ())))

    def _list_codes(
        self, pad: int, stream: int, end: Collection[int] = (errno.EINVAL,)
    ) -> list[uapi.v4l2_subdev_mbus_code_enum]:
        def query(index: int) -> uapi.v4l2_subdev_mbus_code_enum:
            return uapi.v4l2_subdev_mbus_code_enum(pad, index, which=self.which, stream=stream)

        found = list(self.enumerate(VIDIOC_SUBDEV.ENUM_MBUS_CODE, query, pad=pad, end=end))
        self._learned.code_lists[pad, stream] = [x.code for x in found]
        return found

    def _later_modes(self, pad: int, stream: int, code: int, end: int) -> list[int]:
        """Return the indexes past `end`, where the sizes stopped, at which a table has `code`.

        A remembered list is good enough, as it only says where to ask.
        """
        if (pad, stream) not in self._learned.code_lists:
            self._list_codes(pad, stream, ABSENT)
        table = self._learned.code_lists[pad, stream]
        if end and table.count(code) < 2:
            return []
        return [index for index, its_code in enumerate(table) if its_code == code and index > end]
