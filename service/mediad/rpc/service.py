"""All that methods can reach, with its start and its end."""

import asyncio
from collections import defaultdict
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Self

from mediad.devices.hotplug import Hotplug, HotplugMode
from mediad.devices.registry import Registry
from mediad.kernel.system import System
from mediad.model.daemon.server import Limits
from mediad.rpc.tally import Tally

if TYPE_CHECKING:
    from mediad.profiles.manager import Profiles


class Service:
    """The daemon, less its transports. An async context manager.

    One that is not `lasting` serves a single command. It watches for no devices, has no profiles,
    and refuses the methods that are about what happens later.
    """

    def __init__(
        self,
        system: System,
        limits: Limits,
        *,
        profile_dir: Path | None = None,
        habit_dir: Path | None = None,
        state_dir: Path | None = None,
        video_dir: Path | None = None,
        hotplug: HotplugMode = "auto",
        lasting: bool = True,
    ) -> None:
        self.limits = limits
        # A simulated device ends with the process, so no crash can leave it half changed.
        self.registry = Registry(system, limits, None if system.simulated else state_dir, habit_dir)
        self.lasting = lasting
        self._profile_dirs = profile_dir, state_dir and state_dir / "profiles"
        self._video_dir = video_dir
        self.listeners: list[str] = []
        self.pending_bytes = 0
        self.calls: dict[str, dict[str, Tally]] = defaultdict(lambda: defaultdict(Tally))
        """The calls that have ended, by method and outcome."""
        self._hotplug_mode: HotplugMode = hotplug if lasting and not system.simulated else "none"

    @cached_property
    def profiles(self) -> "Profiles":
        from mediad.profiles.links import VideoLinks
        from mediad.profiles.manager import Profiles
        from mediad.profiles.store import ProfileStore

        store = ProfileStore(*self._profile_dirs)
        return Profiles(
            store, VideoLinks(self._video_dir), self.registry, self.limits.pipeline_seconds
        )

    async def __aenter__(self) -> Self:
        self.hotplug = Hotplug(self._hotplug_mode, self.registry.hint)
        await self.registry.start()
        if self.lasting:
            await self.profiles.start()
        return self

    async def reload(self) -> None:
        """Read the habits and the profiles again."""
        await asyncio.to_thread(self.registry.catalogue.reload)
        await self.profiles.reload()

    async def __aexit__(self, *_: object) -> None:
        self.hotplug.close()
        if self.lasting:
            self.profiles.close()
        await self.registry.close()
