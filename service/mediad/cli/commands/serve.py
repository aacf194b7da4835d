"""mediad serve: run the daemon."""

import argparse
import json
import os
from contextlib import ExitStack
from pathlib import Path

from mediad.cli import output, status
from mediad.cli.loading import loading_the_daemon

_EPILOG = """\
Each setting can also be given in the settings file (token_file = "...") or in the
environment (MEDIAD_TOKEN_FILE). A flag wins over the environment, and that over the file.

examples:
  mediad serve --demo --http 127.0.0.1:8080
  mediad serve --http 0.0.0.0:8443 --tls-cert cert.pem --tls-key key.pem"""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = _EPILOG
    add = parser.add_argument
    add("--config", metavar="FILE", help="the settings file (default: mediad.toml, if it exists)")
    add("--socket", metavar="PATH", help="the Unix socket (default: where clients look for it)")
    add("--state-dir", metavar="DIR", help="for saved profiles, undo records and a made token")
    add("--profile-dir", metavar="DIR", help="the profiles that you write yourself")
    add("--hotplug", metavar="MODE", help="auto (default), udev, kernel, poll or none")
    add("--log-level", metavar="LEVEL", help="debug, info (default), warning or error")
    add("--json", action="store_true", help="once ready, print where it listens as a line of JSON")

    add = parser.add_argument_group("simulation, in place of the real devices").add_argument
    add("--demo", action="store_true", help="serve the built-in boards")
    add("--simulate", metavar="FILE", type=Path, action="append", default=[],
        help="serve the board in a saved `media-ctl -p`; may be repeated")  # fmt: skip

    add = parser.add_argument_group("HTTP and WebSocket").add_argument
    add("--http", metavar="HOST:PORT", help="listen here too; port 0 takes a free one")
    add(
        "--token-file", metavar="FILE", help="the bearer tokens (default: made in the state folder)"
    )
    add("--tls-cert", metavar="FILE", help="serve HTTPS with this PEM certificate chain")
    add("--tls-key", metavar="FILE", help="its private key, unless that is in the same file")
    add("--allow-plain-http", action="store_true", default=None,
        help="serve without TLS even off loopback")  # fmt: skip
    add("--allow-host", metavar="NAME", action="append", dest="allowed_hosts",
        help="another DNS name by which clients reach the daemon; may be repeated")  # fmt: skip
    add("--allow-origin", metavar="URL", action="append", dest="allowed_origins",
        help="another origin whose pages may call, such as a proxy's; may be repeated")  # fmt: skip


def run(args: argparse.Namespace) -> int:
    with ExitStack() as starting:
        starting.enter_context(loading_the_daemon())
        return _serve(args, starting)


def _serve(args: argparse.Namespace, starting: ExitStack) -> int:
    # Not at the top, so that --help and completion stay quick.
    import asyncio

    from mediad.daemon import process
    from mediad.daemon.assembly import Daemon
    from mediad.daemon.errors import BadSettings, CannotStart
    from mediad.daemon.logs import start_logging
    from mediad.daemon.sources import load_settings

    def on_ready(daemon: Daemon) -> None:
        starting.close()
        if args.json:
            print(json.dumps(daemon.describe() | {"pid": os.getpid()}), flush=True)

    try:
        settings = load_settings(vars(args), os.environ, simulated=args.demo or bool(args.simulate))
        start_logging(settings.log_level)
        system = process.choose_system(args.demo, args.simulate)
        asyncio.run(process.serve(settings, system, on_ready))
    except CannotStart as error:
        output.complain(str(error))
        return status.BAD_INPUT if isinstance(error, BadSettings) else status.FAILED
    return status.OK
