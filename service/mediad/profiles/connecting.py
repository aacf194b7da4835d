"""Connecting a source to a video node. The EDID, the signal and the plan are one transaction.

With a profile to save, `keeping` adds its stages to that transaction.
"""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from mediad.devices.bridges import Crossing
from mediad.devices.device import ManagedDevice
from mediad.model.daemon.connections import Connect, Connected
from mediad.model.device.topology import Entity
from mediad.model.errors import NoSignal, Rejected
from mediad.model.pipeline.diagnosis import Planned, Wish
from mediad.model.pipeline.transactions import Applied
from mediad.model.settings.config import Config
from mediad.model.settings.edid import EdidSetting
from mediad.pipeline.apply.configs import rehearse
from mediad.pipeline.apply.permission import DRY_RUN
from mediad.pipeline.apply.undo import ALL_RESTORED
from mediad.pipeline.settings.upstream import pointing_upstream
from mediad.pipeline.state.detection import detect_signal
from mediad.pipeline.state.signal import mode_of
from mediad.profiles.bridging import UPSTREAM, Bridged
from mediad.profiles.planning import plan_beside
from mediad.profiles.stages import BusyNodes, Stages

_PAUSE_SECONDS = 0.25

Finish = Callable[[Stages], Planned]
"""The stages that come after the EDID and the signal."""


@dataclass(frozen=True)
class Connector:
    """One call of `pipeline.connect`. All its methods but `submit` block."""

    managed: ManagedDevice
    params: Connect
    signal_seconds: float
    """How long a source is given to read a new EDID and send a signal."""
    crossing: Crossing | None = None
    """For a source behind a bridge. `managed` is then the bridge's device."""

    async def submit(self, job: Callable[[], Connected], client: str, seconds: float) -> Connected:
        """Run a `job` on the device's worker. Unless it is a dry run, log and announce it."""
        params, writes = self.params, not self.params.dry_run
        if writes:
            details = params.model_dump_json(exclude={"device", "edid"}, exclude_defaults=True)
            details += " with an EDID" if params.edid else ""
            job = partial(self.managed.audited, job, client, "pipeline.connect", details)
        seconds += self.signal_seconds if params.edid else 0
        return await self.managed.worker.run(job, seconds=seconds, writes=writes)

    def rehearse(self, others: Sequence[Wish]) -> Connected:
        device, wish = self.managed.media, self.params.intent
        if self.crossing:
            return self._rehearse_both(self.crossing, others)
        with pointing_upstream(device):
            planned = plan_beside(device, wish, others, DRY_RUN, detect=True)
            return self._result(planned, rehearse(device, planned.config, strict=wish.strict))

    def connect(self, others: Sequence[Wish]) -> Connected:
        return self.transact(partial(self._plan_and_apply, others))

    def transact(self, finish: Finish) -> Connected:
        """Load the EDID, wait for the signal and `finish`. If any of it fails, undo all."""
        device, edid = self.managed.media, self.params.edid
        graph = device.refresh()
        source = self.crossing.bridge if self.crossing else graph.entity(self.params.source)
        graph.entity(self.params.sink)
        touched = graph.downstream([source]) if self.crossing else [source]
        edids = [EdidSetting(entity=source.id, edid=edid)] if edid else []
        stages = Stages(device, touched, self.managed.journal, BusyNodes(device))
        with pointing_upstream(device), stages:
            if edids and stages.apply(Config(edid=edids)):
                self._wait_for_signal(source)
            planned = finish(stages)
        return self._result(self._with_true_output(planned), stages.summary())

    def _with_true_output(self, planned: Planned) -> Planned:
        """A try does not tell the length of a line on rkcif, or with Jetson's preferred_stride."""
        if not planned.output:
            return planned
        node = self.managed.media.video(self.managed.media.graph.entity(self.params.sink))
        formats = (x.format for x in map(node.find_format, node.queues()) if x)
        output = next((x for x in formats if str(x) == str(planned.output)), planned.output)
        return planned.model_copy(update={"output": output})

    def without_signal(self, others: Sequence[Wish], stages: Stages, follows: bool) -> Planned:
        """Plan for the timings that are set. A profile that `follows` can do without that."""
        try:
            return self._plan_and_apply(others, stages)
        except (NoSignal, Rejected) as error:
            if not follows or error.data.get("left_changed"):
                raise
            remark = f"{error.message.partition(ALL_RESTORED)[0]}; but there is no signal yet"
            return Planned(config=Config(), path=[], node=None, output=None, remarks=[remark])

    def _plan_and_apply(self, others: Sequence[Wish], stages: Stages) -> Planned:
        device, wish = self.managed.media, self.params.intent
        if self.crossing:
            planned = Bridged(self.crossing, wish, others).set_up(stages)
        else:
            planned = plan_beside(device, wish, others, stages.permission(), detect=True)
        stages.apply(planned.config, strict=wish.strict)
        return planned

    def _rehearse_both(self, crossing: Crossing, others: Sequence[Wish]) -> Connected:
        wish = self.params.intent
        with self.managed.borrowing(crossing.upstream):
            planned, _ = Bridged(crossing, wish, others).preview(DRY_RUN)
            assert planned.upstream, "a plan across a bridge has two parts"
            first = rehearse(crossing.upstream.media, planned.upstream.config, strict=wish.strict)
        rest = rehearse(self.managed.media, planned.config, strict=wish.strict)
        steps = [x.model_copy(update={"step": f"{UPSTREAM}.{x.step}"}) for x in first.steps]
        return self._result(planned, Applied.of([*steps, *rest.steps]))

    def _wait_for_signal(self, source: Entity) -> None:
        """The first pause lets the old signal end. If no new one comes, the plan says so."""
        device, deadline = self.managed.media, time.monotonic() + self.signal_seconds
        while (left := deadline - time.monotonic()) > 0:
            time.sleep(min(_PAUSE_SECONDS, left))
            mode = mode_of(device.node(source))
            if mode is None or not isinstance(detect_signal(device, source, mode).found, NoSignal):
                return

    def _result(self, planned: Planned, applied: Applied) -> Connected:
        # A step's path points into the result's own config, even if a profile has applied it.
        steps = [x.model_copy(update={"step": x.step.removeprefix("plan.")}) for x in applied.steps]
        device_id = self.managed.media.info.id
        return Connected(**dict(planned), device=device_id, applied=Applied.of(steps))
