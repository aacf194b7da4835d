"""Recording a device before a change, and restoring it if the change fails."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from typing import Protocol

from mediad.kernel.controls import Controls
from mediad.kernel.media import MediaDevice
from mediad.kernel.node import is_gone
from mediad.kernel.try_state import TryState
from mediad.model.device.topology import Entity, Link
from mediad.model.errors import MediadError
from mediad.model.pipeline.transactions import Difference, Omission
from mediad.model.settings.config import Config
from mediad.pipeline.apply.snapshot import Record, triable_part, unowned
from mediad.pipeline.settings.base import AnyStep, Fields
from mediad.pipeline.settings.ordering import in_order
from mediad.pipeline.settings.table import ROWS
from mediad.pipeline.state.codes import family, is_bayer, reordered
from mediad.pipeline.state.flow import FLIPS
from mediad.pipeline.state.sensors import modes_of

_PASSES = 2  # The second mends what a later step of the first has undone.
ALL_RESTORED = ". Nothing was changed"
_NOT_RESTORED = ". Restoring failed too, and left changed: "


class Journal(Protocol):
    """Keeps an undo record where it outlives the process."""

    def record(self, undo: Config) -> None: ...

    def clear(self) -> None: ...


class Undo:
    """What a transaction would put back. It can grow, for stages that are worked out on the way."""

    def __init__(
        self,
        device: MediaDevice,
        journal: Journal | None,
        sections: Collection[str],
        neighbours: bool,
    ) -> None:
        self._device, self._journal = device, journal
        self._has_links, self._has_neighbours = "links" in sections, neighbours
        self._touched: set[int] = set()
        self._recorded: set[int] = set()
        self.record = Record(lambda entity: device.graph.selector(entity), sections)
        self.config = Config()

    def cover(self, entities: Iterable[Entity]) -> None:
        """Record those of `entities` that are new to it. None of those may have been changed."""
        if not (new := {entity.id for entity in entities} - self._touched):
            return
        device = self._device
        graph = device.refresh() if self._has_links else device.graph
        links = [x for x in graph.topology.links if _ends(x) & new]
        if self._has_links:
            self.record.add_links(graph, (x for x in links if not _ends(x) & self._touched))
        near = {id_ for x in links if x.enabled and self._has_neighbours for id_ in _ends(x)}
        near -= {x for x in near if device.habits.of(graph.entities[x]).blocks_while_open}
        for id_ in sorted((new | near) - self._recorded):
            if (entity := graph.entities.get(id_)) and (entity.is_subdev or entity.is_video):
                # A broken bystander must not stop every change.
                with nullcontext() if id_ in new else suppress(MediadError):
                    self.record.add(device.node(entity), without=unowned(device, entity))
                    self._recorded.add(id_)
        self._touched |= new
        self.config = self.record.config()
        if self._journal:
            self._journal.record(self.config)


@contextmanager
def transaction(
    device: MediaDevice,
    touched: Iterable[Entity],
    journal: Journal | None = None,
    *,
    sections: Collection[str] = ROWS,
    neighbours: bool = True,
) -> Iterator[Undo]:
    """Lock the device and, if the block raises, put these `sections` of `touched` back.

    A `MediadError` gains `restored`, and `left_changed` if that is false. Some drivers pass
    changes on across a link, so by default the entities next to `touched` are covered too. Unless
    links are among the sections, the caller has just refreshed the graph.
    """
    with device.locked():
        undo = Undo(device, journal, sections, neighbours)
        undo.cover(touched)
        try:
            yield undo
        except Exception as error:
            if is_gone(device.system, device.found):
                raise  # A device comes back in its default state.
            left = restore(device, undo.config)
            if isinstance(error, MediadError):
                _report(error, left, undo.record.left_out)
            raise
        finally:
            if journal:
                journal.clear()


def restore(device: MediaDevice, config: Config, trial: TryState | None = None) -> list[Difference]:
    """Bring back as much of `config` as the drivers allow, and return the rest."""
    habits = map(device.habits.of, device.graph.topology.entities)
    if config.links and config.formats and any(x.needs_links_for.formats for x in habits):
        # The i.MX6 takes a format only over links that may be about to go.
        restore(device, Config(formats=config.formats, selections=config.selections))
    if needs_links_first(device, config):
        restore(device, Config(links=config.links))
    steps: list[AnyStep] = []
    unreachable = []
    for item in in_order(config, device.graph):
        try:
            steps += item.steps(device, trial)
        except MediadError as error:
            target = f"{item.row.section} of {error.data.get('entity', 'the device')}"
            unreachable.append(
                _unreadable(item.path, target, item.setting.model_dump(), error.message)
            )
    steps.sort(key=lambda step: step.phase)
    for _ in range(_PASSES):
        written: list[AnyStep] = []
        for step in steps:
            with suppress(MediadError):
                if step.differing(current := step.read()) or step.is_needed(written, steps):
                    step.write(current)
                    written.append(step)
        if not (left := differences(steps)):
            break
        for step in steps if trial is None else ():
            with suppress(MediadError):
                _restore_bayer_order(step)
                _restore_mode(step)
    return unreachable + (left and differences(steps))


def _restore_bayer_order(step: AnyStep) -> None:
    """A flipped IMX219 shows its old order until it is set again. So set it with its old flips."""
    key = {"formats": "code", "video": "pixelformat"}.get(step.section)  # Unicam's legacy node.
    if not (key and is_bayer(step.asked.get(key, 0))):
        return
    if step.differing(now := step.read()) != [key]:
        return
    for flips in ((True, False), (False, True), (True, True)):
        # Asked for another order, that node also falls back to its packed format.
        if family(reordered(step.fields(now)[key], *flips)) == family(step.asked[key]):
            controls = Controls(step.device.node(step.entity))
            present = controls.get({*FLIPS} & {*controls.settings()})
            if len(present) == len(FLIPS):
                controls.set({x: int(present[x] != y) for x, y in zip(FLIPS, flips, strict=True)})
                step.write(now)
                controls.set(present)


def _restore_mode(step: AnyStep) -> None:
    """A Jetson's mode control may name a mode that it has yet to select. Lend it the true one."""
    name = step.device.habits.of(step.entity).formats.mode_control
    if not (name and step.section == "formats" and step.differing(now := step.read())):
        return
    sizes = [(x.width, x.height) for x in modes_of(step.device, step.entity, ["*"])]
    if (size := (step.asked["width"], step.asked["height"])) in sizes:
        controls = Controls(step.subdev)
        waiting = controls.get([controls.name(name)])
        controls.set({name: sizes.index(size)})
        step.write(now)
        controls.set(waiting)


def needs_links_first(device: MediaDevice, config: Config) -> bool:
    """Whether a config may name controls that only come with its links."""
    entities = device.graph.topology.entities if config.links and config.controls else []
    return any(device.habits.of(entity).needs_links_for.controls for entity in entities)


def differences(steps: Iterable[AnyStep]) -> list[Difference]:
    """Return the steps that are not in place, or cannot be read."""
    found = []
    for step in steps:
        try:
            value = step.read()
            if why := step.why_unknown():
                found.append(_unreadable(step.path, step.target, step.asked, why))
            elif fields := step.differing(value):
                about: Fields = {"step": step.path, "target": step.target, "wanted": step.asked}
                found.append(Difference(**about, value=step.fields(value), fields=fields))
        except MediadError as error:
            found.append(_unreadable(step.path, step.target, step.asked, error.message))
    return found


def seed(trial: TryState, entity: Entity) -> list[Difference]:
    """Copy a sub-device's ACTIVE state into `trial`, and return what it would not take."""
    return restore(trial.device, triable_part(trial.device.subdev(entity)), trial)


def _ends(link: Link) -> set[int]:
    return {link.source.entity_id, link.sink.entity_id}


def _unreadable(path: str, target: str, wanted: Fields, why: str) -> Difference:
    return Difference(
        step=path, target=target, wanted=wanted, value=None, reason=why, fields=[*wanted]
    )


def _report(error: MediadError, left: list[Difference], unread: list[Omission]) -> None:
    if "restored" in error.data:  # By a transaction within this one, which has the last word.
        del error.data["restored"]
        error.data.pop("left_changed", None)
        error.data.pop("left_out", None)
        error.message = error.message.partition(ALL_RESTORED)[0].partition(_NOT_RESTORED)[0]
    error.concerning(restored=not left)
    if left:
        error.concerning(left_changed=[difference.model_dump() for difference in left])
        parts = (f"{x.target} ({', '.join(x.fields) if x.value else 'unreadable'})" for x in left)
        error.message += _NOT_RESTORED + "; ".join(parts)
    else:
        error.message += ALL_RESTORED
    if unread:
        error.concerning(left_out=[omission.model_dump() for omission in unread])
        error.message += f". That leaves out {'; '.join(x.message for x in unread)}"
