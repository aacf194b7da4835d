"""mediad export: a config, or a device as it is, as a script of media-ctl commands."""

import argparse
import os

from pydantic import ValidationError

from mediad.cli import boards, devices, files, options, output, status
from mediad.mediactl.exporting import LEFT_OUT, early_part, export_script
from mediad.model.base import invalid_params
from mediad.model.daemon.profiles import EdidFile, Intent, ProfileContent
from mediad.model.device.state import DeviceState
from mediad.model.settings.config import SECTIONS, Config
from mediad.model.settings.edid import FROM_DEVICE, EdidSetting
from mediad.text.ready_edids import ready_made

_NEED_A_DAEMON = ("follow", "hold")


def configure(parser: argparse.ArgumentParser) -> None:
    what = "a config or a profile; - is standard input (default: the device as it is now)"
    options.takes_file(parser.add_argument("file", metavar="FILE", nargs="?", help=what))
    boards.add_arguments(parser)
    options.add_common(parser, "export -d vimc > setup.sh", "export camera.toml --board dump.txt")


def run(args: argparse.Namespace) -> int:
    script = _from_file(args) if args.file else _from_device(args)
    left_out = [x.removeprefix(LEFT_OUT) for x in script.splitlines() if x.startswith(LEFT_OUT)]
    if args.json:
        output.print_json({"script": script, "left_out": left_out})
    else:
        files.write_file("-", script.encode("utf-8", "surrogateescape"))
    for why in left_out:
        output.note(f"left out: {why}")
    return status.OK


def _from_device(args: argparse.Namespace) -> str:
    if args.offline:
        raise status.BadInput("with --offline there is nothing to export; give a FILE")
    with (
        boards.consulting(args, None) if args.board else devices.open_device(args.device) as device
    ):
        assert device is not None
        taken = device.call("pipeline.snapshot")
        script = _script(Config.model_validate(taken["config"], context=FROM_DEVICE), device, None)
    return script + "".join(f"{LEFT_OUT}{x['message']}\n" for x in taken.get("left_out", ()))


def _from_file(args: argparse.Namespace) -> str:
    file = files.ConfigFile(args.file, or_profile=True)
    given = {key: file.document[key] for key in ("plan", "edid_files") if key in file.document}
    try:
        content = ProfileContent.model_validate(given | {"config": file.config})
    except ValidationError as error:
        raise file.locate(invalid_params(error)) from None
    edids = [_edid(named, os.path.dirname(args.file)) for named in content.edid_files]
    config, wish = _joined(content.config or Config(), Config(edid=edids)), content.plan
    hint, left_out = file.device, [key for key in _NEED_A_DAEMON if file.document.get(key)]
    entities = devices.entities_in(file.config) + ([wish.source, wish.sink] if wish else [])
    with boards.consulting(args, hint, entities) as device:
        if wish and device:
            config = _joined(_planned(device, wish, config), config)
        elif wish:
            left_out.insert(0, "plan, as that needs the board's daemon or --no-daemon")
        is_for_media_ctl = hint and hint.startswith(("/dev/", "platform:", "PCI:", "usb-"))
        script = _script(config, device, args.device or (hint if is_for_media_ctl else None))
    return script + "".join(f"{LEFT_OUT}the profile's {what}\n" for what in left_out)


def _edid(named: EdidFile, folder: str) -> EdidSetting:
    path = os.path.join(folder, named.file)
    is_ready_made = not os.path.lexists(path) and ready_made(named.file)
    edid = files.edid(named.file if is_ready_made else path, fix_checksums=named.fix_checksums)
    return EdidSetting(**named.model_dump(exclude={"file"}), edid=edid.hex())


def _planned(device: devices.Device, wish: Intent, config: Config) -> Config:
    """A plan is for the board as it is now. At boot, its path's links and routes may be others."""
    early = early_part(config)
    # A diff does not detect a standard, and the plan does.
    given = [setting for setting in early.standards if setting.standard != "detected"]
    early = early.model_copy(update={"standards": given})
    for found in device.call("pipeline.diff", config=early.model_dump())["differences"]:
        why = f"the plan depends on the {found['target']}, which the device does not have now"
        raise status.BadInput(f"{why}; apply the profile first")
    planned = device.call("pipeline.plan", **wish.model_dump())
    plan, present = planned["config"], device.call("pipeline.snapshot")["config"]
    path = set(planned["path"])
    ends = [(link["source"], link["sink"]) for link in plan["links"]]
    plan["links"] += [
        link
        for link in present["links"]
        if (link["source"], link["sink"]) not in ends
        and (
            link["sink"]["entity"] in path
            or (link["source"]["entity"] in path and not link["enabled"])
        )
    ]
    routed = {setting["entity"] for setting in plan["routing"]}
    plan["routing"] += [x for x in present["routing"] if x["entity"] in path - routed]
    return Config.model_validate(plan)


def _joined(first: Config, then: Config) -> Config:
    return first.model_copy(update={x: getattr(first, x) + getattr(then, x) for x in SECTIONS})


def _script(config: Config, device: devices.Device | None, otherwise: str | None) -> str:
    if device is None:
        return export_script(config, otherwise)
    state = DeviceState.model_validate(device.call("device.state"))
    # Bus info outlasts a reboot, but media-ctl takes the first device that has it.
    bus_info = state.device.bus_info
    is_unique = bus_info and device.is_alone_at(bus_info)
    return export_script(config, bus_info if is_unique else state.device.path, state)
