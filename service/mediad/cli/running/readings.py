"""What v4l2-ctl prints for the options that scripts read, in its layout."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

from mediad.mediactl.importing import Ask
from mediad.model.errors import MediadError
from mediad.pipeline.settings.suboptions import read_pairs, split_place
from mediad.text import Json, write
from mediad.text.matching import control_name
from mediad.text.vocabularies import BUS_CODES, STANDARDS


def devices(states: list[Json]) -> Iterator[str]:
    for state in states:
        device, entities = state["device"], state["topology"]["entities"]
        nodes = {x["node"]: None for x in entities if x["interface"] == "v4l_video" and x["node"]}
        yield f"{device['model']} ({device['bus_info']}):"
        yield from (f"\t{path}" for path in (*nodes, device["path"]))
        yield ""


class Readings:
    """About one entity. `copy` has the script's changes, and `real` the driver's own lists."""

    def __init__(self, device: Json, entity: Json, copy: Ask, real: Ask, controls: Json) -> None:
        self._device, self._entity, self._controls = device, entity, controls
        self._copy, self._real = (partial(ask, entity=entity["id"]) for ask in (copy, real))

        self.readers: dict[str, Callable[[str], Iterator[str]]] = {
            "info": self._info,
            "all": self._all,
            **dict.fromkeys(("get-fmt-video", "get-fmt-video-out"), self._video),
            **dict.fromkeys(("list-formats", "list-formats-ext"), self._pixel_formats),
            **dict.fromkeys(("list-ctrls", "list-ctrls-menus"), self._control_list),
            "get-ctrl": self._control_values,
            "get-subdev-fmt": self._pad,
            "get-dv-timings": lambda _: _timings(self._copy("timings.get"), "DV timings:"),
            "query-dv-timings": lambda _: _timings(self._copy("timings.detect")),
            "get-standard": lambda _: _standard(self._real("standard.get")),
            "get-detected-standard": lambda _: _standard(self._real("standard.detect")),
        }
        """By option, what makes its lines from its argument. That may raise MediadError."""

    def _all(self, _: str) -> Iterator[str]:
        for option in ("info", "get-standard", "get-dv-timings", "get-fmt-video", "list-ctrls"):
            with suppress(MediadError):  # It shows what the node has.
                yield from list(self.readers[option](""))

    def _info(self, _: str) -> Iterator[str]:
        device, entity = self._device, self._entity
        driver, bus = ("Driver name", device["driver"]), ("Bus info", device["bus_info"])
        yield from _table("Driver Info:", driver, ("Card type", device["model"]), bus)
        yield from _table("Media Driver Info:", driver, ("Model", device["model"]), bus)
        number = f"{entity['id']:#010x} ({entity['id']})"
        yield from _table("Entity Info:", ("ID", number), ("Name", entity["name"]))

    def _video(self, _: str) -> Iterator[str]:
        image = (found := self._copy("video.get"))["format"]
        return _table(
            f"Format Video {'Output' if 'output' in found['type'] else 'Capture'}:",
            ("Width/Height", f"{image['width']}/{image['height']}"),
            ("Pixel Format", f"'{found['fourcc']}'"),
            ("Field", str(image["field"]).title()),
            ("Bytes per Line", image["bytesperline"]),
            ("Size Image", image["sizeimage"]),
            width=18,
        )

    def _pixel_formats(self, _: str) -> Iterator[str]:
        yield from ("ioctl: VIDIOC_ENUM_FMT", "\tType: Video Capture", "")
        for index, found in enumerate(self._real("video.list")["formats"]):
            yield f"\t[{index}]: '{found['fourcc']}' ({found['description']})"
            for size in found["sizes"]:
                least, most = (
                    f"{size[f'{x}_width']}x{size[f'{x}_height']}" for x in ("min", "max")
                )
                yield f"\t\tSize: {'Discrete' if least == most else f'Stepwise {least} -'} {most}"

    def _pad(self, argument: str) -> Iterator[str]:
        place, _ = split_place(read_pairs(argument if "=" in argument else f"pad={argument or 0}"))
        image = self._copy("format.get", **place)["format"]
        code = f"{BUS_CODES.number(image['code']):#06x} (MEDIA_BUS_FMT_{image['code']})"
        return _table(
            "ioctl: VIDIOC_SUBDEV_G_FMT (pad={pad},stream={stream})".format_map(place),
            ("Width/Height", f"{image['width']}/{image['height']}"),
            ("Mediabus Code", code),
            ("Field", str(image["field"]).title()),
            width=18,
        )

    def _control_list(self, _: str) -> Iterator[str]:
        for x in self._real("control.list")["controls"]:
            kind = {"integer": "int", "integer64": "int64", "boolean": "bool"}.get(x["type"])
            limits = "min={minimum} max={maximum} step={step} default={default}".format_map(x)
            value = self._value(x["name"], x["value"])
            yield f"{x['name']:>31} {x['id']:#010x} ({kind or x['type']}) : {limits} value={value}"

    def _control_values(self, argument: str) -> Iterator[str]:
        for name in map(control_name, argument.split(",")):
            known = {} if name in self._controls else self._real("control.get", controls=[name])
            name, value = next(iter(known["controls"].items())) if known else (name, None)
            yield f"{name}: {self._value(name, value)}"

    def _value(self, name: str, present: object) -> object:
        value = self._controls.get(name, present)
        return int(value) if isinstance(value, bool) else value


def _table(title: str, *rows: tuple[str, object], width: int = 17) -> Iterator[str]:
    yield title
    yield from (f"\t{label:{width}}: {value}" for label, value in rows)


def _timings(found: Json, *title: str) -> Iterator[str]:
    timings = found["timings"]
    width, height = write.frame_size(timings)
    rate = f"{write.refresh_rate(timings):.2f} {'fields' if timings['interlaced'] else 'frames'}"
    yield from title
    yield from (f"\tActive width: {timings['width']}", f"\tActive height: {timings['height']}")
    yield from (f"\tTotal width: {width}", f"\tTotal height: {height}")
    yield f"\tFrame format: {'interlaced' if timings['interlaced'] else 'progressive'}"
    yield f"\tPixelclock: {timings['pixelclock']} Hz ({rate} per second)"


def _standard(found: Json) -> Iterator[str]:
    yield f"Video Standard = {STANDARDS.number(found['standard']):#010x}"
    yield f"\t{str(found['standard']).replace('_', '-')}"
