"""Planning a wish whose source is behind a bridge. Everything blocks.

The wish is split. The source's device gets the format, the rate and the orientation. The rest is
planned from the bridge, which by then shows what the source sends.
"""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any, TypeVar

from mediad.devices.bridges import Crossing, crossing_to
from mediad.model.addressing import OnEntity
from mediad.model.device.topology import Entity
from mediad.model.errors import Ambiguous, Busy, MediadError, NotFound, Rejected
from mediad.model.pipeline.diagnosis import FASTEST, DeviceConfig, Planned, Region, Wish
from mediad.model.settings.config import SECTIONS, Config
from mediad.model.settings.controls import ControlSetting
from mediad.model.settings.formats import FormatChange, FormatSetting
from mediad.model.settings.selections import Rect
from mediad.model.settings.video import VideoFormatChange
from mediad.pipeline.apply.configs import diff
from mediad.pipeline.apply.permission import DRY_RUN, Permission
from mediad.pipeline.plan.connect import plan
from mediad.pipeline.state.clock import present_rate
from mediad.pipeline.state.flow import FLIPS
from mediad.pipeline.state.load import read_flow
from mediad.pipeline.state.use import in_use_elsewhere
from mediad.profiles.conflicts import Values
from mediad.profiles.planning import (
    controls_of,
    is_oriented,
    layout_controls,
    plan_beside,
    without_controls,
)
from mediad.profiles.stages import Stages
from mediad.text.quoting import quoted

UPSTREAM = "upstream"
"""Goes before the paths of the steps on the source's device."""

_Wish = TypeVar("_Wish", bound=Wish)
_Rect = TypeVar("_Rect", Region, Rect)
_OF_THE_SOURCE = ("format", "fps", "rotate", "mirror")


def from_bridge(crossing: Crossing, wish: _Wish) -> _Wish:
    """Return the part of a wish that is for the bridge's device. Another source's stays whole."""
    if not _shares_source(crossing, wish):
        return wish
    return wish.model_copy(update={"source": crossing.bridge.name} | dict.fromkeys(_OF_THE_SOURCE))


def split_controls(crossing: Crossing, config: Config) -> tuple[Config, list[ControlSetting]]:
    """Take out of a config the controls of entities that only the source's device has."""
    here, there = (x.media.graph for x in (crossing.downstream, crossing.upstream))
    moved = [x for x in config.controls if there.matching(x.entity) and not here.matching(x.entity)]
    kept = [x for x in config.controls if x not in moved]
    return config.model_copy(update={"controls": kept}), moved


def source_values(crossing: Crossing, wish: Wish) -> Values:
    """Return what a wish wants of the source, which all nodes behind the bridge share."""
    wanted: dict[str, dict[str, Any]] = {
        "rate": {"fps": wish.fps} if wish.fps not in (None, FASTEST) else {},
        "format": wish.format.model_dump() if wish.format else {},
        "orientation": {"": (wish.rotate or 0, bool(wish.mirror))} if is_oriented(wish) else {},
    }
    return {
        (crossing.bridge.id, f"{what} of {quoted(crossing.source.name)}", field): value
        for what, fields in wanted.items()
        for field, value in fields.items()
    }


class Bridged:
    """One wish, for a job on the worker of the bridge's device. `others` are served too."""

    def __init__(self, crossing: Crossing, wish: Wish, others: Sequence[Wish]) -> None:
        self._crossing, self._wish, self._others = crossing, wish, others
        self._camera, self._source = crossing.upstream.media, crossing.source
        self._device = crossing.downstream.media
        self._sharing = [wish, *(x for x in others if _shares_source(crossing, x))]

    def set_up(self, stages: Stages, own: Config | None = None) -> Planned:
        """Set the source's device up as one of `stages`, and return the plan for the other.

        A profile's `own` controls for that device have the last word.
        """
        camera, own = self._camera, own or Config()
        stages.include(self._crossing)
        stages.apply(Config(controls=layout_controls(camera, own)), UPSTREAM, device=camera)
        first = self._plan_source(stages.permission(camera))
        config = without_controls(camera, first.config, controls_of(camera, own))
        stages.apply(config, UPSTREAM, strict=self._wish.strict, device=camera)
        stages.apply(own, f"{UPSTREAM}.config", device=camera)
        return self._plan_rest(first, stages.permission())

    def preview(self, permission: Permission) -> tuple[Planned, bool]:
        """Plan, and change nothing. The caller has borrowed the source's device.

        Also tell whether the plan is whole. It is not if the source needs another format, since a
        bridge shows only what its source really sends, even in TRY state.
        """
        own = permission._replace(journal=self._crossing.upstream.journal)
        first = self._plan_source(own)
        is_whole = not diff(self._camera, Config(formats=self._own_formats(first)))
        planned = self._plan_rest(first, permission)
        if is_whole:
            return planned, True
        why = (
            f"the way from {quoted(self._crossing.bridge.name)} is planned for what "
            f"{quoted(self._source.name)} sends now: a new format shows there only once it is set"
        )
        return planned.model_copy(update={"untried": [*planned.untried, why]}), False

    def _plan_source(self, permission: Permission) -> Planned:
        """Take the default mode, unless a node wants a larger picture than that has."""
        asked = {
            field: next(filter(None, (getattr(x, field) for x in self._sharing)), None)
            for field in ("format", "fps", "size")
        }
        asked |= {"rotate": self._wish.rotate, "mirror": self._wish.mirror}
        wish = Wish(source=self._source.id, sink=self._raw_node().id).model_copy(update=asked)
        if in_use := [] if permission.withheld else in_use_elsewhere(self._camera):
            return self._as_it_is(wish, in_use[0])
        planned = self._plan(wish, permission)
        sizes = [x.output for x in self._sharing if x.output]
        width = max((x.width or 0 for x in sizes), default=0)
        height = max((x.height or 0 for x in sizes), default=0)
        sent = (x.format for x in self._own_formats(planned))
        if any(width > (x.width or width) or height > (x.height or height) for x in sent):
            output = VideoFormatChange(width=width or None, height=height or None)
            with suppress(Rejected):  # Then the picture is enlarged later, if it can be.
                return self._plan(wish.model_copy(update={"output": output}), permission)
        return planned

    def _plan(self, wish: Wish, permission: Permission) -> Planned:
        """Leave out the settings of video nodes: rkcif's bridge sets its node at every read."""
        try:
            planned, graph = plan(self._camera, wish, permission=permission), self._camera.graph
        except MediadError as error:  # Nobody has asked for that node.
            node, bridge = quoted(self._raw_node().name), quoted(self._crossing.bridge.name)
            error.message = error.message.replace(f" to {node}:", f" to {bridge}:", 1)
            raise error.concerning(device=self._camera.info.id) from None

        def is_kept(setting: object) -> bool:
            return not (isinstance(setting, OnEntity) and graph.resolve(setting).is_video)

        kept = {x: list(filter(is_kept, getattr(planned.config, x))) for x in SECTIONS}
        return planned.model_copy(update={"config": planned.config.model_copy(update=kept)})

    def _as_it_is(self, wish: Wish, in_use: Entity) -> Planned:
        """Behind the bridge a stream runs, whose rate and flips must stay too."""
        source = self._source
        state = read_flow(self._camera).states[source.id]
        fps, image = present_rate(self._camera, source, state), state.streams[0].format
        busy = Busy(
            f"{quoted(source.name)} cannot change while {quoted(in_use.name)} is in use; "
            "stop the application that streams from it",
            entity=in_use.name,
        )
        asked = wish.format and FormatSetting(entity=source.id, pad=0, format=wish.format)
        if asked and diff(self._camera, Config(formats=[asked])):
            raise busy
        if wish.fps or is_oriented(wish):
            present = {"format": image and image.as_change(), "fps": wish.fps or fps}
            planned = self._plan(wish.model_copy(update=present), DRY_RUN)
            if diff(self._camera, planned.config):
                raise busy
            return planned
        way = self._camera.graph.downstream([source], enabled_only=True)
        path = [x.name for x in way if x.is_subdev] + [self._raw_node().name]
        return Planned(config=Config(), path=path, node=None, output=None, fps=fps)

    def _plan_rest(self, first: Planned, permission: Permission) -> Planned:
        crossing, sent, flips = self._crossing, self._sent(), self._flips(first)

        def rest_of(wish: Wish) -> Wish:
            if not _shares_source(crossing, wish):
                return wish
            update = {"format": sent, "region": _flipped(wish.region, flips, sent)}
            return from_bridge(crossing, wish).model_copy(update=update)

        wish, *others = map(rest_of, [self._wish, *self._others])
        rest = plan_beside(self._device, wish, others, permission)
        whole = {
            "upstream": DeviceConfig(device=self._camera.info.id, config=first.config),
            "path": [*first.path[:-1], *rest.path],
            "fps": first.fps,
            "view": _flipped(rest.view, flips, sent),
            "untried": [*first.untried, *rest.untried],
        }
        return rest.model_copy(update=whole)

    def _raw_node(self) -> Entity:
        """A plan needs a video node, so the source's first one takes the bridge's place."""
        nodes = [x for x in self._camera.graph.downstream([self._source]) if x.is_video]
        if not nodes:
            name = self._source.name
            raise NotFound(f"no links lead from {quoted(name)} to its receiver", entity=name)
        return min(nodes, key=lambda node: node.id)

    def _own_formats(self, planned: Planned) -> list[FormatSetting]:
        graph = self._camera.graph
        return [x for x in planned.config.formats if graph.resolve(x).id == self._source.id]

    def _sent(self) -> FormatChange | None:
        """The bridge sends what lies within the source's crop bounds. A dump's has to be told."""
        subdev = self._camera.subdev(self._source)
        if not (image := subdev.find_format(0, 0)):
            return None
        size = subdev.find_selection(0, 0, "crop_bounds") or image
        return FormatChange(code=image.code, width=size.width, height=size.height)

    def _flips(self, planned: Planned) -> list[bool]:
        """Return the source's flips once its plan is in place."""
        id_ = self._source.id
        now = read_flow(self._camera).orientations.get(id_, {})
        then = controls_of(self._camera, planned.config)
        return [bool(then.get((id_, name), now.get(name))) for name in FLIPS]


def _shares_source(crossing: Crossing, wish: Wish) -> bool:
    with suppress(Ambiguous):  # Its own plan reports that.
        return crossing_to(crossing.downstream, wish.source) == crossing
    return False


def _flipped(rect: _Rect | None, flips: list[bool], whole: FormatChange | None) -> _Rect | None:
    """A region is named before the source's flips, and the bridge's picture comes after them."""
    if not (rect and whole and whole.width and whole.height):
        return rect
    left = max(whole.width - rect.left - rect.width, 0) if flips[0] else rect.left
    top = max(whole.height - rect.top - rect.height, 0) if flips[1] else rect.top
    return rect.model_copy(update={"left": left, "top": top})
