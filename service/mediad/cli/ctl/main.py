"""The entry point of mediad-ctl."""

import sys
from getopt import GetoptError

from mediad.cli import no_daemon, replace_closed_streams
from mediad.cli.ctl import reports
from mediad.cli.ctl.device import RemoteDevice
from mediad.cli.ctl.invocation import Invocation
from mediad.cli.ctl.terminal import Terminal
from mediad.client.connection import connect
from mediad.mediactl.options import Options
from mediad.model.errors import Ambiguous, MediadError, NotFound
from mediad.text.quoting import quoted
from mediad.text.typography import typeset_flag

_ABOUT_ITSELF = ("help", "version", "known-mbus-fmts")


def main(argv: list[str] | None = None) -> int:
    """Run one invocation, and return its exit status."""
    replace_closed_streams()
    terminal = Terminal()
    try:
        return _run(sys.argv[1:] if argv is None else argv, terminal)
    except GetoptError as error:
        terminal.write("Invalid option -?\nRun mediad-ctl -h for help.\n")
        terminal.remark(error.msg)
    except MediadError as error:
        terminal.remark(error.message)
    except KeyboardInterrupt:
        return 130
    finally:
        no_daemon.choose(False)
        terminal.flush()
    return 1


def _run(arguments: list[str], terminal: Terminal) -> int:
    options = Options(arguments)
    if not arguments or any(name in options for name in _ABOUT_ITSELF):
        terminal.write(_about_itself(options))
        return 0 if arguments else 1
    for which in options.every("which"):
        if which not in ("active", "try"):
            terminal.write(f"Invalid 'which' value '{which}'\n")
            terminal.remark("-W takes active or try")
            return 1
    if options.uses_old_setter:
        terminal.remark("-f is the old name of -V")
    for word in options.stray:
        why = typeset_flag([word]) or "check the quotes"
        terminal.remark(f"{quoted(word)} is ignored, as it belongs to no option; {why}")
    no_daemon.choose("no-daemon" in options)
    return _with_daemon(options, terminal)


def _about_itself(options: Options) -> str:
    from mediad.cli.ctl import usage

    if "version" in options:
        return usage.VERSION
    return usage.known_codes() if "known-mbus-fmts" in options else usage.usage()


def _with_daemon(options: Options, terminal: Terminal) -> int:
    with connect() as connection:
        device = RemoteDevice(connection, options.device, options.last("which") or "active")
        try:
            if not options.device:
                raise NotFound("-d is empty; is a variable not set?")
            invocation = Invocation(options, device, terminal)
        except (NotFound, Ambiguous):
            terminal.write(reports.no_device_line(options.device))
            raise
        return invocation.run()
