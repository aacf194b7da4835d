"""Choosing a video node's format to go with its pad's. Some nodes crop, scale or pad too."""

from mediad.kernel.media import MediaDevice
from mediad.model.errors import Rejected, Unsupported
from mediad.model.settings.formats import COLORIMETRY, Format, SizeRange
from mediad.model.settings.video import VideoFormatChange, VideoResult
from mediad.pipeline.check.nodes import (
    arriving_size,
    crop_fits,
    filled_size,
    is_compared,
    pads_lines,
    refused_by_node,
    scales,
)
from mediad.pipeline.check.pixel_formats import conventional, may_convert, storable
from mediad.pipeline.check.shape import Size, middle_of, rounding, shape_between, size_of
from mediad.pipeline.plan.dead_ends import DeadEnd, spelled_wish
from mediad.pipeline.plan.draft import Choice, Draft, NodeChoice
from mediad.pipeline.plan.goal import Fit
from mediad.pipeline.settings.base import Fields
from mediad.pipeline.state.codes import family, is_metadata
from mediad.pipeline.state.flow import End, Flow, Rects
from mediad.pipeline.state.load import offered_formats
from mediad.text.names import Name
from mediad.text.vocabularies import BUS_CODES

_ESSENTIALS = ("pixelformat", "width", "height")


class Nodes:
    """Asks video nodes, by TRY_FMT and ENUM_FMT."""

    def __init__(self, device: MediaDevice, draft: Draft) -> None:
        self._device, self._draft = device, draft

    @property
    def _flow(self) -> Flow:
        return self._draft.flow

    def store(
        self,
        end: End,
        image: Format | None,
        wish: Fields | None,
        fit: Fit,
        align: int | None = None,
    ) -> list[Choice]:
        """Return how a node stores `image`, or raise `DeadEnd`. An idle node has no `wish`."""
        queue = self._flow.nodes[end.entity_id].queue_for(image)
        is_picture = image and family(image.code)
        if (
            image
            and queue
            and is_picture
            and is_metadata(queue)
            and (wish is not None or is_compared(image, queue))
        ):
            raise DeadEnd(end, "is for metadata, and cannot store a picture")
        if image is None or (queue and not is_compared(image, queue)):
            if not (queue and (wish or align)):
                return []
            wish = wish or {}
            got = self._aligned(end, self.grant(end, wish), align)
            return [_choice(end, got, {*wish, *(["bytesperline"] if align else [])}, {})]
        fields = image.model_dump(exclude={"code"}) | self._woven(end, image) | (wish or {})
        choices = self._pixel_formats(end, queue, image.code, fields.get("pixelformat"))
        if not choices and (queue or "pixelformat" in fields):
            other_code = self._code_for(end, queue, fields) if queue else {}
            raise self._cannot_store(end, image, wish, other_code)
        proposal: Fields = {}
        for pixelformat in choices:
            step = rounding(self._flow, self._flow.entity(end), pixelformat)
            want, rects = self._stage(end, image, wish or {}, fit, step)
            if any((wish or {}).get(key, x) != x for key, x in want._asdict().items()):
                if len(choices) > 1:
                    continue
                raise DeadEnd(end, f"can store {image} as {pixelformat} only at {want}")
            asked = fields | want._asdict() | {"pixelformat": pixelformat}
            is_untouched = queue and wish is None and self._suits(end, queue, image, asked, rects)
            got = queue if queue and is_untouched else self._try(end, queue, asked)
            refused = self._refused(end, image, got, want, rects)
            if not refused and got.format.pixelformat == pixelformat:
                keys = {"field", *COLORIMETRY, *(wish or ()), *(["bytesperline"] if align else [])}
                choice = _choice(end, self._aligned(end, got, align), keys, rects)
                return [choice._replace(sets_rects=False) if step else choice]
            proposal = {key: getattr(got.format, key) for key in refused}
        if choices:
            raise self._cannot_store(end, image, wish, proposal)
        return []  # A node of a dump, of which nothing is known or wanted.

    def grant(self, end: End, wish: Fields) -> VideoResult:
        """Return what a node makes of a wish alone, or raise `DeadEnd` if it alters that."""
        got = self._try(end, self._flow.queue(self._flow.entity(end)), wish)
        unmet = {
            k: wish[k] for k in _ESSENTIALS if wish.get(k) not in (None, getattr(got.format, k))
        }
        if pads_lines(self._rects(end)):
            unmet = {k: x for k, x in unmet.items() if k != "width" or x > got.format.width}
        if unmet:
            raise DeadEnd(end, f"does not take {spelled_wish(unmet)}")
        return got

    def on_offer(self, end: End) -> tuple[list[Name], list[SizeRange]]:
        formats = self._device.video(self._flow.entity(end)).formats().formats
        sizes = dict.fromkeys(size for found in formats for size in found.sizes)
        return [found.pixelformat for found in formats], list(sizes)

    # Sizes.

    def _stage(
        self, end: End, image: Format, wish: Fields, fit: Fit, step: int | None
    ) -> tuple[Size, Rects]:
        """Return the size that a node is to store, and the rectangles that make it."""
        flow, entity, has = self._flow, self._flow.entity(end), self._rects(end)
        frames = image.model_copy(
            update=self._woven(end, image) | {k: wish[k] for k in wish.keys() & {"field"}}
        )
        arriving = arriving_size(flow, entity, image, frames)
        if step:
            want = arriving.rounded_up(step)
            return want, dict.fromkeys(has, middle_of(want, want))
        may_stay = wish.keys().isdisjoint(Size._fields) and crop_fits(arriving, has)
        if may_stay and (present := self._present_size(end, image)):
            return present, has
        want = Size(wish.get("width", arriving.width), wish.get("height", arriving.height))
        crop = want
        if scales(flow, entity, has) and want.area:
            crop = arriving if fit is Fit.STRETCH or "crop" not in has else arriving.cut_to(want)
        may_crop = "crop" in has and arriving.covers(crop)
        if crop == want and flow.habits.of(entity).validates.size_unless_scaling:
            may_crop = False
        sizes = {"crop": crop, "compose": want}
        rects: Rects = {x: middle_of(arriving if x == "crop" else want, sizes[str(x)]) for x in has}
        whole = frames.model_copy(update=arriving._asdict())
        shape = shape_between(whole, [rects], whole.model_copy(update=want._asdict()))
        if not ((crop == arriving or may_crop) and (fit.allows(shape) or fit.may_distort)):
            better = arriving.cut_to(want) if shape.is_distorted and crop == arriving else want
            why = f"is to have {want}, but gets {image}"
            raise DeadEnd(end, why, better._asdict(), misfit=True)
        return want, rects

    def _present_size(self, end: End, image: Format) -> Size | None:
        """Return the size that a node stores, if it goes with a pad that keeps its own."""
        flow, entity = self._flow, self._flow.entity(end)
        queue = flow.nodes[entity.id].queue_for(image)
        far = flow.formats.get(flow.far_end(flow.enabled_links(end.pad_key)[0], entity))
        if not (queue and far and size_of(far) == size_of(image)):
            return None
        if rounding(flow, entity, queue.format.pixelformat):
            return None
        refused = refused_by_node(flow, entity, image, queue.format, self._rects(end))
        return None if {*refused} & {*Size._fields} else filled_size(queue.format, self._rects(end))

    def _rects(self, end: End) -> Rects:
        return self._flow.rects.get(End(end.entity_id, 0), {})

    def _woven(self, end: End, image: Format) -> Fields:
        weaves = self._flow.habits.of(self._flow.entity(end)).formats.weaves_fields
        return {"field": "interlaced"} if weaves and image.field == "alternate" else {}

    def _aligned(self, end: End, got: VideoResult, align: int | None) -> VideoResult:
        """Return a format whose lines start at multiples of `align` bytes."""
        if not align or got.format.bytesperline % align == 0:
            return got
        stride = -(-got.format.bytesperline // align) * align
        fields = got.format.model_dump(exclude={"planes", "sizeimage"}) | {"bytesperline": stride}
        got = self._try(end, got, fields)
        if got.format.bytesperline % align:
            raise DeadEnd(
                end, f"cannot align its lines of {got.format.bytesperline} bytes to {align}"
            )
        return got

    # Pixel formats.

    def _pixel_formats(
        self, end: End, queue: VideoResult | None, code: Name, wished: Name | None
    ) -> list[Name]:
        if queue is None:
            usual = conventional(code)
            fits = wished and (not usual or wished in usual or may_convert(code, wished, None))
            return [wished] if wished and fits else []
        known = self._flow.nodes[end.entity_id].offered
        if code not in known:
            found = offered_formats(self._device, self._flow.entity(end), queue, code)
            self._draft.update_node(end.entity_id, offered=(known := {**known, code: found}))
        offered, present = known[code], queue.format.pixelformat
        choices = None if code == "FIXED" else storable(code, offered)
        if choices is None:
            return [wished or present]
        if wished or not choices:
            only = wished or present
            return [only] if only in choices or may_convert(code, only, offered) else []
        return sorted(choices, key=lambda name: name != present)

    def _code_for(self, end: End, queue: VideoResult, wish: Fields) -> Fields:
        """Propose a bus code that the node can store as the pixel format that is wanted."""
        wanted = wish.get("pixelformat")
        usual = (code for code in BUS_CODES.names if wanted in conventional(code))
        codes = (code for code in usual if self._pixel_formats(end, queue, code, wanted))
        return {"code": code} if (code := next(codes, None)) else {}

    # The driver's word.

    def _suits(
        self, end: End, queue: VideoResult, image: Format, asked: Fields, rects: Rects
    ) -> bool:
        has_all = all(getattr(queue.format, key) == asked[key] for key in ("pixelformat", "field"))
        want = Size(asked["width"], asked["height"])
        return (
            has_all
            and rects == self._rects(end)
            and not self._refused(end, image, queue, want, rects)
        )

    def _refused(
        self, end: End, image: Format, got: VideoResult, want: Size, rects: Rects
    ) -> list[str]:
        sizes = zip(Size._fields, size_of(got.format), want, strict=True)
        unmet = [key for key, has, x in sizes if has < x or (has > x and not pads_lines(rects))]
        return unmet or refused_by_node(
            self._flow, self._flow.entity(end), image, got.format, rects
        )

    def _try(self, end: End, queue: VideoResult | None, fields: Fields) -> VideoResult:
        node, change = self._device.video(self._flow.entity(end)), VideoFormatChange(**fields)
        queue = queue or node.get_format(None, change)
        as_asked = queue.model_copy(update={"format": queue.format.model_copy(update=fields)})
        if self._flow.habits.of(node.entity).formats.follows_pad:
            return as_asked
        try:
            got = node.set_format(queue.type, change, trial=True)
        except Rejected:
            return queue
        except Unsupported:  # TRY_FMT is optional, and then only setting will tell.
            return as_asked
        if got.format.colorspace != "default":
            return got
        # With no colorspace, the kernel would drop the rest of the colorimetry.
        blank = got.format.model_copy(update=dict.fromkeys(COLORIMETRY, "default"))
        return got.model_copy(update={"format": blank})

    def _cannot_store(
        self, end: End, image: Format, wish: Fields | None, proposal: Fields
    ) -> DeadEnd:
        manner = f" as {wish['pixelformat']}" if wish and "pixelformat" in wish else ""
        return DeadEnd(end, f"cannot store {image}{manner}", proposal)


def _choice(end: End, got: VideoResult, keys: set[str], rects: Rects) -> NodeChoice:
    fields = got.format.model_dump(include={*_ESSENTIALS, *keys})
    fields |= filled_size(got.format, rects)._asdict()
    return NodeChoice(end, got, fields, rects, sets_rects=not pads_lines(rects))
