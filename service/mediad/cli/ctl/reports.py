"""What mediad-ctl says about a run: media-ctl's lines for -v and for failures, and our remarks."""

import errno
import os
from collections.abc import Iterator

from mediad.mediactl.printing import NO_STREAMS
from mediad.model.errors import MediadError
from mediad.text import Json, spelling, write

_FAILED_TO = {
    "reset": "reset links",
    "links": "parse link",
    "set-routes": "setup routes",
    "set-v4l2": "setup formats",
}
_ERRNO_OF_KIND = {
    "busy": errno.EBUSY,
    "read_only": errno.EPERM,
    "forbidden": errno.EACCES,
    "gone": errno.ENODEV,
    "timeout": errno.ETIMEDOUT,
    "unsupported": errno.ENOTTY,
    **dict.fromkeys(("not_found", "ambiguous", "rejected", "invalid_params"), errno.EINVAL),
}
_TARGET_NUMBERS = {"crop": 0, "compose": 256}


def errno_of(error: MediadError, *, about_streams: bool = False) -> int:
    """Return the errno that media-ctl would have met, even where we did not ask the driver."""
    if "errno" in error.data:
        return int(getattr(errno, error.data["errno"], errno.EIO))
    if error.kind == "unsupported" and (about_streams or error.data.get("stream")):
        return errno.EOPNOTSUPP
    return _ERRNO_OF_KIND.get(error.kind, errno.EIO)


def failure_line(option: str, error: MediadError) -> str:
    code = errno_of(error, about_streams=option == "set-routes")
    if option == "set-dv":
        verb = "set" if error.data.get("ioctl", "").endswith("_S_DV_TIMINGS") else "query"
        return f"Failed to {verb} DV timings: {os.strerror(code)}\n"
    return f"Unable to {_FAILED_TO[option]}: {os.strerror(code)} ({code})\n"


def no_device_line(device: str) -> str:
    return f"Failed to enumerate {device} (-{errno.ENOENT})\n"


def opening_lines(path: str, topology: Json) -> Iterator[str]:
    """Yield what media-ctl -v says as it reads the graph."""
    numbers = {node["path"]: node for node in topology["interfaces"]}
    yield _opening(path)
    yield "Enumerating entities\n"
    for entity in sorted(topology["entities"], key=lambda entity: entity["id"]):
        if entity["node"]:
            yield "looking up device: {major}:{minor}\n".format_map(numbers[entity["node"]])
    yield f"Found {len(topology['entities'])} entities\nEnumerating pads and links\n"


def step_lines(step: Json, writes: list[Json], path: str, topology: Json) -> Iterator[str]:
    """Yield what media-ctl -v says as it does a step. It opens the device anew for each link."""
    if step["type"] == "reset_links":
        yield "Resetting all links to inactive\n"
        yield from (_opening(path) for link in topology["links"] if not link["immutable"])
    elif step["type"] == "link":
        source, sink = ("{entity}:{pad}".format_map(step[end]) for end in ("source", "sink"))
        yield f"Setting up link {source} -> {sink} [{step['flags']}]\n{_opening(path)}"
    elif step["type"] == "routing":
        name = spelling.short_name(writes[0]["entity"])
        for route in step["routes"]:
            yield f"Setting up route {name} : {write.route(route)} [{route['active']:#010x}]\n"
    elif step["type"] == "pad":
        yield from map(_write_lines, writes)


def remarks(writes: list[Json]) -> Iterator[str]:
    """Yield what media-ctl keeps quiet about: values that were adjusted, or not passed on."""
    for entry in writes:
        wanted, value = entry["wanted"], entry["value"]
        if value is None:
            if entry["kind"] == "format":
                yield f"the {entry['target']} did not follow: {entry['error']['message']}"
            continue
        changes = [
            f"{key} {_shown(value[key])} for {_shown(wanted[key])}"
            for key in entry["adjusted"]
            if key in wanted and wanted[key] != spelling.ZEROED.get(key)
        ]
        if changes:
            yield f"for the {entry['target']}, the driver chose {', '.join(changes)}"


def _opening(path: str) -> str:
    return f"Opening media device {path}\n"


def _shown(value: str | int | Json | list[Json]) -> str:
    if isinstance(value, list):
        return f"[{', '.join(write.route(route) for route in value if route['active'])}]"
    return write.fraction(value) if isinstance(value, dict) else str(value)


def _value_text(kind: str, value: Json) -> str:
    if kind == "format":
        return f"{spelling.code_word(value['code'])} {write.size(value)}"
    return write.fraction(value["interval"]) if kind == "interval" else write.rect(value)


def _write_lines(entry: Json) -> str:
    kind: str = entry["kind"]
    noun = {"format": "format", "interval": "frame interval"}.get(kind, "selection rectangle")
    what = (
        f"selection target {_TARGET_NUMBERS[kind]} rectangle" if kind in _TARGET_NUMBERS else noun
    )
    pad = f"{spelling.short_name(entry['entity'])}/{entry['pad']}/{entry['stream']}"
    text = f"Setting up {what} {_value_text(kind, entry['wanted'])} on pad {pad}\n"
    if entry["value"]:
        return text + f"{noun.capitalize()} set: {_value_text(kind, entry['value'])}\n"
    code = errno_of(MediadError.from_json(entry["error"]))
    text += NO_STREAMS * (code == errno.EOPNOTSUPP)
    # media-ctl forgets to end the line about an interval.
    return text + f"Unable to set {noun}: {os.strerror(code)} (-{code})" + "\n" * (kind == "format")
