"""Asking video nodes, by TRY_FMT and ENUM_FMT. Some nodes crop, scale or pad too."""

from contextlib import suppress
from functools import partial

from mediad.drivers.rules import matches
from mediad.model.errors import Rejected, Unsupported
from mediad.model.settings.formats import COLORIMETRY, Format
from mediad.model.settings.video import PixelFormat, VideoFormatChange, VideoResult
from mediad.pipeline.check import storing as rules
from mediad.pipeline.check.nodes import node_link_problems
from mediad.pipeline.check.pixel_formats import conventional, may_convert, storable
from mediad.pipeline.check.shape import HUGE, Box, Size, size_of
from mediad.pipeline.check.views import rounding
from mediad.pipeline.plan.draft import Draft
from mediad.pipeline.plan.geometry import ANY_SIZE, Settings, Stage, Tool
from mediad.pipeline.plan.request import Branch, Output, Refusal
from mediad.pipeline.plan.trial import Trial
from mediad.pipeline.settings.base import Fields
from mediad.pipeline.state.codes import embedded_bytes, family, is_metadata, with_order_of
from mediad.pipeline.state.flow import End, Rects
from mediad.pipeline.state.offers import offered_formats
from mediad.text.names import Name
from mediad.text.quoting import keys_and_values

_ESSENTIALS = ("pixelformat", "width", "height")
_NOBODYS_FORMAT = 0x3F3F3F3F
_ODD = Size(511, 255)


class Node:
    """A video node in a trial. With no `output` to serve, it keeps what it can."""

    def __init__(self, trial: Trial, end: End, output: Output | None = None) -> None:
        self._trial, self._flow, self._end, self._output = trial, trial.flow, end, output
        self._entity, self._rects = trial.flow.entity(end), trial.flow.node_rects(end.entity_id)
        self._wish, self._align = (output.at_node, output.align) if output else ({}, None)

    def on_offer(self) -> list[PixelFormat]:
        def find() -> list[PixelFormat]:
            with suppress(Rejected, Unsupported):
                return self._trial.device.video(self._entity).formats().formats
            return []

        chosen_input = self._flow.states[self._entity.id].input
        return self._trial.recall(("on offer", self._end, str(chosen_input)), find)

    def pixel_formats(self, image: Format, preferred: Name | None = None) -> list[Name] | None:
        """Return those that can store a format, or None. A dump's node may know none."""
        code, wished = image.code, self._wish.get("pixelformat")
        if not (queue := self._queue(image)):
            usual = conventional(code)
            if wished is None:  # Only a node that scales needs a format, to have the size.
                return [*usual[:1]] if self._flow.habits.of(self._entity).scaler.in_node else []
            return (
                [wished]
                if not usual or wished in usual or may_convert(code, wished, None)
                else None
            )
        if not (wished or preferred):  # Drivers answer an unknown pixel format with their default.
            find = partial(self._try, queue, {"pixelformat": _NOBODYS_FORMAT})
            preferred = self._trial.recall(("default", self._end), find).format.pixelformat
        offered = offered_formats(self._trial.device, self._entity, queue, code)
        choices = None if code == "FIXED" else storable(code, offered)
        if preferred == _NOBODYS_FORMAT and not (offered and choices):  # A dump's node only echoes.
            preferred = queue.format.pixelformat
        if choices and not wished:
            return sorted(choices, key=lambda x: x != preferred)
        only: Name = wished or preferred or _NOBODYS_FORMAT
        return (
            [only]
            if choices is None or only in choices or may_convert(code, only, offered)
            else None
        )

    def stage(self, pixelformat: Name | None) -> Stage:
        flow, end, entity = self._flow, self._end, self._entity
        if not (pixelformat and (queue := self._queue())):
            scales = flow.habits.of(entity).scaler.in_node  # A dump's node tells nothing else.
            return Stage((Tool(end, "compose"),), enlarges=True) if scales else Stage()
        most = self._nearest(pixelformat, HUGE)
        crops = "crop" in self._rects or flow.habits.of(entity).validates.within_frame
        can = {"crop": crops, "compose": rules.scales(flow, entity, self._rects)}
        rounds = rounding(flow, entity, pixelformat)
        return Stage(
            tools=tuple(Tool(end, target) for target in can if can[target] and not rounds),
            most_out=most if most.area and most != size_of(queue.format) else ANY_SIZE,
            enlarges=True,
            weaves=str(self._field("alternate")).startswith("interlaced"),
        )

    def limits(self, pixelformat: Name) -> tuple[Size, ...]:
        """Return the least size in a pixel format, and what an odd size is rounded to."""
        return tuple(
            self._nearest(pixelformat, x) if self._queue() else x for x in (Size(1, 1), _ODD)
        )

    def starts_source_in(self, mode: Format) -> bool:
        """Whether the source will still have a mode once the node has started."""
        codes = self._flow.habits.of(self._entity).formats.set_at_start
        if codes and not matches(str(mode.code), codes):
            return False
        width = (
            self._wish.get("width")
            or mode.width * self._wish.get("height", mode.height) // mode.height
        )
        size = Size(width, self._wish.get("height", mode.height * width // mode.width))
        return str(rules.sent_at_start(self._flow, self._end, size) or mode) == str(mode)

    def objection(self) -> Refusal | None:
        """Say why the node refuses its wish, whatever it is sent."""
        got = self._queue() and self._granted(self._wish, self._wish.keys() >= {*_ESSENTIALS})
        return got if isinstance(got, Refusal) else None

    def store(self, draft: Draft, image: Format | None, branch: Branch | None) -> Refusal | None:
        """Add to a draft how the node stores `image`."""
        queue, wish = self._queue(image), self._wish
        is_compared = image and (not queue or rules.is_compared(image, queue))
        if (
            image
            and queue
            and is_metadata(queue)
            and family(image.code)
            and (self._output or is_compared)
        ):
            return Refusal(self._end, "is for metadata, and cannot store a picture")
        if not (image and is_compared):
            if branch and not image:  # A webcam's node chooses the mode.
                wish = (
                    wish
                    | branch.layout.frame.size._asdict()
                    | {"pixelformat": branch.offer.pixelformat}
                )
            if image and queue and queue.format.sizeimage < (needed := embedded_bytes(image)):
                wish = {"sizeimage": needed} | wish
            is_due = queue and (wish or self._align)
            return self._adopt(draft, self._granted(wish), {}, (*wish,)) if is_due else None
        if queue:
            offered = offered_formats(self._trial.device, self._entity, queue, image.code)
            draft.update_node(self._entity.id, offered={image.code: offered})
        if branch:
            return self._fit(draft, image, branch.offer.pixelformat, branch.layout.settings)
        return self._keep(draft, image, queue) if queue else self._fit(draft, image, None, {})

    def _keep(self, draft: Draft, image: Format, queue: VideoResult) -> Refusal | None:
        """Change no more of the present format than the check objects to."""
        flow, boxes = self._flow, {}
        pad = flow.far_end(flow.enabled_links(self._end.pad_key)[0], self._entity)
        wrong = {key for x in node_link_problems(draft.flow, pad, self._end) for key in x.fields}
        if size_of(flow.formats.get(pad, image)) == size_of(image) and not self._output:
            if not wrong:
                return self._adopt(draft, queue, self._rects)
            if wrong.isdisjoint(Size._fields):
                boxes = {Tool(self._end, x): Box(**dict(rect)) for x, rect in self._rects.items()}
                size = rules.filled_size(queue.format, self._rects)
                boxes[Tool(self._end, "format")] = Box(0, 0, *size)
        return self._fit(draft, image, queue.format.pixelformat, boxes)

    def _fit(
        self, draft: Draft, image: Format, preferred: Name | None, boxes: Settings
    ) -> Refusal | None:
        """Take the first pixel format in which the node has the size that `boxes` leave."""
        flow, end, wish = self._flow, self._end, self._wish
        if not (choices := self.pixel_formats(image, preferred)):
            return Refusal(end, f"cannot store {image}") if choices is None else None
        sent = image.but(field=self._field(image.field))
        arriving = rules.arriving_size(flow, self._entity, image, sent)
        for pixelformat in choices:
            step = rounding(flow, self._entity, pixelformat)
            given = {
                tool.target: box for tool, box in boxes.items() if tool.end == end and not step
            }
            crop = given.get("crop", Box(0, 0, *arriving.rounded_up(step or 1)))
            compose = given.get("compose", Box(0, 0, *size_of(crop)))
            size = size_of(given.get("format", compose))
            rects = {x: (crop if x == "crop" else compose).rect for x in self._rects}
            if unmet := {
                key: wish[key] for key, x in size._asdict().items() if wish.get(key, x) != x
            }:
                refusal = Refusal(end, f"can store {image} as {pixelformat} only at {size}", unmet)
                continue
            if "crop" in given and "crop" not in rects and not size.covers(_nearly(arriving)):
                return Refusal(end, f"would store only a corner of {image}", arriving._asdict())
            asked = sent.model_dump(exclude={"code"}) | wish | size._asdict()
            got = self._try(self._queue(image), asked | {"pixelformat": pixelformat})
            refused = [*rules.unmet(flow, end, got.format, size._asdict())]
            refused = refused or rules.refused_by_node(flow, self._entity, image, got.format, rects)
            if not refused and got.format.pixelformat == pixelformat:
                return self._adopt(draft, self._aligned(got), rects)
            instead = {key: getattr(got.format, key) for key in refused}
            refusal = Refusal(end, f"cannot store {image} as {pixelformat}", instead)
        return refusal

    def _granted(self, wish: Fields, aligns: bool = True) -> VideoResult | Refusal:
        """Return what the node makes of a wish, unless it alters the size or the pixel format."""
        got, essentials = (
            self._try(self._queue(), wish),
            {k: wish[k] for k in _ESSENTIALS if k in wish},
        )
        if unmet := rules.unmet(self._flow, self._end, got.format, essentials):
            return Refusal(self._end, f"does not take {keys_and_values(unmet)}")
        return self._aligned(got) if aligns else got

    def _aligned(self, got: VideoResult) -> VideoResult | Refusal:
        """Return a format whose lines start at multiples of the bytes that the wish names."""
        if (align := self._align) and (line := got.format.bytesperline) % align:
            fields = got.format.model_dump(exclude={"planes", "sizeimage"})
            got = self._try(got, fields | {"bytesperline": -(-line // align) * align})
            if got.format.bytesperline % align:
                return Refusal(self._end, f"cannot align its lines of {line} bytes to {align}")
        return got

    def _adopt(
        self,
        draft: Draft,
        got: VideoResult | Refusal,
        rects: Rects,
        more: tuple[str, ...] = ("field", *COLORIMETRY),
    ) -> Refusal | None:
        if isinstance(got, Refusal):
            return got
        keys = {*_ESSENTIALS, *self._wish, *more, *(["bytesperline"] if self._align else [])}
        fields = (
            got.format.model_dump(include=keys) | rules.filled_size(got.format, rects)._asdict()
        )
        draft.set_node(self._entity.id, got, fields)
        # A node that pads or rounds takes its rectangles from the size that it is asked for.
        follows = rounding(self._flow, self._entity, got.format.pixelformat) or rules.pads_lines(
            rects
        )
        draft.set_rects(End(self._entity.id, 0), rects, settable=not follows)
        return None

    def _nearest(self, pixelformat: Name, size: Size) -> Size:
        find = partial(self._try, self._queue(), {"pixelformat": pixelformat, **size._asdict()})
        return size_of(self._trial.recall(("nearest", self._end, pixelformat, size), find).format)

    def _queue(self, image: Format | None = None) -> VideoResult | None:
        return self._flow.nodes[self._entity.id].queue_for(image)

    def _field(self, sent: Name) -> Name:
        field: Name = self._wish.get("field", rules.stored_field(self._flow, self._end, sent))
        return field

    def _try(self, queue: VideoResult | None, fields: Fields) -> VideoResult:
        node = self._trial.device.video(self._entity)
        known = queue or node.get_format(None, VideoFormatChange(**fields))
        guess = known.model_copy(update={"format": known.format.but(**fields)})
        source = next((id_ for id_, x in self._flow.driven.items() if x == self._entity.id), None)
        if self._flow.habits.of(self._entity).formats.follows_pad:
            return guess
        if source is None:
            return self._ask(known, fields) or guess
        # Unicam's legacy node answers for its source's present flips and timings, not the planned.
        present = self._trial.start.formats[End(source, 0)].code
        if with_order_of(known.format.pixelformat, present) != known.format.pixelformat:
            return guess  # Behind an IMX219, a try would really renew that Bayer order.
        asked = with_order_of(guess.format.pixelformat, present)
        got = self._ask(known, fields | {"pixelformat": asked}) or guess
        sure = _ESSENTIALS if got.format.pixelformat == asked else Size._fields
        return got.model_copy(
            update={"format": got.format.but(**guess.format.model_dump(include={*sure}))}
        )

    def _ask(self, known: VideoResult, fields: Fields) -> VideoResult | None:
        """Return None if the node cannot be asked: TRY_FMT is optional."""
        node, change = self._trial.device.video(self._entity), VideoFormatChange(**fields)

        def ask() -> VideoResult:
            with suppress(Rejected):
                return node.set_format(known.type, change, trial=True)
            return known

        got = self._trial.attempt(self._entity, ask)
        if not got or got.format.colorspace != "default":
            return got
        # With no colorspace, the kernel would drop the rest of the colorimetry.
        return got.model_copy(
            update={"format": got.format.but(**dict.fromkeys(COLORIMETRY, "default"))}
        )


def _nearly(size: Size) -> Size:
    """rkcif has no crop to set, but drops the margin outside its sensor's bounds."""
    return Size(*(round(x * 0.98) for x in size))
