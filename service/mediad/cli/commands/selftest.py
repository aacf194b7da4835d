"""mediad selftest: connect and probe each camera, and put all back."""

import argparse
from xml.etree import ElementTree

from mediad.cli import devices, files, options, output, status
from mediad.cli.output import Styled
from mediad.cli.status import BadInput
from mediad.client.connection import connect
from mediad.text import Json
from mediad.text.quoting import printable

_STYLES = {"passed": "green", "skipped": "yellow", "failed": "red", "missing": "red"}
_JUNIT_TAGS = {"skipped": "skipped", "failed": "failure", "missing": "failure"}
_FACTS = ("id", "sink", "frames", "frame_rate", "expected_frame_rate", "dropped", "symptoms")


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    options.takes_name(
        "entity",
        add("cameras", metavar="CAMERA", nargs="*", help="test only these (default: all)"),
        add(
            "--expect",
            metavar="CAMERA",
            nargs="+",
            action="extend",
            help="fail unless these are there",
        ),
    )
    add("--frames", metavar="N", type=int, help="how many to take of each (default: 5)")
    add("--timeout", metavar="SECONDS", type=float, help="how long to wait for them (default: 5)")
    add(
        "--strict",
        action="store_true",
        help="also fail for a symptom, a drop, a wrong rate or a leftover",
    )
    what = "write a JUnit report; with no FILE, or -, print it"
    options.takes_file(add("--junit", metavar="FILE", nargs="?", const="-", help=what))
    options.add_common(parser, "selftest", "selftest --expect imx219 ov5647 --junit report.xml")


def run(args: argparse.Namespace) -> int:
    if args.junit == "" or (args.junit == "-" and args.json):
        raise BadInput("--junit needs a file's name here")
    expected = [name.strip() for word in args.expect or () for name in word.split(",")]
    params = {key: getattr(args, key) for key in ("cameras", "frames", "timeout", "strict")}
    with devices.Device(connect(timeout=None), args.device) as device:
        found = device.call("camera.selftest", expect=expected, **params)
    if args.json:
        output.print_json(found)
    elif args.junit != "-":
        _print(found)
    if args.junit:
        files.write_file(args.junit, _junit(found))
    return status.OK if found["ok"] else status.NEGATIVE


def _print(found: Json) -> None:
    for test in found["cameras"]:
        outcome, where = test["outcome"], f" at {test['sink']}" if test["sink"] else ""
        lead = [Styled(outcome, _STYLES[outcome]), " " * (9 - len(outcome))]
        dropped = f". {output.counted(test['dropped'], 'frame')} dropped" * bool(test["dropped"])
        output.paragraph(lead, f"{test['camera']}{where}: {test['message']}{dropped}")
    for problem in found["problems"]:
        output.complain(problem)


def _junit(found: Json) -> bytes:
    """XML cannot hold control characters, which `printable` spells out."""
    faults = [{"camera": "devices", "outcome": "failed", "message": x} for x in found["problems"]]
    tests = [*found["cameras"], *faults]
    tags = [_JUNIT_TAGS.get(x["outcome"]) for x in tests]
    counts = {
        "tests": len(tests),
        "failures": tags.count("failure"),
        "errors": 0,
        "skipped": tags.count("skipped"),
    }
    root = ElementTree.Element("testsuites")
    suite = ElementTree.SubElement(
        root, "testsuite", {"name": "mediad selftest"} | {k: str(x) for k, x in counts.items()}
    )
    for test, tag in zip(tests, tags, strict=True):
        name, message, seconds = (
            printable(test["camera"]),
            printable(test["message"]),
            test.get("seconds", 0),
        )
        case = ElementTree.SubElement(
            suite, "testcase", classname="mediad.selftest", name=name, time=str(seconds)
        )
        if tag:
            ElementTree.SubElement(case, tag, message=message)
        facts = (f"{key}: {printable(str(test[key]))}" for key in _FACTS if test.get(key))
        ElementTree.SubElement(case, "system-out").text = "\n".join([message, *facts])
    ElementTree.indent(root)
    report: bytes = ElementTree.tostring(root, "utf-8", xml_declaration=True)
    return report + b"\n"
