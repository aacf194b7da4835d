"""mediad cameras: list the cameras of all devices."""

import argparse
from collections.abc import Iterator

from mediad.cli import devices, options, output
from mediad.cli.output import Styled
from mediad.client.connection import connect
from mediad.text import Json, write
from mediad.text.quoting import joined


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_common(parser, "cameras")


def run(args: argparse.Namespace) -> int:
    with devices.Device(connect(), args.device) as device:
        found = device.call("camera.list")
    if args.json:
        output.print_json(found)
        return 0
    for index, camera in enumerate(found["cameras"]):
        if index:
            output.say()
        about = ", ".join(_about(camera))
        output.say(Styled(camera["name"], "bold"), "  ", Styled(f"({about})", "dim"))
        output.table(([Styled(label, "dim"), x] for label, x in _facts(camera) if x), indent=2)
    for problem in found["problems"]:
        output.complain(problem)
    if not (found["cameras"] or found["problems"]):
        output.complain("there is no camera")
    return 0


def _about(camera: Json) -> Iterator[str]:
    yield camera["kind"]
    if facing := camera["orientation"]:
        yield facing if facing == "external" else f"facing {facing}"
    if camera["rotation"]:
        yield f"mounted at {camera['rotation']} degrees"


def _facts(camera: Json) -> Iterator[tuple[str, object]]:
    yield "entity", f"{camera['source']} on {camera['device']}"
    yield "id", camera["id"]
    yield "lens", camera["lens"]
    rate = camera["fps"] and f"at {round(camera['fps'], 2):g} fps"
    yield "sends", " ".join(filter(None, [write.image(camera["format"] or {}), rate]))
    yield "reaches", joined(camera["sinks"], 12)
    for x in camera["outputs"]:
        state = "not ready" if x["problem"] else "ready"
        yield "gives", f"{write.image(x['format'] or {})} at {x['sink']} ({x['node']}): {state}"
    yield "problem", camera["problem"] and Styled(camera["problem"], "red")
