"""The daemon's life as a process: signals, readiness and the watchdog."""

import asyncio
import logging
import os
import resource
import signal
import time
from collections.abc import Callable, Sequence
from pathlib import Path

from mediad import __version__
from mediad.daemon import systemd
from mediad.daemon.assembly import Daemon, serving
from mediad.daemon.errors import BadSettings
from mediad.daemon.settings import Settings
from mediad.kernel.linux import Linux
from mediad.kernel.system import System

log = logging.getLogger(__name__)

_ENOUGH_OPEN_FILES = 1 << 16


def choose_system(demo: bool, dumps: Sequence[Path]) -> System:
    """Return the real kernel, or else a simulator that has only the boards asked for."""
    if not (demo or dumps):
        return Linux()
    from mediad.sim.demo import demo_boards, lifelike
    from mediad.sim.system import Simulator

    boards = lifelike(demo_boards()) if demo else []
    for path in dumps:
        from mediad.sim.dumps import load_boards

        try:
            boards += load_boards(path)
        except OSError as error:
            raise BadSettings(f"cannot read {path}: {error.strerror}") from None
        except ValueError as error:
            raise BadSettings(str(error)) from None
    if dumps:
        log.warning("a dump holds state, not behaviour: its simulated drivers are generic")
    return Simulator(boards)


async def serve(settings: Settings, system: System, on_ready: Callable[[Daemon], None]) -> None:
    """Serve until SIGTERM or SIGINT, and reload on SIGHUP."""
    _raise_open_files_limit()
    # Importing aiohttp loads every certificate authority, 2 MB of them, and we verify nobody.
    os.environ["SSL_CERT_FILE"] = os.devnull
    signals: asyncio.Queue[signal.Signals] = asyncio.Queue()
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        asyncio.get_running_loop().add_signal_handler(number, signals.put_nowait, number)
    watchdog = asyncio.create_task(systemd.feed_watchdog())
    async with serving(settings, system, systemd.inherited_sockets()) as daemon:
        _announce(daemon)
        on_ready(daemon)
        while (received := await signals.get()) == signal.SIGHUP:
            systemd.notify("RELOADING=1", f"MONOTONIC_USEC={time.monotonic_ns() // 1000}")
            await daemon.reload()
            log.info("reloaded")
            systemd.notify("READY=1")
        log.info("stopping on %s", received.name)
        systemd.notify("STOPPING=1")
    watchdog.cancel()


def _announce(daemon: Daemon) -> None:
    where = " and ".join(daemon.service.listeners)
    what = "simulated devices" if daemon.service.registry.system.simulated else "devices"
    log.info("mediad %s is serving %s on %s", __version__, what, where)
    if daemon.remote and daemon.remote.tokens:
        log.info("HTTP needs a token from %s", daemon.remote.tokens.path)
    systemd.notify("READY=1", f"STATUS=Listening on {where}")


def _raise_open_files_limit() -> None:
    """The usual soft limit, 1024, is there for select(), and is below our own limits."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, min(hard, _ENOUGH_OPEN_FILES)), hard))
