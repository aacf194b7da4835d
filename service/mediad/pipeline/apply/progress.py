"""The course of one step through a transaction."""

from typing import Any, Literal

from mediad.model.errors import MediadError, Rejected, Unsupported
from mediad.model.pipeline.transactions import StepReport
from mediad.pipeline.apply.setter import adjustment_error
from mediad.pipeline.settings.ordering import AnyStep, at_step
from mediad.pipeline.settings.pads import SelectionStep


class Progress:
    """A step, and how far it has come."""

    def __init__(self, step: AnyStep) -> None:
        self.step = step
        self.value: Any = None
        """What was last read."""
        self.untried_because: str | None = None
        self._written = False
        self._chosen: Any = None
        self._refusal: MediadError | None = None

    def settle(self) -> None:
        """Write the step, unless it is in place or still has what the driver chose for it."""
        try:
            self.value = self.step.read()
            if self._is_due():
                self._write()
        except MediadError as error:
            raise at_step(error, self.step.path) from None

    def read_back(self) -> bool:
        """Return whether the step needs writing again."""
        try:
            self.value = self.step.read()
            return self._is_due()
        except MediadError as error:
            raise at_step(error, self.step.path) from None

    def judge(self, strict: bool) -> None:
        """Raise if the last value read is not good enough."""
        step = self.step
        if self._refusal and step.differing(self.value):
            raise at_step(self._refusal, step.path)
        if (strict or step.setting.strict) and (adjusted := step.adjusted(self.value)):
            raise at_step(adjustment_error(step, self.value, adjusted), step.path)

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
            adjusted=step.adjusted(self.value) if self._written else [],
        )

    def _outcome(self) -> Literal["written", "in_place", "tried", "untried"]:
        if self._written:
            return "written" if self.step.trial is None else "tried"
        return "untried" if self.untried_because else "in_place"

    def _is_due(self) -> bool:
        if self._written and self.value == self._chosen:
            return False
        return bool(self.step.differing(self.value))

    def _write(self) -> None:
        try:
            self.value = self._chosen = self.step.write(self.value)
        except (Unsupported, Rejected) as error:
            if isinstance(error, Rejected) and not isinstance(self.step, SelectionStep):
                raise
            # It may follow from a later step, as a sensor's crop does from its format.
            self._refusal = error
        else:
            self._written, self._refusal = True, None
