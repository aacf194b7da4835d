"""Taking a format through one sub-device, and finding out what that sub-device can do."""

from typing import NamedTuple

from mediad.model.settings.formats import Format
from mediad.pipeline.check.formats import mismatched
from mediad.pipeline.check.shape import HUGE, Box, Size, size_of
from mediad.pipeline.plan.geometry import ANY_SIZE, Settings, Stage, Tool
from mediad.pipeline.plan.request import Refusal
from mediad.pipeline.plan.trial import Trial
from mediad.pipeline.state.codes import NOBODYS_CODE, UNNAMED, family, is_bayer, is_color, kind
from mediad.pipeline.state.flow import End
from mediad.text.names import Name
from mediad.text.quoting import keys_and_values
from mediad.text.vocabularies import BUS_CODES

_PROBE, _TINY = Size(1280, 960), Size(2, 2)
_BRIDGES = ("vid_if_bridge", "vid_mux")
_CONVERTERS = ("proc_video_isp", "proc_video_pixel_enc_conv", "proc_video_encoder")
_SRGB = {"colorspace": "srgb", "xfer_func": "srgb", "ycbcr_enc": "601", "flags": ["set_csc"]}


def take(trial: Trial, sink: End, image: Format, *, any_size: bool = False) -> Format | Refusal:
    """Set a sink pad to what arrives. A pad that tells no format takes all."""
    present = trial.flow.formats.get(sink)
    taken = trial.set_format(sink, **dict(image)) if trial.is_adjustable(sink) else present or image
    if image.code == UNNAMED and present:  # A dump's unknown code agrees only with itself.
        taken = taken.but(code=present.code)
    sent = image.but(width=taken.width, height=taken.height) if any_size else image
    return compare(sink, sent, taken) or taken


def compare(sink: End, image: Format, taken: Format) -> Refusal | None:
    other = {key: getattr(taken, key) for key in mismatched(image, taken)}
    why = f"does not take {image}, but {keys_and_values(other)}"
    return Refusal(sink, why, other) if other else None


class Crossing(NamedTuple):
    """The way from a sink pad, which has `taken` in TRY state, to a source pad of its entity."""

    trial: Trial
    sink: End
    taken: Format
    source: End

    def send(self, code: Name, settings: Settings) -> Format:
        """Return what the source pad makes of a code and some settings. Other tools are unused."""
        trial, sink, taken, source = self
        if not trial.is_adjustable(source):
            return trial.flow.formats.get(source, taken)
        if not trial.is_adjustable(sink):  # Nothing passes from such a pad to the source pad.
            return trial.set_format(source, **dict(taken))
        if self._copies():
            return taken
        if trial.targets(sink) and trial.get_format(source).code != code:
            trial.set_format(source, code=code)  # The mt9m114's rectangles depend on the code.
        size = trial.shape(source, trial.shape(sink, size_of(taken), settings), settings)
        size = size_of(settings.get(Tool(source, "format"), size))
        sent = trial.set_format(source, code=code, **size._asdict())
        if is_color(sent.code) and sent.colorspace == "raw":
            # Raw data was developed here, and rkisp1 leaves the label to us.
            quantization = "lim_range" if family(sent.code) == "yuv" else "full_range"
            sent = trial.set_format(source, **_SRGB, quantization=quantization)
        return sent

    def formats(self) -> list[Format]:
        """Return what the source pad sends for each code that it can make, the usual one first."""
        trial, sink, taken, source = self

        def find() -> list[Format]:
            before, after = map(self.trial.default, (self.sink, self.source))
            trial.set_format(source, code=after.code)
            trial.set_format(sink, **dict(taken))
            usual = after.code if before.code != after.code else trial.get_format(source).code
            # rp1-cfe widens raw data, and lists no codes. Nor does a dump.
            guesses = [f"{family(taken.code)}16_1X16", "UYVY8_1X16", "RGB888_1X24"]
            listed = trial.codes(source) or [x for x in guesses if x in BUS_CODES.names]
            wanted = filter(self.makes, dict.fromkeys([usual, taken.code, *listed]))
            sent = {x.code: x for x in (self.send(code, {}) for code in wanted)}
            return [x for x in sent.values() if self.makes(x.code)]

        if not (trial.is_adjustable(sink) and trial.is_adjustable(source)):
            return [self.send(taken.code, {})]
        return trial.recall(("formats", sink, source, taken.code, taken.field), find)

    def makes(self, code: Name) -> bool:
        """Only a converter converts, whatever a source pad says in TRY state."""
        old, entity = self.taken.code, self.trial.flow.entity(self.sink)
        keeps_family, is_bridge = family(code) == family(old), entity.function in _BRIDGES
        if code == old or self.trial.flow.habits.of(entity).formats.converts:
            return keeps_family
        if is_bayer(code) and family(old) and not keeps_family:  # rkisp1 takes any Bayer order.
            return False
        before, after = map(self.trial.default, (self.sink, self.source))
        starts_so = before.code != after.code == code and kind(before.code) == kind(old)
        if self._takes_any_code():
            return not is_bridge and (entity.function in _CONVERTERS or starts_so)
        return keeps_family or not is_bridge or not family(code) or starts_so

    def stage(self, code: Name) -> Stage:
        """Return what the entity can do to a picture that it sends as `code`."""
        trial, sink, taken, source = self
        if not (trial.is_adjustable(sink) and trial.is_adjustable(source)):
            return Stage()
        # The mt9m114 passes raw data on whole, but drops a border of Bayer data that it has made.
        key = "stage", sink, source, kind(taken.code), kind(code), code == taken.code, taken.field
        return trial.recall(key, lambda: self._probed(code))

    def _probed(self, code: Name) -> Stage:
        (trial, sink, taken, source), sizes = self, (_PROBE, _TINY, _PROBE, HUGE, _PROBE)
        *answers, probe = (trial.set_format(sink, **dict(taken) | x._asdict()) for x in sizes)
        (_, least, _, most), crossing = map(size_of, answers), self._replace(taken=probe)
        # A driver that refuses a size in place of clamping it has told no limit.
        clamps = _PROBE not in (least, most) and most.covers(size_of(probe))
        stage = Stage(takes=(least, most)) if clamps else Stage()
        sent = crossing.send(code, {})
        weaves = probe.field == "alternate" and sent.height == 2 * probe.height
        whole = Size(probe.width, probe.height * (1 + weaves))
        inner = size_of(trial.rects(sink).get("crop", whole))

        def misses(tool: Tool, factor: float) -> Size | None:
            """Return the size that a tool gives, unless that is the one asked for."""
            size = Size(*(int(x * factor) // 16 * 16 for x in inner))
            got = size_of(crossing.send(code, {tool: Box(0, 0, *size)}))
            return None if got == size else got

        tools = [Tool(end, x) for end in (sink, source) for x in trial.targets(end)]
        if all(x.target == "crop" for x in tools) and self._may_scale_by_format():
            tools.append(Tool(source, "format"))
        habits = trial.flow.habits.of(trial.flow.entity(sink))
        skips = habits.scaler.skips_raw and not is_color(probe.code)
        tools = [x for x in tools if (x.target == "crop" or not skips) and not misses(x, 0.5)]
        if scaler := next((x for x in reversed(tools) if x.target != "crop"), None):
            most = misses(scaler, 12) or ANY_SIZE
            limit = Size(*(2**30 if x == own else x for x, own in zip(most, inner, strict=True)))
            stage = stage._replace(most_out=limit, enlarges=not inner.covers(most))
            stage = stage._replace(only_halves=bool(misses(scaler, 0.75)))
        kept = inner if scaler else size_of(sent)
        border = Size(whole.width - kept.width, whole.height - kept.height)
        trial.set_format(sink, **dict(taken))
        return stage._replace(tools=tuple(tools), border=border, weaves=weaves)

    def _may_scale_by_format(self) -> bool:
        """A dump's stand-ins take any size too, so there the function or the sizes must tell."""
        function = self.trial.flow.entity(self.sink).function
        before, after = map(self.trial.default, (self.sink, self.source))
        starts_so = size_of(before) != size_of(after) and function not in _BRIDGES
        return function == "proc_video_scaler" or starts_so or not self._takes_any_code()

    def _takes_any_code(self) -> bool:
        def find() -> bool:
            before = self.trial.get_format(self.source)
            got = self.trial.set_format(self.source, code=NOBODYS_CODE)
            self.trial.set_format(self.source, **dict(before))
            return got.code == NOBODYS_CODE

        return self.trial.recall(("takes any code", self.source), find)

    def _copies(self) -> bool:
        """Whether the source pad will have the sink's format, though TRY state does not show it."""
        (trial, sink, taken, source), flow = self, self.trial.flow

        def is_deaf() -> bool:  # As ipu3-cio2's is.
            sent, other = trial.get_format(source), trial.set_format(sink, width=taken.width // 2)
            is_unmoved = other != taken and trial.set_format(source, **dict(other)) == sent
            trial.set_format(sink, **dict(taken))
            return is_unmoved

        if flow.is_switch(entity := flow.entity(sink)) or flow.habits.of(entity).formats.copies:
            return True  # A video-mux follows the link that is enabled now.
        before, after = flow.formats.get(sink), flow.formats.get(source)
        is_plain = not (trial.targets(sink) or trial.targets(source))
        is_alike = before and after and not mismatched(before, after)
        return bool(is_plain and is_alike and trial.recall(("is deaf", source), is_deaf))
