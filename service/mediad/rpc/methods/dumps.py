"""dump.check"""

import asyncio
import threading
from contextlib import closing

from mediad.drivers.catalogue import Catalogue
from mediad.kernel.media import MediaDevice
from mediad.model.errors import InvalidParams, Overloaded
from mediad.model.pipeline.dumps import DumpCheck, DumpChecked, DumpedDevice
from mediad.pipeline.apply.configs import diff
from mediad.pipeline.plan.fixes import check
from mediad.pipeline.state.reading import read_state
from mediad.rpc.method import DaemonCall, daemon_method

_EXAMPLE = """\
- entity 1: sensor (1 pad, 0 link)
            type V4L2 subdev subtype Sensor flags 0
        pad0: Source
                [fmt:UYVY8_1X16/640x480 field:none]
"""
_one_at_a_time = threading.Lock()


@daemon_method("dump.check", {"text": _EXAMPLE})
async def check_dump(call: DaemonCall, params: DumpCheck) -> DumpChecked:
    """Read `media-ctl -p` output, and check each device in it. Nothing is kept.

    Generic drivers stand in for the real ones, with the habits that this daemon knows of those.
    """
    if not _one_at_a_time.acquire(blocking=False):
        raise Overloaded("another dump is being checked; try again", limit="dumps")
    try:
        return await asyncio.to_thread(_check, params.text, call.service.registry.catalogue)
    finally:
        _one_at_a_time.release()


def _check(text: str, catalogue: Catalogue) -> DumpChecked:
    from mediad.mediactl.dump import DumpError, read_dump
    from mediad.sim.dumps import boards_of
    from mediad.sim.system import Simulator

    try:
        dump = read_dump(text.encode(errors="replace"))
    except DumpError as error:
        raise InvalidParams.at({"text": str(error)}) from None
    devices = []
    for board in boards_of(dump, "dump"):
        system = Simulator([board])
        with closing(MediaDevice(system, system.discover()[0], catalogue)) as device:
            findings = check(device)
            changes = [diff(device, x.fix) if x.fix else [] for x in findings.problems]
            devices.append(
                DumpedDevice(state=read_state(device), findings=findings, changes=changes)
            )
    return DumpChecked(devices=devices, warnings=list(dump.warnings))
