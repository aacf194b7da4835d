"""Trying formats and rectangles on sub-devices, in TRY state."""

from collections.abc import Callable, Hashable
from contextlib import ExitStack, suppress
from functools import partial
from typing import TypeVar

from mediad.drivers.rules import matches
from mediad.kernel.controls import Controls, Values
from mediad.kernel.media import MediaDevice
from mediad.kernel.subdev import Subdev
from mediad.kernel.try_state import TryState
from mediad.model.device.topology import Entity
from mediad.model.errors import Busy, Forbidden, MediadError, Rejected, Unsupported
from mediad.model.settings.formats import Format, FormatChange, SizeRange
from mediad.model.settings.routing import Route
from mediad.model.settings.selections import Rect
from mediad.pipeline.apply.permission import Permission
from mediad.pipeline.apply.trying import Watch
from mediad.pipeline.check.shape import Box, Size, size_of
from mediad.pipeline.plan.draft import Draft
from mediad.pipeline.plan.geometry import Settings, Tool
from mediad.pipeline.plan.pretence import Pretence
from mediad.pipeline.state.codes import family
from mediad.pipeline.state.flow import TARGETS, End, Rects
from mediad.text.names import Name
from mediad.text.vocabularies import BUS_CODES

_T = TypeVar("_T")


class Trial(ExitStack):
    """TRY state that starts from the drivers' defaults, with the links and routes of a draft."""

    def __init__(self, device: MediaDevice, draft: Draft, permission: Permission) -> None:
        super().__init__()
        self.device, self.flow, self.permission = device, draft.flow, permission
        self.start, self.rerouted = draft.start, draft.rerouted
        self.untried: dict[int, MediadError] = {}  # Such as the OV5640 while it streams.
        self.unmeasured: MediadError | None = None  # Why some rates and views are only estimated.
        self._state = self.enter_context(TryState(device))
        self._watch = self.enter_context(Watch(device, permission, draft.flow))
        self._pretence = Pretence(device, draft.flow)
        self._is_surveying = False

    def recall(self, key: Hashable, find: Callable[[], _T]) -> _T:
        """Ask the drivers once. What is found while an entity cannot be tried is not kept."""
        was_surveying, self._is_surveying = self._is_surveying, True
        is_new = key not in self.device.memory
        try:
            return self.device.recall(key, find)
        finally:
            self._is_surveying = was_surveying
            if is_new and self.untried:
                self.device.memory.pop(key, None)

    def attempt(self, entity: Entity, setter: Callable[[], _T]) -> _T | None:
        """Return a try's answer, or None if the driver refuses where it should adjust."""
        if entity.id in self.untried:
            return None
        answer = None
        try:
            with suppress(Rejected, Unsupported):
                self._watch.before_try(entity)
                answer = setter()
        except (Busy, Forbidden) as error:
            self.untried[entity.id] = error
        if self._is_surveying:
            self._watch.after_try(entity, answer)
        return answer

    def require_all_tried(self) -> None:
        """Raise why an entity could not be tried, as there may be a way once it can."""
        for error in self.untried.values():
            raise error

    def is_adjustable(self, end: End) -> bool:
        if end.entity_id in self.rerouted:
            return self._subdev(end).find_format(end.pad, end.stream) is not None
        is_writable = (
            end.entity_id in self.flow.driven or not self.flow.states[end.entity_id].read_only
        )
        return end in self.flow.formats and is_writable

    def default(self, end: End) -> Format:
        """Return the format with which a pad starts. A route may give it one only later."""
        found = not end.stream and self.recall(("default", end), lambda: self.initial_format(end))
        return found or self.flow.formats.get(end) or self.get_format(end)

    def initial_format(self, end: End) -> Format | None:
        if self._pretence.covers(end):
            return self._pretence.initial_format(end)
        with TryState(self.device) as fresh:
            return fresh.subdev(self.flow.entity(end)).find_format(end.pad, end.stream)

    def refuses_tries(self, end: End) -> bool:
        return self.is_adjustable(end) and not self._subdev(end).find_format(end.pad, end.stream)

    def codes(self, end: End) -> list[Name]:
        with suppress(Rejected, Unsupported):
            return [found.code for found in self._subdev(end).codes(end.pad, end.stream)]
        return []

    def sizes(self, end: End, code: Name) -> list[SizeRange]:
        with suppress(Rejected, Unsupported):
            return self._subdev(end).sizes(end.pad, end.stream, code)
        return []

    def set_routes(self, end: End, routes: list[Route]) -> list[Route] | None:
        subdev = self._state.subdev(self.flow.entity(end))
        return self.attempt(subdev.entity, lambda: subdev.set_routes(routes))

    def get_format(self, end: End) -> Format:
        if self._pretence.covers(end):
            return self._pretence.formats[end]
        return self._shown(end).find_format(end.pad, end.stream) or self.flow.formats[end]

    def set_format(self, end: End, **fields: object) -> Format:
        """Return what the driver makes of some fields of a format."""
        if self._pretence.covers(end):
            return self._pretence.set_format(end, fields)
        subdev, entity = self._subdev(end), self.flow.entity(end)
        taken = self.flow.habits.of(entity).formats.pad_codes.get(end.pad)
        if taken and (code := str(fields.get("code", ""))) and not matches(code, taken):
            # The stand-ins of a dump cannot know that the driver would adjust the code.
            codes = (x for x in BUS_CODES.names if matches(x, taken))
            fields["code"] = min(codes, key=lambda x: family(x) != family(code), default=code)
        change = FormatChange.model_validate(fields)
        answer = self.attempt(entity, lambda: subdev.set_format(end.pad, end.stream, change))
        # The tc358743 answers and keeps nothing; rp1-cfe's source pads echo what they drop.
        is_true = self.flow.is_sink(end) or not self.flow.graph.links_into(entity)
        return answer if answer and is_true else self.get_format(end)

    def set_mode(self, head: End, image: Format, crop: Rect | None = None) -> Format:
        """Return what a source makes of a format. One that cannot be tried is taken at its word."""
        for sink in self.generator_sinks(head):
            self.set_format(sink, **dict(image))
        if choice := self.mode_choice(head, image):
            controls = Controls(self.device.subdev(entity := self.flow.entity(head)))
            self.attempt(entity, lambda: controls.set(choice))
        if crop:
            self.set_rect(head, "crop", crop)
        got = self.set_format(head, **dict(image))
        return image if head.entity_id in self.untried else got

    def mode_choice(self, head: End, image: Format) -> Values:
        """Return the control that a Jetson's sensor may need, to take a listed size."""
        name = self.flow.habits.of(self.flow.entity(head)).formats.mode_control
        sizes = [*map(size_of, self.flow.modes.get(head.entity_id, ()))]
        has = name and name in self.flow.switches.get(head.entity_id, {})
        return {str(name): sizes.index(size_of(image))} if has and size_of(image) in sizes else {}

    def generator_sinks(self, head: End) -> list[End]:
        """While it is off, camss's test pattern generator keeps to the format of its sink pad."""
        is_generator = head.entity_id in self.flow.generators
        return [x for x in self.flow.through(head) if is_generator and self.is_adjustable(x)]

    def rect(self, end: End, target: Name) -> Rect | None:
        if self._pretence.covers(end):
            return self._pretence.rect(end, target)
        return self._shown(end).find_selection(end.pad, end.stream, target)

    def set_rect(self, end: End, target: Name, rect: Rect) -> Rect | None:
        if self._pretence.covers(end):
            return self._pretence.rect(end, target)
        setter = partial(self._subdev(end).set_selection, end.pad, end.stream, target, rect, [])
        return self.attempt(self.flow.entity(end), setter)

    def targets(self, end: End) -> list[Name]:
        """Name a pad's rectangles that can be set. microchip-isc shows a crop that cannot."""
        found = (x for x in TARGETS if (rect := self.rect(end, x)) and self.set_rect(end, x, rect))
        return self.recall(("targets", end), lambda: list(found))

    def rects(self, end: End) -> Rects:
        return {x: rect for x in self.targets(end) if (rect := self.rect(end, x))}

    def shape(self, end: End, size: Size, settings: Settings) -> Size:
        """Set all of a pad's rectangles, as rkisp1 keeps old ones. Return the size that is left."""
        for target in self.targets(end):
            whole = Box(0, 0, *size).rect
            if target == "crop":
                whole = self.rect(end, "crop_bounds") or self.rect(end, "crop_default") or whole
            if box := settings.get(Tool(end, target)):
                whole = box.shifted(whole.left, whole.top).rect
            size = size_of(self.set_rect(end, target, whole) or size)
        return size

    def _shown(self, end: End) -> Subdev:
        """Return the state to read, and never to write: of an untried entity, the real one."""
        if end.entity_id in self.untried:
            return self.device.subdev(self.flow.entity(end))
        return self._subdev(end)

    def _subdev(self, end: End) -> Subdev:
        entity = self.flow.entity(end)
        is_new, subdev = entity not in self._state, self._state.subdev(entity)
        routes = self.flow.routes.get(entity.id)
        if is_new and routes is not None and subdev.find_routes() != routes:
            self.set_routes(end, routes)
        return subdev
