"""Running one step on its own, as the `set` methods do."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext

from mediad.model.errors import Adjusted, Busy
from mediad.pipeline.apply.permission import READ_ONLY, Permission
from mediad.pipeline.apply.snapshot import triable_part
from mediad.pipeline.apply.trying import Watch
from mediad.pipeline.apply.undo import restore, transaction
from mediad.pipeline.settings.base import AnyStep, S, Step, V
from mediad.pipeline.settings.controls import ControlStep
from mediad.pipeline.state.use import in_use_elsewhere, nodes_in_use
from mediad.text.quoting import printable, quoted


def set_value(step: Step[S, V], permission: Permission = READ_ONLY) -> tuple[V, list[str]]:
    """Write a step, even if it is in place. Return the driver's choice, and what it adjusted.

    `permission` is for a trial on an entity whose tries are real.
    """
    current = step.read()
    if step.trial is None:
        require_idle(step)
    with _watching(step, permission), _protection(step):
        chosen = step.write(current)
        adjusted = step.adjusted(chosen)
        if adjusted and step.setting.strict:
            raise adjustment_error(step, chosen, adjusted)
    return chosen, adjusted


def require_idle(step: AnyStep) -> None:
    """Jetson's drivers take a new format while they stream, and so do sensors behind a bridge."""
    device = step.device
    in_use = in_use_elsewhere(device) if step.section == "formats" else []
    if step.section in ("formats", "video") and device.has_real_tries(step.entity):
        in_use += nodes_in_use(device, device.graph.downstream([step.entity], enabled_only=True))
    for node in in_use:
        why = f"the {step.target} cannot change while {quoted(node.name)} is in use"
        raise Busy(why, entity=node.name)


def adjustment_error(step: Step[S, V], chosen: V, adjusted: list[str]) -> Adjusted:
    fields, expected = step.fields(chosen), step.kept | step.asked
    changes = (
        f"{key} {_short(fields.get(key))} for {_short(expected.get(key, 'the detected one'))}"
        for key in adjusted
    )
    return Adjusted(
        f"for the {step.target}, the driver chose {', '.join(changes)}; "
        "ask for what it offers, or drop strict",
        entity=step.entity.name,
        pad=getattr(step.setting, "pad", None),
        adjusted=adjusted,
        chosen=fields,
    )


def _short(value: object) -> str:
    text = printable(str(value))
    return text if len(text) <= 80 else f"{text[:77]}..."


@contextmanager
def _watching(step: AnyStep, permission: Permission) -> Iterator[None]:
    if step.trial is None or not step.try_may_be_real:
        yield
        return
    with Watch(step.device, permission) as watch:
        watch.before_try(step.entity)
        yield


def _protection(step: AnyStep) -> AbstractContextManager[object]:
    strict, is_controls = step.setting.strict, isinstance(step, ControlStep)
    if step.trial is not None:
        has_try_state = step.entity.is_subdev and not is_controls
        return _try_transaction(step) if strict and has_try_state else nullcontext()
    # Of several controls in one ioctl, the first may be set although a later one fails.
    if strict or (is_controls and len(step.asked) > 1):
        step.device.refresh()
        return transaction(step.device, step.entities, sections=step.resets, neighbours=strict)
    return step.device.locked()


@contextmanager
def _try_transaction(step: AnyStep) -> Iterator[None]:
    before = triable_part(step.subdev)
    try:
        yield
    except Adjusted:
        restore(step.device, before, step.trial)
        raise
