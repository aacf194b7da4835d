"""Which crops and scalers give a view at a size. Pure: the drivers' rounding comes later."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from itertools import product
from typing import NamedTuple

from mediad.model.settings.selections import Rect
from mediad.pipeline.check.shape import Box, Frame, Size, even_size, size_of
from mediad.pipeline.state.flow import End, Flips
from mediad.text.names import Name

ANY_SIZE = Size(2**30, 2**30)


class Tool(NamedTuple):
    """A "crop" crops. A "compose" rectangle scales, and so may a source pad's "format"."""

    end: End
    target: Name


Settings = Mapping[Tool, Box]  # The tools in use. A crop is placed within its stage's border.
_Recipe = tuple[Tool | None, Tool | None, Tool | None]  # A crop, a scaler, and a crop after that.
_Setter = Callable[[Tool, Frame], Box | None]
_Stages = Sequence["Stage"]


class Stage(NamedTuple):
    """What one entity on the way can do to a picture. Its tools act in their order."""

    tools: tuple[Tool, ...] = ()
    takes: tuple[Size, Size] = Size(0, 0), ANY_SIZE
    most_out: Size = ANY_SIZE
    border: Size = Size(0, 0)  # Always dropped, both sides together, as by the mt9m114's debayer.
    enlarges: bool = False
    only_halves: bool = False
    weaves: bool = False
    flips: Flips = (False, False)


class Aim(NamedTuple):
    """What one video node is to show. Left out, a side is as long as the view makes it."""

    width: int | None = None
    height: int | None = None
    region: Box | None = None
    stretch: bool = False

    def view_of(self, whole: Box, shape: Size) -> Box:
        """Return the ideal view, which may be more than a mode has."""
        view = self.region or whole
        return self.cut(view, shape) if self.width and self.height else view

    def cut(self, view: Box, shape: Size) -> Box:
        """A region may be as far off shape as the OV5640's own views are."""
        return view if self.stretch else view.cut_to(shape, 1.015 if self.region else 1.005)


class Layout(NamedTuple):
    settings: Settings
    frame: Frame


def layouts(
    frame: Frame, stages: Sequence[Stage], aim: Aim, fixed: Settings, shared: Collection[End] = ()
) -> Iterator[Layout]:
    """Yield the ways to an aim. The pads `shared` with another node have the `fixed` settings."""
    limitless = [x._replace(takes=(Size(0, 0), ANY_SIZE), most_out=ANY_SIZE) for x in stages]
    if not (plain := _follow(frame, limitless, lambda tool, _: fixed.get(tool))):
        return
    recipes = _recipes([x for stage in stages for x in stage.tools if x.end not in shared])
    # The OV5640's pixels are up to 1.4% off square. Only a region is exact enough to mend that.
    aspect = 1 if aim.region else frame.binning * frame.woven.height / frame.view.height
    for whole, recipe in product(_views(aim, plain.frame.view), recipes):
        last = recipe[2] or recipe[1]
        later = stages[next((n for n, x in enumerate(stages) if last in x.tools), len(stages)) :]
        for size in _sizes(size_of(plain.frame.pixels_of(whole)), aim, later):
            shape = plain.frame._replace(size=size).woven
            view = aim.cut(whole, shape._replace(width=round(shape.width * aspect)))
            layout = _follow(frame, stages, _setter(recipe, view, size, later, fixed))
            # With no tool to use and no size named, the size is as it comes.
            if layout and (layout.frame.size == size or not (last or aim.width or aim.height)):
                yield layout


def sensor_crops(bounds: Rect, aim: Aim, sizes: Sequence[Size]) -> Iterator[tuple[Size, Rect]]:
    """Yield the sizes and crops worth asking of a sensor that crops freely, and may bin by 2."""
    whole = Box(0, 0, *(array := size_of(bounds)))
    view = aim.view_of(whole, Size(aim.width or 1, aim.height or 1)).moved_into(whole)
    for binning in (1, 2):
        own = even_size(view.width / binning, view.height / binning)
        # The mt9m114's next stage drops a border, and takes only multiples of 8.
        roomy = Size(own.width + 8, own.height + 8).rounded_up(8)
        for size in (Size(*(x // binning for x in array)), own, roomy, *sizes):
            if array.covers(crop := Size(size.width * binning, size.height * binning)):
                yield size, view.as_crop(crop, array).shifted(bounds.left, bounds.top).rect


def _views(aim: Aim, whole: Box) -> Iterable[Box]:
    """The whole view is a last resort. R-Car crops only if it also scales, be it by a hair."""
    views = [region := aim.region or whole, whole]
    if aim.region and (aim.width, aim.height) == (region.width, region.height):
        views.append(region.resized(region.width + 4, region.height + 4))
    return dict.fromkeys(x.moved_into(whole) for x in views)


def _recipes(tools: list[Tool]) -> Iterator[_Recipe]:
    """The last tools come first, as other nodes may share the earlier ones."""

    def last_crop(among: list[Tool]) -> Tool | None:
        return next((x for x in reversed(among) if x.target == "crop"), None)

    yield None, None, last_crop(tools)
    for place, scaler in reversed([x for x in enumerate(tools) if x[1].target != "crop"]):
        before, after = last_crop(tools[:place]), last_crop(tools[place:])
        if before or not after:
            yield before, scaler, None
        if after:
            yield None, scaler, after


def _sizes(own: Size, aim: Aim, later: Sequence[Stage]) -> list[Size]:
    """Return the sizes that meet an aim. The view has `own` pixels, and `later[0]` resizes it."""
    own = even_size(*own) if aim.region else own
    if aim.width or aim.height:
        factor = aim.width / own.width if aim.width else (aim.height or 0) / own.height
        others = even_size(own.width * factor, own.height * factor), own
        return list({Size(aim.width or x.width, aim.height or x.height): None for x in others})
    limits = [*(x.most_out for x in later), *(x.takes[1] for x in later[1:])]
    factor = min([1, *(min(x.width / own.width, x.height / own.height) for x in limits)])
    size = own if factor == 1 else even_size(own.width * factor, own.height * factor)
    for stage in later[1:]:
        size = Size(*map(min, map(max, size, stage.takes[0]), stage.takes[1]))
    return [size]


def _setter(recipe: _Recipe, view: Box, size: Size, later: _Stages, fixed: Settings) -> _Setter:
    (before, scaler, after), halves = recipe, bool(later) and later[0].only_halves
    for stage in reversed(later[1:]):
        height = (size.height + stage.border.height) // (1 + stage.weaves)
        size = Size(size.width + stage.border.width, height)

    def setting(tool: Tool, frame: Frame) -> Box | None:
        pixels = frame.pixels_of(view)
        if tool == before:
            cut = Size(size.width * 2, size.height * 2) if halves else even_size(*pixels[2:])
            return pixels.as_crop(Size(*map(min, cut, frame.size)), frame.size)
        if tool == scaler and after:
            x, y = size.width / pixels.width, size.height / pixels.height
            scaled = even_size(frame.size.width * x, frame.size.height * y)
            return Box(0, 0, *map(max, scaled, size))
        if tool == scaler:
            return Box(0, 0, *(x // 2 for x in frame.size)) if halves else Box(0, 0, *size)
        return pixels.as_crop(size, frame.size) if tool == after else fixed.get(tool)

    return setting


def _follow(frame: Frame, stages: _Stages, setting: _Setter) -> Layout | None:
    """Take a frame through the stages, unless one cannot do what is asked of it."""
    settings = {}
    for stage in stages:
        is_taken = frame.size.covers(stage.takes[0]) and stage.takes[1].covers(frame.size)
        frame = frame._replace(size=frame.woven, is_field=False) if stage.weaves else frame
        inner = [x - border for x, border in zip(frame.size, stage.border, strict=True)]
        if min(inner) <= 0 or not is_taken:
            return None
        frame = frame.cropped(Box(0, 0, *frame.size).resized(*inner))
        for tool in stage.tools:
            if (box := setting(tool, frame)) and box != (0, 0, *frame.size):
                size, is_crop, settings[tool] = size_of(box), tool.target == "crop", box
                if not frame.size.covers(size) and (is_crop or not stage.enlarges):
                    return None
                frame = frame.cropped(box) if is_crop else frame._replace(size=size)
        if not (frame.size.area and stage.most_out.covers(frame.size)):
            return None
        frame = frame.flipped(stage.flips)
    return Layout(settings, frame)
