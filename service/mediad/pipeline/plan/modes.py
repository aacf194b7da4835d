"""The survey of a sensor: what it can send, how much of its picture that shows, and how fast."""

from collections.abc import Callable, Hashable
from contextlib import AbstractContextManager, suppress
from functools import partial
from typing import TypeVar

from mediad.kernel.controls import Controls
from mediad.model.errors import Busy, Forbidden, Rejected, Unsupported
from mediad.model.settings.formats import Format, FormatChange
from mediad.model.settings.intervals import Fraction
from mediad.model.settings.selections import Rect
from mediad.pipeline.check.pixel_formats import conventional
from mediad.pipeline.check.shape import Frame, Size, frame_of, size_of
from mediad.pipeline.plan.geometry import sensor_crops
from mediad.pipeline.plan.rates import Blanking, Intervals, Rates
from mediad.pipeline.plan.request import Mode, Output, Request
from mediad.pipeline.plan.stages import HUGE
from mediad.pipeline.plan.trial import Trial
from mediad.pipeline.state import rate
from mediad.pipeline.state.codes import kind, reordered
from mediad.pipeline.state.flow import FLIPS, End
from mediad.pipeline.state.load import own_controls
from mediad.text.names import Name
from mediad.text.quoting import quoted
from mediad.text.vocabularies import BUS_CODES
from mediad.uapi.controls import V4L2_CTRL_FLAG

_T = TypeVar("_T")
_Setup = tuple[Format, Rect | None]  # A mode's format, and its crop where that is set.
_BLANKING = rate.HBLANK, rate.VBLANK


class Sensor:
    """A source whose format can be set: a sensor, or a generator of test patterns."""

    def __init__(self, trial: Trial, head: End) -> None:
        self._trial, self._head, self._entity = trial, head, trial.flow.entity(head)
        self._subdev, self._memory = trial.device.subdev(self._entity), trial.device.memory
        self._habits = trial.flow.habits.of(self._entity)
        self.controls = Controls(self._subdev, own_controls(trial.device, self._entity))
        flags = {name: self.controls.infos[name].flags for name in self.controls.settings()}
        self._layout = [x for x in flags if flags[x] & V4L2_CTRL_FLAG.MODIFY_LAYOUT]
        shaping = (x for x in flags if x in (*self._layout, *FLIPS, "link_frequency"))
        self._key = head, str(self.controls.get_each(shaping)[0]), self._memory.get(("doubt", head))
        self.bounds, self._usual_crop = self._recall(self._array)
        state = trial.flow.states[head.entity_id].stream(head.pad, head.stream)
        self._interval = state.interval if state else None
        sensor = self._subdev, self.controls, trial.flow.habits, head.pad
        ignores = partial(trial.recall, ("raw", head), lambda: rate.ignores_interval(*sensor))
        self._by_interval = bool(self._interval and not ignores())
        self._by_blanking = not self._by_interval and {*_BLANKING} <= {*self.controls.infos}

    def modes(self, request: Request) -> list[Mode]:
        """Return the listed modes, and the sizes and crops to ask of a sensor that takes any."""
        default, modes = self._trial.default(self._head), []
        tried = self._tried(request, default)
        # The OV5647 and the OV5640 show one crop in TRY state, whatever the mode.
        is_stale = len({*tried.values()}) == 1 < len({size_of(x) for x, _ in tried})
        # A driver that lists no intervals has to be asked for the one that is wanted.
        listing = (self._recall(self._intervals, image) for image, _ in tried)
        fps = request.fps if self._by_interval and not all(listing) else None
        keys = {x: ("measured", self._key, *x, fps) for x in tried}
        if fps or self._by_blanking or (is_stale and self.bounds and self._trial.codes(self._head)):
            self._measure({x: key for x, key in keys.items() if key not in self._memory}, fps)
        for (image, crop), window in tried.items():
            real, rates = self._memory.get(key := keys[image, crop], (None, None))
            frame = self.frame(image, real or (None if is_stale else window))
            is_default = size_of(image) == size_of(default) and crop in (None, self._usual_crop)
            is_estimate = bool((fps or self._by_blanking) and key not in self._memory)
            rates = rates or self._unmeasured_rates(image, crop)
            modes.append(Mode(image, frame, rates, is_default, self.bounds, crop, is_estimate))
        return modes if self._trial.default(self._head) == default else self.modes(request)

    def confirms(self, mode: Mode) -> bool:
        """Try a mode again. If the driver now contradicts the survey, the next one starts anew."""
        got = self._trial.set_mode(self._head, mode.image, mode.crop)
        if not (agrees := str(got.but(code=self.flipped(got.code))) == str(mode.image)):
            self._memory["doubt", self._head] = object()
        return agrees

    def frame(self, image: Format, crop: Rect | None) -> Frame:
        return frame_of(image, self.bounds, None if self._habits.selections == "untrue" else crop)

    def flipped(self, code: Name) -> Name:
        """Return what becomes of a code once the sensor has the flips that are planned."""
        old, new = (x.flips(self._entity.id) for x in (self._trial.start, self._trial.flow))
        expected = reordered(code, old[0] != new[0], old[1] != new[1])
        if expected == code or {*FLIPS} <= {*self._layout}:  # The IMX283 flags one flip in vain.
            return expected
        try:
            return self._recall(self._really_flipped, code, expected)
        except Forbidden as error:
            self._trial.unmeasured = error
            return code

    def _recall(self, find: Callable[..., _T], *question: Hashable) -> _T:
        return self._trial.recall((find.__name__, self._key, question), lambda: find(*question))

    def _briefly(self, what: str) -> AbstractContextManager[None]:
        trial, question = self._trial, f"{what} of {quoted(self._entity.name)}"
        return trial.permission.briefly(trial.device, trial.start, [self._entity], question)

    def _really_flipped(self, code: Name, expected: Name) -> Name:
        """Of flips without MODIFY_LAYOUT, the IMX258's change the Bayer order and others do not."""
        with self._briefly("the flipped Bayer order"):
            self.controls.set(dict(self._trial.flow.orientations[self._entity.id]))
            got = self._subdev.set_format(*self._head[1:], FormatChange(code=code))
        return code if got.code == code else expected

    def _array(self) -> tuple[Rect | None, Rect | None]:
        """Return the crop bounds, and the default crop if setting a crop decides the size."""
        trial, head = self._trial, self._head
        real = partial(self._subdev.find_selection, *head[1:])  # The OV5675 answers no TRY.
        bounds, first = real("crop_bounds") or real("native_size"), trial.rect(head, "crop")
        if not (bounds and size_of(bounds).area and real("crop")):
            return None, None
        largest = trial.set_mode(head, trial.default(head).but(**HUGE._asdict()), bounds)
        part = bounds.model_copy(update=Size(*(x // 48 * 16 for x in size_of(bounds)))._asdict())
        follows = trial.set_mode(head, largest, part) != largest
        trial.set_rect(head, "crop", bounds)
        return bounds, (first if first and size_of(first).area else bounds) if follows else None

    def _tried(self, request: Request, default: Format) -> dict[_Setup, Rect | None]:
        """Return each mode, with the crop that TRY state shows for it."""
        ours, whole = request.outputs[0], self._usual_crop and self.bounds
        tried: dict[_Setup, Rect | None] = {}
        aims, usual = [x.aim for x in request.outputs], size_of(default)
        sizes = [Size(x.width or usual.width, x.height or usual.height) for x in aims]
        sizes += [Size(*map(max, (0, 0), *sizes)), size_of(request.present or default), usual]
        named = {key: x for key, x in ours.at_source.items() if key in Size._fields}
        sizes, start = [x._replace(**named) for x in sizes], default.but(**ours.at_source)
        is_generator = self._entity.id in self._trial.flow.generators  # camss's lists one size.
        for code in self._codes(ours, default.code):
            listed = self._recall(self._trial.sizes, self._head, code)
            is_free = is_generator or not listed or any(x.min_width != x.max_width for x in listed)
            own = [*(Size(x.max_width, x.max_height) for x in listed), usual, *sizes * is_free]
            asked = [(size, self._usual_crop) for size in own]
            if whole:
                crops = sensor_crops(size_of(whole), ours.aim, sizes)
                asked += [(size, x.shifted(whole.left, whole.top).rect) for size, x in crops]
            for size, crop in asked:
                got, window = self._recall(self._try, start.but(code=code, **size._asdict()), crop)
                tried |= {(got, crop and window): window} if size_of(got).area else {}
        return tried

    def _try(self, image: Format, crop: Rect | None) -> _Setup:
        for _ in range(2):  # The Alvium's crop has the size of the format before.
            got = self._trial.set_mode(self._head, image, crop)
        return got, self.bounds and self._trial.rect(self._head, "crop")

    def _codes(self, ours: Output, default: Name) -> list[Name]:
        """Put first the code that the sensor starts with, then those that the next pads do."""
        trial, wanted = self._trial, ours.at_node.get("pixelformat")
        if not (codes := self._recall(trial.codes, self._head)):  # As on a dump.
            stored = (x for x in BUS_CODES.names if conventional(x)[:1] == (wanted,))
            alike = [x for x in stored if kind(x) == kind(default)][:1]
            return list(dict.fromkeys([ours.at_source.get("code", default), *alike]))
        sinks = (End.at(x.sink) for x in trial.flow.enabled_links(self._head.pad_key))
        expected = {trial.default(x).code for x in sinks if trial.is_adjustable(x)}
        return sorted(dict.fromkeys(codes), key=lambda x: (x != default, x not in expected))

    def _is_present(self, image: Format, crop: Rect | None) -> bool:
        has_crop = crop in (None, self._trial.start.rects.get(self._head, {}).get("crop"))
        return has_crop and str(image) == str(self._trial.start.formats.get(self._head))

    def _measure(self, keys: dict[_Setup, Hashable], fps: float | None) -> None:
        """Remember true views and rates. A raw sensor tells those only for its ACTIVE mode."""
        present = [x for x in keys if self._is_present(*x) and not fps]
        try:
            if len(keys) > len(present):
                self._set_each(keys, fps)
        except (Busy, Forbidden) as error:
            self._trial.unmeasured = error
        for setup in (x for x in present if keys[x] not in self._memory):
            self._memory[keys[setup]] = self._read(setup[0], None)

    def _set_each(self, keys: dict[_Setup, Hashable], fps: float | None) -> None:
        """End in a small mode: the OV5640's parallel 720p keeps the last one's blanking limits."""
        trial, head = self._trial, self._head
        with self._briefly("the rates and views"):
            initial = trial.initial_format(head)
            for image, crop in sorted(keys, key=lambda x: (not self._is_present(*x), -x[0].height)):
                self._memory[key := keys[image, crop]] = None, None
                with suppress(Rejected, Unsupported):
                    if crop:
                        self._subdev.set_selection(*head[1:], "crop", crop, [])
                    self._subdev.set_format(*head[1:], image.as_change())
                    self._memory[key] = self._read(image, fps)
            is_mirror = trial.initial_format(head) != initial
        if is_mirror:  # Many older drivers start TRY state in the present mode: no default.
            largest = image.but(code=[*trial.codes(head), image.code][0], **HUGE._asdict())
            self._memory["default", head] = trial.set_mode(head, largest)

    def _read(self, image: Format, fps: float | None) -> tuple[Rect | None, Rates | None]:
        subdev, at = self._subdev, self._head[1:]
        asked = Intervals((subdev.set_interval(*at, rate.interval_of(fps)),)) if fps else None
        rates = self._blanking(image) if self._by_blanking else asked
        return self.bounds and subdev.find_selection(*at, "crop"), rates

    def _unmeasured_rates(self, image: Format, crop: Rect | None) -> Rates | None:
        if self._by_interval and (listed := self._recall(self._intervals, image)):
            return Intervals(listed, is_settable=len(listed) > 1)
        if self._by_interval and self._interval and self._is_present(image, crop):
            return Intervals((self._interval,), is_settable=False)
        if not (self._by_blanking and self._trial.unmeasured):
            return None
        # Most sensors keep their pixel rate and the length of a line from mode to mode.
        now = self._recall(self._blanking, self._trial.start.formats[self._head])
        return now and now._replace(usual=now.usual._replace(height=image.height))

    def _intervals(self, image: Format) -> tuple[Fraction, ...]:
        with suppress(Rejected, Unsupported):
            found = self._subdev.intervals(*self._head[1:], image) if self._interval else []
            return tuple({x: None for x in found if rate.rate_of(x)})
        return ()

    def _blanking(self, image: Format) -> Blanking | None:
        (controls := self.controls).refresh(_BLANKING)
        now = rate.Readout.of(controls, image, self._habits.rate.line_length)
        infos = {x: controls.infos[x] for x in _BLANKING if x in controls.settings()}
        usual = {f"{name[0]}blank": x.default_value for name, x in infos.items()}
        values = {name: range(x.minimum, x.maximum + 1, x.step or 1) for name, x in infos.items()}
        is_capped = bool(rate.rate_limiter(self._trial.device, self._entity))
        return now and Blanking(now._replace(**usual), values, self._intervals(image), is_capped)
