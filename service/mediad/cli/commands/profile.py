"""mediad profile: list, show, save, apply, delete and check profiles."""

import argparse
from collections.abc import Callable

from mediad.cli import devices, options, output, reports, status
from mediad.cli.output import Styled
from mediad.client.connection import Connection, connect
from mediad.model.errors import MediadError, NotFound
from mediad.text import Json

_STYLES = {"applied": "green", "waiting": "yellow", "failed": "red", "invalid": "red"}


def configure(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(metavar="ACTION")
    options.add_json(
        parser, "profile save bench --auto --generalize", "profile status", "profile check *.toml"
    )
    parser.set_defaults(action=_status, name=None, device=None)

    def add(name: str, action: Callable[[argparse.Namespace], int]) -> argparse.ArgumentParser:
        sub = actions.add_parser(name, help=action.__doc__, description=action.__doc__)
        sub.set_defaults(action=action)
        if action in (_show, _save, _apply, _delete, _status):
            count = "?" if action is _status else None
            options.takes_name("profile", sub.add_argument("name", metavar="NAME", nargs=count))
        (options.add_common if action in (_save, _apply, _status) else options.add_json)(sub)
        return sub

    add("status", _status)
    add("list", _list)
    add("show", _show)
    _configure_save(add("save", _save))
    add("apply", _apply)
    add("delete", _delete)
    add("reload", _reload)
    options.takes_file(add("check", _check).add_argument("files", metavar="FILE", nargs="+"))


def _configure_save(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    parser.description = (
        "Save the device's present state, or a config, as a profile. Over an existing profile this "
        "replaces its config, and keeps all else that is not given."
    )
    on_or_off = argparse.BooleanOptionalAction
    options.takes_file(add("--config", metavar="FILE", help="save this, and not a snapshot"))
    add("--no-snapshot", action="store_true", help="keep its config, and change only what is given")
    add("--auto", action=on_or_off, help="apply it now, at start and at hotplug")
    add("--generalize", action=on_or_off, help="let it survive a new bus number")
    add("--follow", action=on_or_off, help="follow the signal of each connected receiver")
    options.takes_name(
        "entity", add("--hold", action="append", metavar="ENTITY", help="keep this sub-device open")
    )
    add("--no-hold", action="store_const", const=[], dest="hold", help="keep none open")
    add("--no-plan", action="store_true", help="drop its plan")
    add("--priority", type=int, metavar="N", help="the higher wins where two contradict")
    add("--description", metavar="TEXT", help="for people; an empty one removes it")


def run(args: argparse.Namespace) -> int:
    action: Callable[[argparse.Namespace], int] = args.action
    return action(args)


def _status(args: argparse.Namespace) -> int:
    """say how each profile stands on each device (the default)"""
    if result := _call(args, "profile.status", name=args.name, device=args.device):
        rows = [
            [x["name"], x["device"] or "-", _state(x["state"]), x["message"]]
            for x in result["profiles"]
        ]
        _print_table(rows, ["PROFILE", "DEVICE", "STATE", "DETAILS"])
    return status.OK


def _list(args: argparse.Namespace, method: str = "profile.list") -> int:
    """list the profiles and their files"""
    if result := _call(args, method):
        rows = [
            [x["name"], x["device"], _kind(x), x["path"], x["description"]]
            for x in result["profiles"]
        ]
        _print_table(rows, ["PROFILE", "DEVICE", "", "FILE", "DESCRIPTION"])
        for entry in result["profiles"]:
            _note_problems(entry)
    return status.OK


def _reload(args: argparse.Namespace) -> int:
    """have the daemon read the files again"""
    return _list(args, "profile.reload")


def _show(args: argparse.Namespace) -> int:
    """print what a profile says, as JSON"""
    if result := _call(args, "profile.get", name=args.name):
        _note_problems(result)
        if result["problems"]:
            return status.NEGATIVE
        output.print_json(result["profile"])
    return status.OK


def _save(args: argparse.Namespace) -> int:
    """save the device's present state, or a config, as a profile"""
    from mediad.cli.files import ConfigFile

    file = ConfigFile(args.config) if args.config else None
    config = file.config if file else None
    fields = ("name", "auto", "generalize", "follow", "hold", "priority", "description")
    given = {x: vars(args)[x] for x in fields} | {"config": config}
    with connect() as connection:
        stored = _stored(connection, args.name)
        selector = args.device or (file.device if file else None) or stored.get("device")
        given["device"] = devices.choose(connection, selector, devices.entities_in(config)).selector
        params = {key: value for key, value in given.items() if value is not None}
        params |= {"snapshot": False} if args.no_snapshot else {}
        params |= {"plan": None} if args.no_plan else {}
        try:
            saved = connection.call("profile.save", params | {"keep": True})
        except MediadError as error:
            faults = error.data.get("errors") or [{"path": ""}]
            is_in_file = all(fault["path"].startswith("config") for fault in faults)
            raise (file.locate(error) if file and is_in_file else error) from None
        reports.note_left_out(saved)
        if args.json:
            output.print_json(saved)
            return status.OK
        output.say(f"saved {saved['path']}")
        if stored and "config" not in params and not args.no_snapshot:
            output.note(_what_was_kept(stored, params))
        for entry in connection.call("profile.status", {"name": args.name})["profiles"]:
            reports.note_profile_status(entry)
    return status.OK


def _stored(connection: Connection, name: str) -> Json:
    try:
        return connection.call("profile.get", {"name": name})["profile"] or {}
    except NotFound:
        return {}


def _what_was_kept(stored: Json, given: Json) -> str:
    fields = ("auto", "plan", "follow", "hold", "edid_files", "priority", "description")
    kept = ", ".join(field for field in fields if stored.get(field) and field not in given)
    done = (
        "the snapshot replaces its config" if "config" in stored else "the snapshot is its config"
    )
    if "plan" in stored and "plan" not in given:
        done += ", which has the last word over its plan"
    return f"{done}; kept: {kept}" if kept else done


def _apply(args: argparse.Namespace) -> int:
    """apply a profile now, all of it or none"""
    from mediad.cli.reports import print_applied

    if result := _call(args, "profile.apply", name=args.name, device=args.device):
        print_applied(result)
    return status.OK


def _delete(args: argparse.Namespace) -> int:
    """delete a saved profile"""
    _call(args, "profile.delete", name=args.name)
    return status.OK


def _check(args: argparse.Namespace) -> int:
    """check profiles' files, with no daemon and no device"""
    from pathlib import Path

    from mediad.profiles.files import read_profile

    entries = [read_profile(Path(x), "config").describe().model_dump() for x in args.files]
    if args.json:
        output.print_json({"profiles": entries})
    for entry in [] if args.json else entries:
        for line in _problems(entry) or [f"{entry['path']}: ok"]:
            output.say(line)
    return status.NEGATIVE if any(entry["problems"] for entry in entries) else status.OK


def _call(args: argparse.Namespace, method: str, **params: str | None) -> Json | None:
    """Return the result, unless --json has had it printed."""
    with connect() as connection:
        result = devices.Device(connection, params.pop("device", None)).call(method, **params)
    if args.json:
        output.print_json(result)
    return None if args.json else result


def _print_table(rows: list[list[object]], header: list[str]) -> None:
    output.table(rows, header)
    if not rows:
        output.note("there are no profiles; `mediad profile save NAME` makes one")


def _state(state: str) -> Styled:
    return Styled(state, _STYLES.get(state, "dim"))


def _kind(entry: Json) -> str:
    return _state("invalid") if entry["problems"] else "auto" if entry["auto"] else ""


def _problems(entry: Json) -> list[str]:
    return [
        ": ".join(
            filter(
                None, [entry["path"], x["line"] and f"line {x['line']}", x["field"], x["message"]]
            )
        )
        for x in entry["problems"]
    ]


def _note_problems(entry: Json) -> None:
    ignored = [f"{path}: ignored, as {entry['path']} has its name" for path in entry["hides"]]
    for line in _problems(entry) + ignored:
        output.note(line)
