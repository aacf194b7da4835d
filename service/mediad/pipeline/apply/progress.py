"""The course of one step through a transaction."""

from typing import Any, Literal

from mediad.model.errors import MediadError, Rejected, Unsupported
from mediad.model.pipeline.transactions import StepReport
from mediad.pipeline.apply.setter import adjustment_error
from mediad.pipeline.settings.base import AnyStep
from mediad.pipeline.settings.ordering import AtStep


class Progress:
    """A step, and how far it has come."""

    def __init__(self, step: AnyStep) -> None:
        self.step = step
        self.value: Any = None
        """What was last read."""
        self.untried_because: str | None = None
        self.is_written = False
        self._chosen: Any = None
        self._refusal: MediadError | None = None

    def settle(self, *, regardless: bool = False) -> None:
        """Write the step, unless it is in place or still has what the driver chose for it."""
        if self.is_due() or regardless:
            with AtStep(self.step.path):
                self._write()

    def is_due(self) -> bool:
        """Read the step, and return whether it needs writing."""
        with AtStep(self.step.path):
            self.value = self.step.read()
            is_as_chosen = self.is_written and self.value == self._chosen
            return not is_as_chosen and bool(self.step.differing(self.value))

    def ask_again(self) -> None:
        """Make it due once more, if the driver adjusted it."""
        self._chosen = None

    def judge(self, strict: bool) -> None:
        """Raise if the last value read is not good enough."""
        step = self.step
        with AtStep(step.path):
            if self._refusal and step.differing(self.value):
                raise self._refusal
            if (strict or step.setting.strict) and (adjusted := step.adjusted(self.value)):
                raise adjustment_error(step, self.value, adjusted)

    def report(self) -> StepReport:
        step = self.step
        untried = self.untried_because is not None
        return StepReport(
            step=step.path,
            target=step.target,
            wanted=step.asked,
            value=None if untried else step.fields(self.value),
            reason=self.untried_because,
            outcome=self._outcome(),
            adjusted=step.adjusted(self.value) if self.is_written else [],
        )

    def _outcome(self) -> Literal["written", "in_place", "tried", "untried"]:
        if self.is_written:
            return "written" if self.step.trial is None else "tried"
        return "untried" if self.untried_because else "in_place"

    def _write(self) -> None:
        try:
            self.value = self._chosen = self.step.write(self.value)
        except (Unsupported, Rejected) as error:
            is_final = isinstance(error, Rejected) and not self.step.may_follow
            if is_final and self.step.differing(self.value):
                raise
            self._refusal = error  # It counts only if no later step brings the value about.
        else:
            self.is_written, self._refusal = True, None
