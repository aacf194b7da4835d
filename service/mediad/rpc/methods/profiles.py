"""profile.*"""

import logging

from mediad.model.addressing import Params
from mediad.model.daemon.profiles import (
    ProfileApplied,
    ProfileApply,
    ProfileDeleted,
    ProfileFilter,
    ProfileInfo,
    ProfileList,
    ProfileName,
    ProfileSave,
    ProfileStatuses,
    StoredProfile,
)
from mediad.model.errors import MediadError
from mediad.profiles.saving import profile_to_save
from mediad.rpc.method import DaemonCall, daemon_method
from mediad.text.quoting import printable, quoted

audit = logging.getLogger("mediad.audit")

_NAME = {"name": "bench"}


@daemon_method("profile.save", _NAME | {"device": "vimc", "generalize": True}, writes=True)
async def save_profile(call: DaemonCall, params: ProfileSave) -> StoredProfile:
    """Save a profile in the state folder. With no config and no plan, it is a snapshot.

    `device` is stored as it is given, unless it is left out or is a node's path: then the stable
    id is stored. An `auto` profile has had its first try when this returns. A snapshot that is to
    `follow` leaves the signals of the connected receivers, and the sizes behind them, open.
    """
    profiles, what = call.service.profiles, f"profile.save {quoted(params.name)}"
    try:
        stored = await profiles.read(params.name) if params.keep else None
        profile, left_out = await profile_to_save(
            params, stored.profile if stored else None, call.service.registry, profiles.seconds
        )
        file = await profiles.save(params.name, profile)
    except MediadError as error:
        audit.warning("%s", printable(f"{call.session.client}: {what} failed: {error.message}"))
        raise
    _audit(call, what)
    return file.describe().model_copy(update={"left_out": left_out})


@daemon_method("profile.list", {})
def list_profiles(call: DaemonCall, params: Params) -> ProfileList:
    """List the profiles, broken ones too, as they were when their files were last read."""
    files = sorted(call.service.profiles.files.items())
    return ProfileList(profiles=[ProfileInfo(**dict(file.describe())) for _, file in files])


@daemon_method("profile.get", _NAME)
def get_profile(call: DaemonCall, params: ProfileName) -> StoredProfile:
    """Return all that a profile says, or what is wrong with its file."""
    return call.service.profiles.get(params.name).describe()


@daemon_method("profile.apply", _NAME, writes=True)
async def apply_profile(call: DaemonCall, params: ProfileApply) -> ProfileApplied:
    """Read a profile's file again, and apply it as one transaction.

    It then goes before every other profile on the device. After `no_signal` its EDID stays
    loaded and, if it is `auto` or follows its source, it waits for the signal.
    """
    return await call.service.profiles.apply(params.name, params.device, call.session.client)


@daemon_method("profile.status", {})
def profile_status(call: DaemonCall, params: ProfileFilter) -> ProfileStatuses:
    """Say how each profile stands on each device that it matches."""
    return ProfileStatuses(profiles=call.service.profiles.statuses(params.name, params.device))


@daemon_method("profile.reload", {}, writes=True)
async def reload_profiles(call: DaemonCall, params: Params) -> ProfileList:
    """Read every profile's file again, as on SIGHUP, and list them.

    Those that are `auto` and have changed, or had failed, are applied in the background.
    """
    await call.service.profiles.reload()
    _audit(call, "profile.reload")
    return list_profiles(call, params)


@daemon_method("profile.delete", _NAME, writes=True)
async def delete_profile(call: DaemonCall, params: ProfileName) -> ProfileDeleted:
    """Delete a saved profile. The device keeps its settings."""
    await call.service.profiles.delete(params.name)
    _audit(call, f"profile.delete {quoted(params.name)}")
    return ProfileDeleted(name=params.name)


def _audit(call: DaemonCall, what: str) -> None:
    audit.info("%s: %s", printable(call.session.client), what)
