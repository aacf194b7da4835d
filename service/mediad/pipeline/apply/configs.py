"""Applying a config as one transaction, rehearsing one, and comparing one with the device."""

from collections.abc import Iterator
from contextlib import suppress

from mediad.kernel.media import MediaDevice
from mediad.kernel.try_state import TryState
from mediad.model.errors import NoSignal, NotFound, ReadOnly, Rejected, Unsupported
from mediad.model.pipeline.transactions import Applied, Difference
from mediad.model.settings.config import Config
from mediad.pipeline.apply.gates import has_gates, opening
from mediad.pipeline.apply.permission import DRY_RUN
from mediad.pipeline.apply.progress import Progress
from mediad.pipeline.apply.setter import require_idle
from mediad.pipeline.apply.trying import Watch
from mediad.pipeline.apply.undo import Journal, differences, needs_links_first, seed, transaction
from mediad.pipeline.settings.base import AnyStep, Phase
from mediad.pipeline.settings.ordering import AtStep, ordered_steps
from mediad.pipeline.settings.upstream import pointing_upstream
from mediad.pipeline.state.driving import driving_node

_RESETTABLE = (Phase.PADS, Phase.VIDEO)


def apply(
    device: MediaDevice, config: Config, *, strict: bool = False, journal: Journal | None = None
) -> Applied:
    """Apply all of `config` or, if anything fails, none of it."""
    graph = device.refresh()
    if needs_links_first(device, config):
        parts = Config(links=config.links), config.model_copy(update={"links": []})
        with transaction(device, graph.topology.entities, journal):
            done = [apply(device, part, strict=strict) for part in parts]
        return Applied.of([step for part in done for step in part.steps])
    if not (config.controls and has_gates(device)):
        return _apply(device, config, strict, journal)
    with transaction(device, graph.topology.entities, journal):
        done = [_apply(device, config, strict, None)]
        done += [_apply(device, opening(device, config.controls), strict, None)]
    return Applied.of([step for part in done for step in part.steps])


def _apply(device: MediaDevice, config: Config, strict: bool, journal: Journal | None) -> Applied:
    with pointing_upstream(device):
        progress = [Progress(step) for step in ordered_steps(device, config)]
        pending = _survey(progress)
    for item in pending:
        with AtStep(item.step.path):
            require_idle(item.step)
    if sections := {section for item in pending for section in item.step.resets}:
        affected = [item for item in progress if item.step.section in sections]
        touched = [entity for item in affected for entity in item.step.entities]
        with transaction(device, touched, journal, sections=sections):
            _run(affected, strict)
    return Applied.of([item.report() for item in progress])


def rehearse(device: MediaDevice, config: Config, *, strict: bool = False) -> Applied:
    """Find out what `apply` would do, on TRY state that starts as a copy of ACTIVE state."""
    device.refresh()
    real = [Progress(step) for step in ordered_steps(device, config, only_look=True)]
    pending = set(_survey(real))
    with Watch(device, DRY_RUN) as watch, TryState(device) as trial:
        progress = [Progress(step) for step in ordered_steps(device, config, trial, only_look=True)]
        changing: set[int] = set()
        blockers = dict(_behind_active_state(device, [x.step for x in pending]))
        to_try = []
        for item, surveyed in zip(progress, real, strict=True):
            step = item.step
            # What is in place now stays so, unless an earlier step on the entity resets it.
            is_reset = step.phase in _RESETTABLE or step.follows_mode
            if surveyed in pending or (is_reset and step.entity.id in changing):
                unsafe = _unsafe_to_try(step, watch)
                if step.follows_mode and step.entity.id in changing:
                    unsafe = "a time depends on the mode and the blanking that are set before it"
                changing.add(step.entity.id)
                item.untried_because = unsafe or _reason_not_to_try(step, trial, blockers)
                to_try += [] if item.untried_because else [item]
            else:
                item.value = surveyed.value
        _run(to_try, strict)
    return Applied.of([item.report() for item in progress])


def diff(device: MediaDevice, config: Config, *, detect: bool = False) -> list[Difference]:
    """Return the settings of `config` that are not in place. Only `detect` asks a decoder."""
    device.refresh()
    return differences(ordered_steps(device, config, only_look=not detect))


def _survey(progress: list[Progress]) -> list[Progress]:
    """Read every step, which validates it. Return those that are not in place."""
    pending = []
    changing: set[int] = set()
    # A stream may come with an earlier step's route, and a signal with its EDID. With an input,
    # anything may, even on another node.
    with_input: tuple[type[Exception], ...] = ()
    for item in progress:
        step = item.step
        may_come = (NotFound, NoSignal) if step.entity.id in changing else ()
        with AtStep(step.path), suppress(*may_come, *with_input):
            if not item.is_due():
                continue
            require_writable(step)
        pending.append(item)
        changing.add(step.entity.id)
        with_input += (Unsupported, Rejected) if step.phase == Phase.INPUT else ()
    return pending


def require_writable(step: AnyStep) -> None:
    """Raise `ReadOnly` if the step's node would refuse it."""
    if step.may_use_node and driving_node(step.device, step.entity):
        return
    if step.needs_writable_node and step.entity.is_subdev and step.subdev.is_read_only:
        why = "the node is read-only, as its bridge driver configures it; leave it out"
        raise step.subdev.refusal(ReadOnly, why, pad=getattr(step.setting, "pad", None))


def _run(progress: list[Progress], strict: bool) -> None:
    written: list[AnyStep] = []
    steps = [item.step for item in progress]
    for item in progress:
        item.settle(regardless=item.step.is_needed(written, steps))
        written += [item.step] if item.is_written else []
    # A video node may have bounded its format by the old crop, or the other way round.
    last = {x.step.entity.id: x for x in progress if x.is_written and x.step.entity.is_video}
    for item in progress:
        if last.get(item.step.entity.id, item) is not item:
            item.ask_again()
    # A later step may undo an earlier one, so read back, redo what was undone, and read again.
    if [item for item in progress if item.is_due()]:
        for item in progress:
            item.settle()
        for item in progress:
            item.is_due()
    for item in progress:
        item.judge(strict)


def _behind_active_state(device: MediaDevice, due: list[AnyStep]) -> Iterator[tuple[int, str]]:
    """Name the entities that answer a try by ACTIVE state which these steps would change."""
    phases = {step.phase for step in due}
    for entity in device.graph.topology.entities:
        if Phase.LINK in phases and device.habits.of(entity).needs_links_for.formats:
            yield entity.id, "it depends on links, which have no TRY state"
        elif Phase.PADS in phases and device.habits.of(entity).formats.follows_pad:
            yield entity.id, "the node answers only for its pad's present format"


def _unsafe_to_try(step: AnyStep, watch: Watch) -> str | None:
    if step.can_try and step.try_may_be_real and not watch.allows_try(step.entity):
        return "the driver would take the try for real, and a dry run sets nothing"
    return None


def _reason_not_to_try(step: AnyStep, trial: TryState, blockers: dict[int, str]) -> str | None:
    """Say why a step cannot be rehearsed. Note in `blockers` if that goes for later ones too."""
    entity = step.entity
    if step.phase in (Phase.INPUT, Phase.SIGNAL, Phase.LAYOUT_CONTROLS):
        blockers[entity.id] = f"it depends on {step.path}, which has no TRY state"
    if step.phase not in (Phase.ROUTING, Phase.PADS):
        return step.why_untried() or (
            blockers.get(entity.id) if step.phase == Phase.VIDEO else None
        )
    # A sensor's TRY crop may lag behind with no harm done, unlike a format or a route.
    refused = [] if entity in trial else seed(trial, entity)
    if any(difference.step.startswith(("formats", "routing")) for difference in refused):
        blockers.setdefault(entity.id, "the driver's TRY state does not follow its ACTIVE state")
    return step.why_untried() or blockers.get(entity.id)
