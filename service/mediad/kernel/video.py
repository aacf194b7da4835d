"""A video node: the format in which it stores images or metadata."""

import errno

from mediad.kernel.node import ABSENT, EntityNode, c_text
from mediad.kernel.structs import image_fields, patch_image, rectangle, remembered
from mediad.kernel.system import Found, System
from mediad.model.device.topology import Entity
from mediad.model.errors import Unsupported
from mediad.model.settings.formats import SizeRange
from mediad.model.settings.selections import Rect
from mediad.model.settings.video import (
    PixelFormat,
    PixelFormatList,
    Plane,
    VideoFormat,
    VideoFormatChange,
    VideoResult,
)
from mediad.text import vocabularies as names
from mediad.text.names import Name
from mediad.uapi import videodev as uapi
from mediad.uapi.buffers import METADATA, V4L2_BUF_TYPE
from mediad.uapi.videodev import V4L2_CAP, VIDIOC

# Each queue, with the capabilities that imply it. A node's first is its default.
_QUEUES = {
    V4L2_BUF_TYPE.VIDEO_CAPTURE: V4L2_CAP.VIDEO_CAPTURE | V4L2_CAP.VIDEO_M2M,
    V4L2_BUF_TYPE.VIDEO_CAPTURE_MPLANE: V4L2_CAP.VIDEO_CAPTURE_MPLANE | V4L2_CAP.VIDEO_M2M_MPLANE,
    V4L2_BUF_TYPE.VIDEO_OUTPUT: V4L2_CAP.VIDEO_OUTPUT | V4L2_CAP.VIDEO_M2M,
    V4L2_BUF_TYPE.VIDEO_OUTPUT_MPLANE: V4L2_CAP.VIDEO_OUTPUT_MPLANE | V4L2_CAP.VIDEO_M2M_MPLANE,
    V4L2_BUF_TYPE.META_CAPTURE: V4L2_CAP.META_CAPTURE,
    V4L2_BUF_TYPE.META_OUTPUT: V4L2_CAP.META_OUTPUT,
}
MULTI_PLANAR = (V4L2_BUF_TYPE.VIDEO_CAPTURE_MPLANE, V4L2_BUF_TYPE.VIDEO_OUTPUT_MPLANE)


class VideoNode(EntityNode):
    """A capture, output or metadata node. `kind` arguments name a queue, such as `meta_capture`."""

    def __init__(self, system: System, found: Found, entity: Entity) -> None:
        super().__init__(system, found, entity)
        self._capabilities: int | None = None
        self._pads_lines: dict[int, bool] = {}

    def capabilities(self) -> int:
        """Return the node's V4L2_CAP flags."""
        if self._capabilities is None:
            cap = uapi.v4l2_capability()
            self.ioctl(VIDIOC.QUERYCAP, cap)
            own = cap.capabilities & V4L2_CAP.DEVICE_CAPS
            self._capabilities = int(cap.device_caps if own else cap.capabilities)
        return self._capabilities

    def queues(self) -> list[V4L2_BUF_TYPE]:
        capabilities = self.capabilities()
        return [queue for queue, implied_by in _QUEUES.items() if capabilities & implied_by]

    def queue(self, kind: Name | None = None) -> V4L2_BUF_TYPE:
        queues = self.queues()
        for queue in queues:
            if kind is None or names.BUFFER_TYPES.number(kind) == queue:
                return queue
        has = ", ".join(queue.name.lower() for queue in queues) or "none that mediad knows"
        raise self.refusal(Unsupported, f"there is no {kind or 'video'} queue; the node has {has}")

    def find_format(self, kind: Name | None = None) -> VideoResult | None:
        """Like `get_format`, but None where the queue has no format."""
        query = uapi.v4l2_format(self.queue(kind))
        return None if self.ioctl(VIDIOC.G_FMT, query, expect=ABSENT) else self._result(query)

    def get_format(
        self, kind: Name | None = None, to_change: VideoFormatChange | None = None
    ) -> VideoResult:
        """An unknown format, as a dump's nodes have, reads as blank if a change would fill it."""
        return self._result(self._query_format(kind, to_change))

    def set_format(
        self, kind: Name | None, change: VideoFormatChange, *, trial: bool = False
    ) -> VideoResult:
        """Set the fields that `change` gives. A `trial` only asks what the driver would choose."""
        query = self._query_format(kind, change)
        real = uapi.v4l2_format.from_buffer_copy(query)
        if picture := self._picture(query):  # Or the padding would become picture.
            _patch(query, VideoFormatChange(width=picture.width))
        _patch(query, change)
        wish = _unpack(query) if picture and trial else None  # TRY leaves the rectangle alone.
        self.ioctl(VIDIOC.TRY_FMT if trial else VIDIOC.S_FMT, query)
        if trial and real.fmt.pix.pixelformat not in (0, query.fmt.pix.pixelformat):
            # Some drivers go on to capture in the pixel format that was tried last.
            self.ioctl(VIDIOC.TRY_FMT, real, expect=ABSENT)
        tried = Rect(left=0, top=0, width=wish.width, height=wish.height) if wish else None
        return self._result(query, tried)

    def formats(
        self, kind: Name | None = None, code: Name | None = None, *, sizes: bool = True
    ) -> PixelFormatList:
        """List pixel formats: those that go with a bus code, if the driver can tell."""
        queue = self.queue(kind)
        # Without IO_MC the kernel ignores the code.
        by_code = code is not None and bool(self.capabilities() & V4L2_CAP.IO_MC)
        number = self.bus_codes.number(code) if code is not None and by_code else 0
        found = self.enumerate(
            VIDIOC.ENUM_FMT, lambda i: uapi.v4l2_fmtdesc(i, queue, mbus_code=number)
        )
        formats = [
            PixelFormat(
                pixelformat=names.PIXEL_FORMATS.name(desc.pixelformat),
                fourcc=names.fourcc(desc.pixelformat),
                description=c_text(desc.description),
                flags=names.PIXEL_FORMAT_FLAGS.flag_names(desc.flags),
                sizes=self._sizes(desc.pixelformat) if sizes else [],
            )
            for desc in list(found)
        ]
        return PixelFormatList(
            type=names.BUFFER_TYPES.name(queue), formats=formats, by_code=by_code
        )

    def find_selection(self, kind: Name | None, target: Name) -> Rect | None:
        """Return a rectangle of a node that crops, scales or pads by itself."""
        query = uapi.v4l2_selection(self.queue(kind), names.SELECTION_TARGETS.number(target))
        absent = self.ioctl(VIDIOC.G_SELECTION, query, expect=ABSENT)
        return None if absent else rectangle(query.r)

    def pads_lines(self, kind: Name | None = None) -> bool:
        """Whether the compose rectangle only tells which part of a padded line is picture.

        So it is on imx7-csi and imx-media. Codecs show padding too, but have two queues.
        """
        queue = self.queue(kind)
        if queue not in self._pads_lines:
            self._pads_lines[queue] = bool(
                len(self.queues()) == 1
                and self.find_selection(queue, "compose_padded")
                and not self.find_selection(queue, "crop")
            )
        return self._pads_lines[queue]

    def _picture(self, raw: uapi.v4l2_format, tried: Rect | None = None) -> Rect | None:
        """Return the size that was asked for, where the node answers with a padded one."""
        rect = self.pads_lines(raw.type) and (tried or self.find_selection(raw.type, "compose"))
        if not rect:
            return None
        padded = _unpack(raw)  # The driver keeps even a size that it could not take.
        size = {"width": min(rect.width, padded.width), "height": min(rect.height, padded.height)}
        return rect.model_copy(update=size)

    def _sizes(self, pixelformat: int) -> list[SizeRange]:
        sizes = []
        for size in self.enumerate(
            VIDIOC.ENUM_FRAMESIZES,
            lambda i: uapi.v4l2_frmsizeenum(i, pixelformat),
            end=(errno.EINVAL, errno.ENOTTY),
        ):
            if size.type != uapi.V4L2_FRMSIZE_TYPE.DISCRETE:
                return [SizeRange.model_validate(size.stepwise, from_attributes=True)]
            width, height = size.discrete.width, size.discrete.height
            sizes.append(
                SizeRange(min_width=width, max_width=width, min_height=height, max_height=height)
            )
        return sizes

    def _query_format(
        self, kind: Name | None, change: VideoFormatChange | None
    ) -> uapi.v4l2_format:
        query = uapi.v4l2_format(self.queue(kind))
        is_whole = change and change.pixelformat and change.width and change.height
        if self.ioctl(VIDIOC.G_FMT, query, expect=[errno.ENODATA]) and not is_whole:
            why = "its format is not known; first set both a pixel format and a size"
            raise self.failure(VIDIOC.G_FMT, errno.ENODATA, (Unsupported, why))
        return query

    def _result(self, raw: uapi.v4l2_format, tried: Rect | None = None) -> VideoResult:
        unpacked = _unpack(raw)
        return VideoResult(
            node=self.path,
            type=names.BUFFER_TYPES.name(raw.type),
            format=unpacked,
            picture=self._picture(raw, tried),
            fourcc=names.fourcc(names.PIXEL_FORMATS.number(unpacked.pixelformat)),
        )


def _as_pix(meta: uapi.v4l2_meta_format) -> uapi.v4l2_pix_format:
    """See metadata as the image format that it is a subset of."""
    return uapi.v4l2_pix_format(
        meta.width,
        meta.height,
        meta.dataformat,
        bytesperline=meta.bytesperline,
        sizeimage=meta.buffersize,
    )


@remembered
def _unpack(raw: uapi.v4l2_format) -> VideoFormat:
    planes = None
    if raw.type in MULTI_PLANAR:
        pix = raw.fmt.pix_mp
        first = pix.plane_fmt[0]
        used = pix.plane_fmt[: pix.num_planes]
        planes = [Plane.model_validate(plane, from_attributes=True) for plane in used]
    else:
        first = pix = _as_pix(raw.fmt.meta) if raw.type in METADATA else raw.fmt.pix
    return VideoFormat(
        pixelformat=names.PIXEL_FORMATS.name(pix.pixelformat),
        bytesperline=first.bytesperline,
        sizeimage=first.sizeimage,
        planes=planes,
        flags=names.VIDEO_FORMAT_FLAGS.flag_names(pix.flags & 0xFF),
        **image_fields(pix),
    )


def _patch(raw: uapi.v4l2_format, change: VideoFormatChange) -> None:
    if raw.type in MULTI_PLANAR:
        pix = raw.fmt.pix_mp
        _patch_pix(pix, pix.plane_fmt[:], change)
        pix.num_planes = len(change.planes) if change.planes else pix.num_planes
    elif raw.type in METADATA:
        pix = _as_pix(raw.fmt.meta)
        _patch_pix(pix, [pix], change)
        raw.fmt.meta = uapi.v4l2_meta_format(
            pix.pixelformat, pix.sizeimage, pix.width, pix.height, pix.bytesperline
        )
    else:
        raw.fmt.pix.priv = uapi.V4L2_PIX_FMT_PRIV_MAGIC  # Or the fields after it are ignored.
        _patch_pix(raw.fmt.pix, [raw.fmt.pix], change)


def _patch_pix(
    pix: uapi.v4l2_pix_format | uapi.v4l2_pix_format_mplane,
    layouts: list[uapi.v4l2_pix_format | uapi.v4l2_plane_pix_format],
    change: VideoFormatChange,
) -> None:
    before = (pix.pixelformat, pix.width, pix.height)
    patch_image(pix, change)
    if change.pixelformat is not None:
        pix.pixelformat = names.PIXEL_FORMATS.number(change.pixelformat)
    if change.flags is not None:
        pix.flags = names.VIDEO_FORMAT_FLAGS.mask(change.flags)
    if (pix.pixelformat, pix.width, pix.height) != before:
        for layout in layouts:  # The old stride would pass for a wish for padding.
            layout.bytesperline = layout.sizeimage = 0
    for layout, plane in zip(layouts, change.planes or (), strict=False):
        layout.bytesperline, layout.sizeimage = plane.bytesperline, plane.sizeimage
    if change.bytesperline is not None:
        layouts[0].bytesperline = change.bytesperline
    if change.sizeimage is not None:
        layouts[0].sizeimage = change.sizeimage
