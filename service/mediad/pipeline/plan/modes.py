"""The survey of a sensor: what it can send, how much of its picture that shows, and how fast."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import AbstractContextManager, suppress
from typing import NamedTuple, TypeVar

from mediad.model.errors import Busy, Forbidden, Rejected, Unsupported
from mediad.model.settings.formats import Format, FormatChange
from mediad.model.settings.selections import Rect
from mediad.model.settings.video import VideoFormatChange
from mediad.pipeline.check.pixel_formats import conventional
from mediad.pipeline.check.shape import HUGE, Size, size_of
from mediad.pipeline.check.views import frame_sent
from mediad.pipeline.plan.geometry import sensor_crops
from mediad.pipeline.plan.request import Mode, Output, Request
from mediad.pipeline.plan.trial import Trial
from mediad.pipeline.state.clock import Clock
from mediad.pipeline.state.codes import kind, reordered
from mediad.pipeline.state.flow import FLIPS, End
from mediad.pipeline.state.rate import USUAL_FPS, Blanking, Intervals, Rates
from mediad.pipeline.state.sensors import picture_bounds
from mediad.text.names import Name
from mediad.text.quoting import quoted
from mediad.text.vocabularies import BUS_CODES

_T = TypeVar("_T")
_BEYOND_ANY_FPS = 100_000


class _Setup(NamedTuple):
    image: Format
    crop: Rect | None  # Only where the sensor's crop can be set.


class _Measured(NamedTuple):
    crop: Rect | None = None
    rates: Rates | None = None
    is_taken: bool = True


def _bins_unevenly(image: Format, crop: Rect) -> bool:
    """The OV5693 bins each way on its own, which would squeeze the picture."""
    across, down = crop.width * image.height, crop.height * image.width
    return max(across, down) > 1.5 * min(across, down)


class Sensor:
    """A source whose format can be set: a sensor, or a generator of test patterns."""

    def __init__(self, trial: Trial, head: End) -> None:
        self._trial, self._head, self._entity = trial, head, trial.flow.entity(head)
        self._subdev = trial.device.subdev(self._entity)
        self.clock = Clock(trial.device, trial.flow.states[head.entity_id], head)
        controls = self.clock.controls
        shaping = {*controls.of_layout(), *FLIPS, "link_frequency"}
        values, _ = controls.get_each(x for x in controls.settings() if x in shaping)
        # Rockchip's bridge takes only what its sensor sends at the time.
        sent = trial.flow.habits.of(self._entity).bridge and trial.start.formats.get(head)
        self._key = head, str(values), sent, trial.device.memory.get(("doubt", head))
        self.bounds = picture_bounds(trial.device, head)
        self._node = trial.flow.driven.get(head.entity_id)
        can_crop = self.bounds and not self._node
        self._usual_crop = self._recall(self._settable_crop, self.bounds) if can_crop else None

    def modes(self, request: Request) -> list[Mode]:
        """Return the listed modes, and the sizes and crops to ask of a sensor that takes any."""
        trial, head, clock = self._trial, self._head, self.clock
        default = trial.default(head)
        tried = dict(self._tried(request, default))
        # The OV5647 and the OV5640 show one crop in TRY state, whatever the mode.
        is_stale = len({*tried.values()}) == 1 < len({size_of(x.image) for x in tried})
        is_driver = bool(self._recall(trial.codes, head))  # A dump's stand-in lists nothing.
        fps = None
        if clock.by_interval and not all(self._recall(clock.intervals, x.image) for x in tried):
            fps = request.fps or (USUAL_FPS if is_driver else None)  # The IMX274 lists none.
            fps = fps and min(fps, _BEYOND_ANY_FPS)
        needs_rates = bool(fps or clock.by_controls)
        measured = trial.device.recall(("measured", self._key, fps), dict[_Setup, _Measured])
        if needs_rates or self._node or (is_stale and self.bounds and is_driver):
            self._measure([x for x in tried if x not in measured], fps, measured)
        if trial.default(head) != default:
            return self.modes(request)

        def mode(setup: _Setup) -> Mode:
            (image, crop), known = setup, measured.get(setup, _Measured())
            shown = known.crop or (None if is_stale else tried[setup])
            return Mode(
                image,
                frame_sent(trial.flow, head, image, self.bounds, shown),
                known.rates or self._unmeasured_rates(setup),
                is_default=size_of(image) == size_of(default) and crop in (None, self._usual_crop),
                bounds=self.bounds,
                crop=crop,
                is_estimate=needs_rates and setup not in measured,
                has_true_view=bool(shown or not self.bounds),
            )

        return [mode(x) for x in tried if measured.get(x, _Measured()).is_taken]

    def least(self, code: Name) -> Size | None:
        """Return the least size of a sensor that takes any."""
        listed, (_, is_free) = self._trial.sizes(self._head, code), self._recall(self._sizes, code)
        sizes = (Size(x.min_width, x.min_height) for x in listed)
        return min(sizes, default=Size(1, 1)) if is_free or self._usual_crop else None

    def confirms(self, mode: Mode) -> bool:
        """Try a mode again. If the driver now contradicts the survey, the next one starts anew."""
        got = self._trial.set_mode(self._head, mode.image, mode.crop)
        if not (agrees := str(got.but(code=self.flipped(got.code))) == str(mode.image)):
            self._trial.device.memory["doubt", self._head] = object()
        return agrees

    def flipped(self, code: Name) -> Name:
        """Return what becomes of a code once the sensor has the flips that are planned."""
        old, new = (x.flips(self._entity.id) for x in (self._trial.start, self._trial.flow))
        expected = reordered(code, old[0] != new[0], old[1] != new[1])
        # Both flips must be flagged, as the IMX283 flags its only one in vain.
        if expected == code or {*FLIPS} <= {*self.clock.controls.of_layout()}:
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
        if trial.device.has_real_tries(self._entity):  # Or the last try would be put back.
            trial.set_mode(self._head, trial.start.formats[self._head])
        entities = [trial.flow.graph.entities[x] for x in (self._entity.id, self._node) if x]
        return trial.permission.briefly(trial.device, trial.start, entities, question)

    def _really_set(self, setup: _Setup) -> bool:
        """Set a mode, and tell whether the pad has it. The IMX219 stays as it is behind a node."""
        device, at, (image, crop) = self._trial.device, self._head[1:], setup
        if self._node:
            change = {
                "pixelformat": (*conventional(image.code), None)[0],
                **size_of(image)._asdict(),
            }
            device.video(device.graph.entities[self._node]).set_format(
                None, VideoFormatChange(**change)
            )
            return size_of(self._subdev.get_format(*at)) == size_of(image)
        if choice := self._trial.mode_choice(self._head, image):
            self.clock.controls.set(choice)
        if crop:
            self._subdev.set_selection(*at, "crop", crop, [])
        _, is_free = self._recall(self._sizes, image.code)
        for _ in range(2 if is_free else 1):  # For the Alvium, as in `_try`.
            self._subdev.set_format(*at, image.as_change())
        return True

    def _really_flipped(self, code: Name, expected: Name) -> Name:
        """Of flips without MODIFY_LAYOUT, the IMX258's change the Bayer order and others do not."""
        with self._briefly("the flipped Bayer order"):
            self.clock.controls.set(dict(self._trial.flow.orientations[self._entity.id]))
            at, change = self._head[1:], FormatChange(code=code)
            got = (
                self._subdev.get_format(*at) if self._node else self._subdev.set_format(*at, change)
            )
        return code if got.code == code else expected

    def _settable_crop(self, bounds: Rect) -> Rect | None:
        """Return the default crop, if setting a crop decides the size."""
        trial, head = self._trial, self._head
        first = trial.rect(head, "crop")
        largest = trial.set_mode(head, trial.default(head).but(**HUGE._asdict()), bounds)
        part = bounds.model_copy(update=Size(*(x // 48 * 16 for x in size_of(bounds)))._asdict())
        follows = trial.set_mode(head, largest, part) != largest
        trial.set_rect(head, "crop", bounds)
        return (first if first and size_of(first).area else bounds) if follows else None

    def _tried(self, request: Request, default: Format) -> Iterator[tuple[_Setup, Rect | None]]:
        """Yield each mode, with the crop that TRY state shows for it."""
        ours, usual = request.outputs[0], size_of(default)
        wanted = request.sizes(usual)
        for code in self._codes(ours, default.code):
            listed, is_free = self._recall(self._sizes, code)
            is_free |= self._entity.id in self._trial.flow.generators  # camss's lists one size.
            sizes = [*listed, usual, *wanted] if is_free else [*listed, usual]
            asked = [(size, self._usual_crop) for size in sizes]
            if self._usual_crop and self.bounds:
                asked += sensor_crops(self.bounds, ours.aim, wanted)
            for size, crop in asked:
                image = default.but(**ours.at_source | {"code": code} | size._asdict())
                got, shown = self._recall(self._try, image, crop, is_free)
                if size_of(got).area and not (crop and shown and _bins_unevenly(got, shown)):
                    yield _Setup(got, crop and shown), shown

    def _sizes(self, code: Name) -> tuple[list[Size], bool]:
        """Return the sizes that are listed, and whether the sensor may take others."""
        listed = self._trial.sizes(self._head, code)
        is_free = not listed or any(x.min_width != x.max_width for x in listed)
        return [Size(x.max_width, x.max_height) for x in listed], is_free

    def _try(self, image: Format, crop: Rect | None, is_free: bool) -> tuple[Format, Rect | None]:
        for _ in range(2 if is_free else 1):  # The Alvium's crop has the size of the format before.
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

    def _is_present(self, setup: _Setup) -> bool:
        now, head = self._trial.start, self._head
        has_crop = setup.crop in (None, now.rects.get(head, {}).get("crop"))
        return has_crop and str(setup.image) == str(now.formats.get(head))

    def _measure(self, due: list[_Setup], fps: float | None, into: dict[_Setup, _Measured]) -> None:
        """Find true views and rates. A raw sensor tells those only for its ACTIVE mode."""
        present = [] if fps else [x for x in due if self._is_present(x)]
        try:
            if len(due) > len(present):
                into |= self._set_each(due, fps)
        except (Busy, Forbidden) as error:
            self._trial.unmeasured = error
        into |= {x: self._read(x.image, None) for x in present if x not in into}

    def _set_each(self, due: list[_Setup], fps: float | None) -> dict[_Setup, _Measured]:
        """End in a small mode: the OV5640's parallel 720p keeps the last one's blanking limits."""
        trial, head, found = self._trial, self._head, dict.fromkeys(due, _Measured())
        with self._briefly("the rates and views"):
            initial = trial.initial_format(head)
            for setup in sorted(due, key=lambda x: (not self._is_present(x), -x.image.height)):
                with suppress(Rejected, Unsupported):
                    is_taken = self._really_set(setup)
                    found[setup] = self._read(setup.image, fps)._replace(is_taken=is_taken)
            follows_mode = trial.initial_format(head) != initial
        if follows_mode:  # Many older drivers start TRY state in the present mode: no default.
            largest = setup.image.but(
                code=[*trial.codes(head), setup.image.code][0], **HUGE._asdict()
            )
            trial.device.memory["default", head] = trial.set_mode(head, largest)
        return found

    def _read(self, image: Format, fps: float | None) -> _Measured:
        crop = self.bounds and self._subdev.find_selection(*self._head[1:], "crop")
        return _Measured(crop, self.clock.ask(fps) if fps else self.clock.rates(image))

    def _unmeasured_rates(self, setup: _Setup) -> Rates | None:
        clock, now = self.clock, self._trial.start.formats.get(self._head)
        if clock.by_interval and (listed := self._recall(clock.intervals, setup.image)):
            return Intervals(listed, is_settable=len(listed) > 1)
        if clock.by_interval and clock.interval and self._is_present(setup):
            return Intervals((clock.interval,), is_settable=False)
        # Most sensors keep their pixel rate and the length of a line from mode to mode.
        present = self._recall(self._read, now, None).rates if self._trial.unmeasured else None
        if isinstance(present, Blanking):
            return present._replace(usual=present.usual._replace(height=setup.image.height))
        return None
