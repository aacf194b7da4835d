"""Shell commands with which other programs capture from a video node, as it is now set.

GStreamer and ffmpeg both set the node's format again when they start. Unless they are told all of
it, they choose another, and the pipeline no longer matches.
"""

from collections.abc import Callable
from functools import partial
from shlex import quote
from typing import NamedTuple

from mediad.kernel.streaming import capture_queue
from mediad.kernel.video import VideoNode
from mediad.model.errors import Unsupported
from mediad.model.pipeline.probes import Command, Tool
from mediad.model.settings.video import VideoFormat
from mediad.pipeline.probe import ffmpeg, gstreamer
from mediad.pipeline.probe.layouts import LAYOUTS
from mediad.text.names import Name

_BAYER_NOTE = (
    "This is raw Bayer. A good picture needs an ISP, for white balance, colour and exposure: "
    "the board's own, or libcamera's (cam, or libcamerasrc in GStreamer)."
)


class _Program(NamedTuple):
    name: str
    takes: Callable[[Name], bool]
    obstacle: Callable[[VideoFormat], str | None]
    """Says what else than its pixel format keeps the program from taking a format."""
    command: Callable[[VideoNode, VideoFormat, int], Command]


def _v4l2_ctl(node: VideoNode, _: VideoFormat, frames: int) -> Command:
    count = f" --stream-count={frames}" if frames else ""
    text = f"v4l2-ctl -d {quote(node.path)} --stream-mmap{count} --stream-to=capture.raw"
    return Command(command=text, notes=[])


_PROGRAMS: dict[Tool, _Program] = {
    "gstreamer": _Program(
        "GStreamer", gstreamer.CAPS.__contains__, gstreamer.obstacle, gstreamer.command
    ),
    "ffmpeg": _Program("ffmpeg", ffmpeg.FORMATS.__contains__, ffmpeg.obstacle, ffmpeg.command),
    "v4l2-ctl": _Program("v4l2-ctl", lambda _: True, lambda _: None, _v4l2_ctl),
}


def command(node: VideoNode, tool: Tool, frames: int, *, may_try: bool = True) -> Command:
    """Return a tool's command, or raise Unsupported, with what would work instead."""
    present = node.get_format(capture_queue(node))
    image = present.format
    obstacles = {name: _obstacle(program, image) for name, program in _PROGRAMS.items()}
    is_bayer = _kind(image.pixelformat) == "bayer"
    if why := obstacles[tool]:
        tools = [name for name, obstacle in obstacles.items() if not obstacle]
        formats = _alternatives(node, _PROGRAMS[tool], image)
        advice = f"use {' or '.join(tools)}"
        if formats:
            advice += f", or connect the node with a pixel format that it takes: {formats[0]}"
        why = f"{_PROGRAMS[tool].name} cannot take {why}; {advice}"
        why += f". {_BAYER_NOTE}" * is_bayer
        raise node.refusal(Unsupported, why, tools=tools, pixelformats=formats)
    write = _PROGRAMS[tool].command
    if tool == "gstreamer":  # The only command that depends on tries.
        write = partial(gstreamer.command, may_try=may_try)
    found = write(node, present.unpadded, frames)
    return found.model_copy(update={"notes": [_BAYER_NOTE] * is_bayer + found.notes})


def _obstacle(program: _Program, image: VideoFormat) -> str | None:
    return program.obstacle(image) if program.takes(image.pixelformat) else str(image.pixelformat)


def _alternatives(node: VideoNode, program: _Program, image: VideoFormat) -> list[Name]:
    """List the node's other formats that a program takes, those most like the present one first."""
    present = image.pixelformat
    if program.takes(present):
        return []
    offered = (found.pixelformat for found in node.formats().formats)
    return sorted(
        filter(program.takes, offered),
        key=lambda x: (_kind(x) != _kind(present), str(x)[:5] != str(present)[:5]),
    )


def _kind(pixelformat: Name) -> str | None:
    return LAYOUTS[pixelformat].kind if pixelformat in LAYOUTS else None
