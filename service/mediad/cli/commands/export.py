"""mediad export: a config, or a device as it is, as a script of media-ctl commands."""

import argparse

from pydantic import TypeAdapter, ValidationError

from mediad.cli import boards, devices, files, options, output, status
from mediad.mediactl.exporting import LEFT_OUT, export_script
from mediad.model.base import invalid_params
from mediad.model.device.state import DeviceState
from mediad.model.settings.config import Config
from mediad.model.settings.edid import FROM_DEVICE

_ONLY_IN_PROFILES = ("plan", "edid_files", "follow", "hold")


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
    try:
        config = TypeAdapter(dict[str, Config]).validate_python({"config": file.config})["config"]
    except ValidationError as error:
        raise file.locate(invalid_params(error)) from None
    hint = file.device
    with boards.consulting(args, hint, devices.entities_in(file.config)) as device:
        is_for_media_ctl = hint and hint.startswith(("/dev/", "platform:", "PCI:", "usb-"))
        script = _script(config, device, args.device or (hint if is_for_media_ctl else None))
    unused = (key for key in _ONLY_IN_PROFILES if file.document.get(key))
    return script + "".join(f"{LEFT_OUT}the profile's {key}\n" for key in unused)


def _script(config: Config, device: devices.Device | None, otherwise: str | None) -> str:
    if device is None:
        return export_script(config, otherwise)
    state = DeviceState.model_validate(device.call("device.state"))
    # Bus info outlasts a reboot, but media-ctl takes the first device that has it.
    bus_info = state.device.bus_info
    is_unique = bus_info and device.is_alone_at(bus_info)
    return export_script(config, bus_info if is_unique else state.device.path, state)
