"""`--no-daemon`: a command runs as always, and what it connects to is inside its own process."""

from mediad.cli.loading import loading_the_daemon
from mediad.client import connection

FLAG = "--no-daemon"
HELP = "open the devices in this process, do the one job, and exit"
NEED_A_DAEMON = {
    "watch": "events come from a daemon",
    "wait": "profiles are applied by a daemon",
    "profile": "profiles are kept by a daemon",
    "hold": "a node is held open by a daemon",
    "info": "it describes a daemon",
    "serve": "it runs a daemon",
    "install": "it installs a daemon",
    "completion": "it asks a daemon for names",
}


def choose(no_daemon: bool) -> None:
    """Say what `connect` connects to from now on."""
    connection.stand_in = _open_devices if no_daemon else None


def _open_devices() -> connection.Connection:
    with loading_the_daemon():
        from mediad.cli.offline import open_devices

        return open_devices()
