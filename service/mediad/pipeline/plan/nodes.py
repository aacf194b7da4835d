"""Choosing a video node's format to go with its pad's."""

from typing import Any

from mediad.kernel.media import MediaDevice
from mediad.model.errors import Rejected, Unsupported
from mediad.model.settings.formats import COLORIMETRY, Format, SizeRange
from mediad.model.settings.video import VideoFormatChange, VideoResult
from mediad.pipeline.check.links import has_no_picture, refused_by_node
from mediad.pipeline.check.pixel_formats import conventional, may_convert, storable
from mediad.pipeline.plan.dead_ends import DeadEnd, spelled_wish
from mediad.pipeline.plan.draft import Choice, Draft, NodeChoice
from mediad.pipeline.state.flow import End, Flow
from mediad.pipeline.state.load import offered_formats
from mediad.text.names import Name
from mediad.text.vocabularies import BUS_CODES

_SIZE = ("width", "height")
_ESSENTIALS = ("pixelformat", *_SIZE)


class Nodes:
    """Asks video nodes, by TRY_FMT and ENUM_FMT."""

    def __init__(self, device: MediaDevice, draft: Draft) -> None:
        self._device, self._draft = device, draft

    @property
    def _flow(self) -> Flow:
        return self._draft.flow

    def store(self, end: End, image: Format | None, wish: dict[str, Any]) -> list[Choice]:
        """Return the format in which a node stores `image`, or raise `DeadEnd`."""
        queue = self._flow.queue(self._flow.entity(end))
        if queue is None:
            return []
        if image is None or has_no_picture(image, queue):
            return [NodeChoice(end, self.grant(end, wish), {*_ESSENTIALS, *wish})] if wish else []
        size = {key: wish[key] for key in _SIZE if key in wish}
        if any(getattr(image, key) != value for key, value in size.items()):
            raise DeadEnd(end, f"is to have {spelled_wish(size)}, but gets {image}", size)
        asked = image.model_dump(exclude={"code"}) | wish
        proposal = self._code_for(end, queue, wish["pixelformat"]) if "pixelformat" in wish else {}
        for pixelformat in self._pixel_formats(end, queue, image.code, wish.get("pixelformat")):
            got = queue
            if not self._suits(end, queue, image, wish | {"pixelformat": pixelformat}):
                got = self._try(end, queue, asked | {"pixelformat": pixelformat})
            refused = refused_by_node(self._flow, self._flow.entity(end), image, got.format)
            if not refused and got.format.pixelformat == pixelformat:
                return [NodeChoice(end, got, {*_ESSENTIALS, "field", *COLORIMETRY, *wish})]
            proposal = {key: getattr(got.format, key) for key in refused}
        manner = f" as {wish['pixelformat']}" if "pixelformat" in wish else ""
        raise DeadEnd(end, f"cannot store {image}{manner}", proposal)

    def grant(self, end: End, wish: dict[str, Any]) -> VideoResult:
        """Return what a node makes of a wish alone, or raise `DeadEnd` if it alters that."""
        entity = self._flow.entity(end)
        queue = self._flow.queue(entity) or self._device.video(entity).get_format()
        got = self._try(end, queue, wish)
        if unmet := {
            k: wish[k] for k in _ESSENTIALS if wish.get(k) not in (None, getattr(got.format, k))
        }:
            raise DeadEnd(end, f"does not take {spelled_wish(unmet)}")
        return got

    def on_offer(self, end: End) -> tuple[list[Name], list[SizeRange]]:
        formats = self._device.video(self._flow.entity(end)).formats().formats
        sizes = dict.fromkeys(size for found in formats for size in found.sizes)
        return [found.pixelformat for found in formats], list(sizes)

    def _pixel_formats(
        self, end: End, queue: VideoResult, code: Name, wished: Name | None
    ) -> list[Name]:
        known = self._flow.nodes[end.entity_id].offered
        if code not in known:
            found = offered_formats(self._device, self._flow.entity(end), queue, code)
            self._draft.update_node(end.entity_id, offered=(known := {**known, code: found}))
        offered = known[code]
        present = queue.format.pixelformat
        choices = None if code == "FIXED" else storable(code, offered)
        if choices is None:
            return [wished or present]
        if wished or not choices:
            only = wished or present
            return [only] if only in choices or may_convert(code, only, offered) else []
        return sorted(choices, key=lambda name: name != present)

    def _code_for(self, end: End, queue: VideoResult, pixelformat: Name) -> dict[str, Any]:
        """Propose a bus code that the node can store as `pixelformat`."""
        usual = (code for code in BUS_CODES.names if pixelformat in conventional(code))
        codes = (code for code in usual if self._pixel_formats(end, queue, code, pixelformat))
        return {"code": code} if (code := next(codes, None)) else {}

    def _suits(self, end: End, queue: VideoResult, image: Format, wish: dict[str, Any]) -> bool:
        wanted = {"field": image.field} | wish
        has_all = wanted.items() <= queue.format.model_dump().items()
        return has_all and not refused_by_node(
            self._flow, self._flow.entity(end), image, queue.format
        )

    def _try(self, end: End, queue: VideoResult, fields: dict[str, Any]) -> VideoResult:
        node = self._device.video(self._flow.entity(end))
        try:
            return node.set_format(queue.type, VideoFormatChange.model_validate(fields), trial=True)
        except Rejected:
            return queue
        except Unsupported:  # TRY_FMT is optional, and then only setting will tell.
            return queue.model_copy(update={"format": queue.format.model_copy(update=fields)})
