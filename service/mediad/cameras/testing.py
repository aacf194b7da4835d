"""The self-test: connect each camera, take some frames, and put all back."""

import time
from functools import partial
from typing import Any

from mediad.devices.bridges import crossing_to
from mediad.devices.cameras import Source, cameras, located
from mediad.devices.device import ManagedDevice
from mediad.devices.registry import Registry
from mediad.model.daemon.cameras import CameraTest, SelfTest, SelfTested
from mediad.model.device.topology import Entity
from mediad.model.errors import Busy, DeviceError, MediadError, NotFound, Rejected
from mediad.model.pipeline.diagnosis import Plan
from mediad.model.pipeline.probes import Probe, Probed
from mediad.pipeline.apply.undo import ALL_RESTORED
from mediad.pipeline.camera.describing import hindrance
from mediad.pipeline.camera.sinks import streaming_nodes
from mediad.pipeline.probe.frames import is_off_rate, probe
from mediad.pipeline.state.load import read_flow
from mediad.pipeline.state.use import in_use_elsewhere
from mediad.profiles.bridging import Bridged
from mediad.profiles.choosing import free_sink, start_of
from mediad.profiles.planning import plan_beside
from mediad.profiles.stages import BusyNodes, Stages
from mediad.text.quoting import listed, quoted


class _Finished(DeviceError):
    """Ends a test's transaction, which was never meant to stay."""


async def self_test(
    registry: Registry, params: SelfTest, client: str, seconds: float
) -> SelfTested:
    """What is not there is a result and no error, so that a report replaces the last board's."""
    tests, present, problems = [], [], registry.problems()
    try:
        present = cameras(registry, params.device)
    except NotFound as error:
        problems = [error.message]
    for camera in present:
        if params.cameras and not any(map(camera.is_meant_by, params.cameras)):
            continue
        began = time.monotonic()
        try:
            wish = located(
                Plan(device=camera.device.info.id, source=camera.entity.camera or camera.entity.id),
                registry,
            )
            device = registry.select(wish.device)
            work = partial(_test, camera, device, wish, params)
            job = partial(device.audited, work, client, "camera.selftest", quoted(camera.name))
            test = await device.worker.run(job, seconds=seconds + params.timeout, writes=True)
        except MediadError as error:
            test = _result(camera, "failed", error.message)
        tests.append(test.model_copy(update={"seconds": round(time.monotonic() - began, 3)}))
    absent = (x for x in params.cameras if not any(y.is_meant_by(x) for y in present))
    tests += _missing(present, [*params.expect, *(x for x in absent if x not in params.expect)])
    problems = problems or ["there is no camera"] * (not tests)
    is_ok = not problems and all(x.outcome in ("passed", "skipped") for x in tests)
    return SelfTested(ok=is_ok, cameras=tests, problems=problems)


def _missing(present: list[Source], expected: list[str | int]) -> list[CameraTest]:
    """Each name takes one camera. Those that fit the fewest choose first."""
    fitting = [(name, [x for x in present if x.is_meant_by(name)]) for name in expected]
    taken, missing = set[Source](), []
    for name, found in sorted(fitting, key=lambda x: len(x[1])):
        if camera := next((x for x in found if x not in taken), None):
            taken.add(camera)
            continue
        there = f"there is {listed((x.name for x in present), 16)}" if present else "there is none"
        why = f"no {'further ' * bool(found)}camera matches {quoted(name)}; {there}"
        missing.append(CameraTest(camera=str(name), outcome="missing", message=why))
    return missing


def _test(camera: Source, managed: ManagedDevice, wish: Plan, params: SelfTest) -> CameraTest:
    device, start = managed.media, start_of(managed, wish.source)
    stages = Stages(device, device.graph.downstream([start]), managed.journal, BusyNodes(device))
    probed, sink = None, None
    try:
        with stages:
            if crossing := crossing_to(managed, wish.source):
                stages.include(crossing)
            _require_idle(camera.device, camera.entity)
            _require_idle(managed, start)
            if why := hindrance(read_flow(camera.device.media), camera.entity):
                raise Rejected(why)  # Many receivers give frames even with no signal.
            stages.begin()  # Even with nothing to set: a start may set the sensor, as NXP's does.
            sink, _ = free_sink(managed, wish, (), stages.permission())
            wish = wish.model_copy(update={"sink": sink.id})
            if crossing:
                planned = Bridged(crossing, wish, ()).set_up(stages)
            else:
                planned = plan_beside(device, wish, (), stages.permission(), detect=True)
            stages.apply(planned.config)
            device.release_video_nodes()  # An open and idle node may keep the camera from starting.
            asked = Probe(sink=sink.id, frames=params.frames, timeout=params.timeout)
            probed, _ = probe(device, sink, asked, managed.worker.aside)
            raise _Finished(probed.message)
    except MediadError as error:
        message, left = error.message.replace(ALL_RESTORED, ""), error.data.get("left_changed", [])
        restored = not left
        if not probed:
            outcome = "skipped" if isinstance(error, Busy) and restored else "failed"
            return _result(camera, outcome, message, sink=sink and sink.name, restored=restored)
    # Drivers start with values that they never take back, as Unicam does with sRGB for YUV.
    answers = all(x["value"] is not None for x in left)
    is_good = probed.ok and answers and not (params.strict and (left or _is_flawed(probed)))
    kept = {"format", "frame_rate", "expected_frame_rate", "dropped", "symptoms"}
    facts = {x: getattr(probed, x) for x in kept} | {"frames": len(probed.frames)}
    outcome = "passed" if is_good else "failed"
    return _result(camera, outcome, message, sink=sink and sink.name, restored=restored, **facts)


def _require_idle(managed: ManagedDevice, source: Entity) -> None:
    device = managed.media
    for node in (*streaming_nodes(device, read_flow(device), source), *in_use_elsewhere(device)):
        raise Busy(f"it is in use, on {quoted(node.name)}", entity=node.name)


def _is_flawed(probed: Probed) -> bool:
    is_off = is_off_rate(probed.frame_rate, probed.expected_frame_rate)
    return bool(probed.symptoms or probed.dropped or is_off)


def _result(camera: Source, outcome: str, message: str, **facts: Any) -> CameraTest:
    return CameraTest(
        camera=camera.name, id=camera.entity.camera, outcome=outcome, message=message, **facts
    )
