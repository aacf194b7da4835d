"""Getting a format out of a source pad, once its entity's sink has taken one."""

from mediad.model.settings.formats import Format, FormatChange
from mediad.pipeline.check.shape import Size, size_of
from mediad.pipeline.plan.sizes import Resizer
from mediad.pipeline.settings.base import Fields
from mediad.pipeline.state.codes import family, is_bayer, is_color
from mediad.pipeline.state.flow import Flow
from mediad.text.names import Name

_BRIDGES = ("vid_if_bridge", "vid_mux")
_CONVERTERS = ("proc_video_isp", "proc_video_pixel_enc_conv", "proc_video_encoder")
_SRGB = {"colorspace": "srgb", "xfer_func": "srgb", "ycbcr_enc": "601", "flags": ["set_csc"]}


class Conversion:
    """The way through an entity that `resizer` describes.

    `afresh` forgets how it scales now. `tidy` mends a distortion or a wrong colorspace, even where
    nobody downstream asks for another format.
    """

    def __init__(self, flow: Flow, resizer: Resizer, *, afresh: bool, tidy: bool) -> None:
        self._flow, self._resizer, self._afresh, self._tidy = flow, resizer, afresh, tidy
        self._pads, self._sink, self._taken, self._source = resizer[:4]
        self._before, self._sent = flow.formats.get(self._sink), flow.formats.get(self._source)

    def is_copy(self) -> bool:
        """Whether the source will have the sink's format, though TRY state may not show that."""
        pads, taken = self._pads, self._taken
        # A switch follows the link that is enabled now, and some drivers follow only when ACTIVE.
        entity = self._flow.entity(self._sink)
        if self._flow.is_switch(entity) or self._flow.habits.of(entity).formats.copies:
            return True
        if not self._keeps("code", "width", "height"):
            return False
        if pads.rects(self._sink) or pads.rects(self._source):
            return False
        if self._is_left_behind():
            return size_of(pads.set_format(self._source, taken.as_change())) != size_of(taken)
        sent = pads.get_format(self._source)  # It may have the size only by chance.
        return sent != taken and self._stays(sent)

    def first_change(self) -> Fields:
        """A new format on the sink should neither undo a conversion nor bring in scaling."""
        before, taken, sent = self._before, self._taken, self._sent
        change: Fields = {}
        if before and sent and (before != taken or self._afresh):
            if not (self._keeps("code") and before.code != taken.code):
                change["code"] = sent.code
            if self._afresh or self._is_left_behind():
                change |= size_of(taken)._asdict()
        return change

    def attempt(self, change: Fields) -> Format:
        """Return what the source makes of `change`."""
        pads, resizer = self._pads, self._resizer
        asked, sent = FormatChange.model_validate(change), pads.get_format(self._source)
        want = Size(asked.width or sent.width, asked.height or sent.height)
        if want != size_of(sent) or (self._tidy and self._is_misshapen(sent)):
            sent = resizer.resize(asked, want)
        elif change:
            sent = pads.set_format(self._source, asked)
        if sent.code != self._taken.code and not self._can_make(sent.code):
            sent = pads.set_format(self._source, FormatChange(code=self._taken.code))
        if self._tidy and is_color(sent.code) and sent.colorspace == "raw":
            # Raw data was developed here, and the driver leaves the label to us.
            quantization = "lim_range" if family(sent.code) == "yuv" else "full_range"
            sent = pads.set_format(self._source, FormatChange(**_SRGB, quantization=quantization))
        return sent

    def _stays(self, sent: Format) -> bool:
        """Whether neither its sink nor a new format moves the source in TRY state."""
        pads, taken = self._pads, self._taken
        other = pads.set_format(self._sink, FormatChange(width=taken.width // 2))
        is_unmoved = other != taken and pads.get_format(self._source) == sent
        pads.set_format(self._sink, taken.as_change())
        if is_unmoved and pads.set_format(self._source, other.as_change()) != sent:
            pads.set_format(self._source, sent.as_change())
            return False
        return is_unmoved

    def _is_misshapen(self, sent: Format) -> bool:
        shape = self._resizer.shape(sent)
        is_distorted = shape.is_distorted and not self._resizer.fit.allows(shape)
        return is_distorted or (shape.is_scaled and not self._resizer.may_scale)

    def _can_make(self, code: Name) -> bool:
        """Only a converter converts, whatever a source pad says in TRY state."""
        entity, taken = self._flow.entity(self._source), self._taken.code
        is_bridge, keeps_family = entity.function in _BRIDGES, family(code) == family(taken)
        if self._flow.habits.of(entity).formats.converts:
            return keeps_family
        if not self._pads.takes_any_code(self._source):
            return keeps_family or not is_bridge or not family(code) or self._did_make(code)
        return not is_bridge and (entity.function in _CONVERTERS or self._did_make(code))

    def _did_make(self, code: Name) -> bool:
        """Whether ACTIVE state shows this conversion, from data of the same kind."""
        before, sent = self._before, self._sent
        if not (before and sent) or sent.code != code or before.code == code:
            return False
        return is_bayer(before.code) == is_bayer(self._taken.code)

    def _keeps(self, *keys: str) -> bool:
        """Whether the source has the sink's values in ACTIVE state."""
        before, sent = self._before, self._sent
        return bool(before and sent) and all(getattr(before, k) == getattr(sent, k) for k in keys)

    def _is_left_behind(self) -> bool:
        """Whether the source had its sink's size, and has not followed it."""
        has_followed = size_of(self._pads.get_format(self._source)) == size_of(self._taken)
        return self._keeps("width", "height") and not has_followed
