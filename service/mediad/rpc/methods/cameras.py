"""camera.*"""

from mediad.cameras.listing import list_cameras
from mediad.cameras.modes import ModeLister
from mediad.devices.cameras import find
from mediad.model.addressing import OnDevice
from mediad.model.daemon.cameras import SelfTest, SelfTested
from mediad.model.errors import MediadError
from mediad.model.pipeline.cameras import CameraList, CameraModes, OnCamera
from mediad.pipeline.apply.permission import Permission
from mediad.rpc.method import DaemonCall, daemon_method

_UNMEASURED = Permission(withheld="measuring was not asked for")


@daemon_method("camera.list", {})
async def list_(call: DaemonCall, params: OnDevice) -> CameraList:
    """List every sensor, receiver and webcam, with its video nodes and what it gives now.

    Without `device`, those of all devices.
    """
    service = call.service
    seconds = service.limits.pipeline_seconds
    return await list_cameras(service.registry, params.device, seconds, call.session)


@daemon_method(
    "camera.modes", {"device": "mediad-test", "source": "sensor-a", "sink": "capture-scaled"}
)
async def modes(call: DaemonCall, params: OnCamera) -> CameraModes:
    """List what each of a camera's modes gives at each video node. Nothing is changed.

    A raw sensor tells its rates only for the mode that it is set to. So the first call sets each
    for a moment, unless the camera is in use or the token is read-only.
    """
    service = call.service
    source = find(service.registry, params.source, params.device, params.sink)
    permission = call.session.permission if params.measure else lambda _: _UNMEASURED
    lister = ModeLister(source, permission, service.limits.pipeline_seconds, call.session)
    try:
        return await lister.listing(params.sink)
    except MediadError as error:
        raise error.concerning(device=source.device.info.id) from None


@daemon_method("camera.selftest", {"cameras": ["sensor-b"], "frames": 2}, writes=True)
async def selftest(call: DaemonCall, params: SelfTest) -> SelfTested:
    """Connect and probe each camera in turn, and put all back. One that is in use is skipped."""
    from mediad.cameras.testing import self_test  # Most daemons never need the decoders.

    service = call.service
    return await self_test(
        service.registry, params, call.session.client, service.limits.pipeline_seconds
    )
