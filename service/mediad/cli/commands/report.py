"""mediad report: print one text for a bug report."""

import argparse
import io
import os
import platform
from collections.abc import Callable
from contextlib import redirect_stdout, suppress
from pathlib import Path

from mediad import __version__
from mediad.cli import devices, options, output, reports, status
from mediad.client.connection import Connection, connect
from mediad.client.discovery import Remote, locate
from mediad.client.errors import Unreachable
from mediad.mediactl import report
from mediad.model.errors import MediadError
from mediad.text import Json


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_common(parser, "report > report.txt", "check report.txt")


def run(args: argparse.Namespace) -> int:
    facts = {"version": report.VERSION, "machine": _machine()} | _gather(args)
    with redirect_stdout(io.StringIO()) as text:  # Which is neither coloured nor wrapped.
        (output.print_json if args.json else _print)(facts)
    print(text.getvalue(), end="")
    return status.OK


def _gather(args: argparse.Namespace) -> Json:
    """What cannot be read is part of the report, as an `error` in its place."""
    if args.no_daemon:
        return _without_daemon(args.device, Unreachable("--no-daemon was given"))
    is_local = not isinstance(locate(), Remote)
    try:
        with connect() as connection:
            daemon = connection.call("server.info")
            facts: Json = {"daemon": daemon, "profiles": _ask(connection, "profile.status")}
            facts |= _devices(connection, args.device)
    except Unreachable as error:
        if not is_local:  # This machine's devices are not the ones that are meant.
            raise
        return _without_daemon(args.device, error)
    del daemon["client"]  # It names a user or a token, and an address.
    if is_local and not daemon["simulated"]:
        _add_own_log([x for x in facts["devices"] if x["log"].get("readable") is False])
    return facts


def _without_daemon(selector: str | None, why: MediadError) -> Json:
    facts = {"daemon": {"error": why.to_json()}}
    try:
        with _open_devices() as connection:
            return facts | _devices(connection, selector)
    except status.BadInput as error:  # The settings, which will have stopped the daemon too.
        return facts | {"problems": [error.message], "devices": []}


def _add_own_log(entries: list[Json]) -> None:
    """The service may not read the kernel's log, but whoever runs this command may."""
    if entries:
        with suppress(MediadError), _open_devices() as connection:
            for entry in entries:
                entry["log"] = connection.call("device.log", {"device": entry["id"]})


def _open_devices() -> Connection:
    from mediad.cli.offline import open_devices  # It brings in much of the daemon.

    return open_devices()


def _devices(connection: Connection, selector: str | None) -> Json:
    listing = connection.call("device.list")
    if selector is not None:
        listing["devices"] = [devices.Device(connection, selector).identify()]
    entries = [
        {
            "id": id_,
            "state": _ask(connection, "device.state", device=id_),
            "check": _ask(connection, "pipeline.check", device=id_, fixes=False),
            "log": _ask(connection, "device.log", device=id_),
        }
        for id_ in (device["id"] for device in listing["devices"])
    ]
    return {"problems": listing["problems"], "devices": entries}


def _ask(connection: Connection, method: str, **params: object) -> Json:
    try:
        return dict(connection.call(method, params))
    except MediadError as error:
        return {"error": error.to_json()}


def _machine() -> Json:
    """Describe where this command runs, which over HTTP is not where the daemon does."""
    kernel = os.uname()
    facts = {
        "mediad": __version__,
        "python": platform.python_version(),
        "kernel": f"{kernel.release} {kernel.machine}",
    }
    with suppress(OSError):
        facts["system"] = platform.freedesktop_os_release()["PRETTY_NAME"]
    for model in ("/sys/class/dmi/id/product_name", "/sys/firmware/devicetree/base/model"):
        with suppress(OSError):
            facts["board"] = Path(model).read_text(errors="replace").strip("\0\n")
    return facts


def _print(facts: Json) -> None:
    output.say(report.TITLE)
    _section("This machine", facts["machine"], lambda machine: output.table(machine.items()))
    _section("The daemon", facts["daemon"], _print_daemon)
    if "profiles" in facts:
        _section("Profiles", facts["profiles"], _print_profiles)
    if facts["problems"]:
        _section("Problems", {"lines": facts["problems"]}, _print_lines)
    for device in facts["devices"]:
        _section(f"Check of {device['id']}", device["check"], _print_check)
        _section(f"Kernel log of {device['id']}", device["log"], _print_log)
        if unread := _unread(device["state"]):
            _section(f"Not read from {device['id']}", {"lines": unread}, _print_lines)
    print(f"\n## {report.DUMPS}\n")
    for state in (device["state"] for device in facts["devices"]):
        for line in [] if "error" in state else report.dump_text(state).split("\n")[:-1]:
            output.say(line.expandtabs())


def _section(heading: str, result: Json, show: Callable[[Json], None]) -> None:
    output.say()
    output.say(f"## {heading}")
    if "error" in result:
        output.say(f"Not known: {result['error']['message']}")
    else:
        show(result)


def _print_daemon(daemon: Json) -> None:
    output.table(
        [
            ("mediad", daemon["version"]),
            ("devices", f"{daemon['device_count']}{', simulated' * daemon['simulated']}"),
            ("hotplug", daemon["hotplug"]),
        ]
    )


def _print_profiles(result: Json) -> None:
    rows = [[x["name"], x["device"] or "-", x["state"], x["message"]] for x in result["profiles"]]
    output.table(rows or [["There are none."]])


def _print_check(findings: Json) -> None:
    reports.print_problems(findings["problems"])
    output.say("No errors found." if findings["ok"] else "Streaming would fail.")


def _print_log(log: Json) -> None:
    if not log["readable"]:
        output.say("Not known: on the board itself, `sudo mediad report` can read it.")
    else:
        _print_lines({"lines": log["lines"] or ["The drivers have logged nothing."]})


def _print_lines(result: Json) -> None:
    for line in result["lines"]:
        output.say(line)


def _unread(state: Json) -> list[str]:
    if "error" in state:
        return [state["error"]["message"]]
    return [error for entity in state["entities"] for error in entity["errors"]]
