"""What the tests of pipelines share: the boards' ends, and seeded random changes to them."""

from contextlib import suppress

from tests.contract.values import DECODER, HDMI, at, image, link, rect, route
from tests.support.wire import CallFailed

SENSOR_A, SENSOR_B = "sensor-a 4-0010", "sensor-b 4-0036"
CAPTURES = ["capture-0", "capture-1", "capture-scaled", "capture-fixed"]
BOARD_PAIRS = [
    (source, sink) for source in (SENSOR_A, SENSOR_B, HDMI, DECODER) for sink in CAPTURES
]
VIMC_PAIRS = [
    ("Sensor A", "Raw Capture 0"),
    ("Sensor B", "Raw Capture 1"),
    *((source, "RGB/YUV Capture") for source in ("Sensor A", "Sensor B", "RGB/YUV Input")),
]

LONG_CONFIG = {
    "links": [link(HDMI, 0, "scaler", 0, False), link("mux", 3, "scaler", 0, True)],
    "routing": [{"entity": "mux", "routes": [route(0, 0, 3, 0)]}],
    "formats": [
        at("scaler", 1, format={"code": "RGB888_1X24"}),
        at("scaler", 0, format=image("SGRBG10_1X10", 640, 480)),
        at("mux", 0, format=image("SGRBG10_1X10", 640, 480)),
        at(SENSOR_A, 0, format=image("SGRBG10_1X10", 640, 480)),
    ],
    "selections": [
        at("scaler", 0, target="compose", rect=rect(0, 0, 160, 120)),
        at("scaler", 0, target="crop", rect=rect(8, 8, 320, 240)),
    ],
    "intervals": [at(SENSOR_A, 0, interval={"numerator": 1, "denominator": 60})],
    "controls": [{"entity": SENSOR_A, "controls": {"exposure": 400, "horizontal_flip": True}}],
    "video": [
        {"entity": "capture-0", "format": {"pixelformat": "SGRBG10"}},
        {
            "entity": "capture-scaled",
            "format": {"pixelformat": "RGB24", "width": 160, "height": 120},
        },
    ],
}
"""Takes sensor-a through the scaler. Within each section, it is in the wrong order."""


def connect(wire, source, sink, **wishes):
    """Plan and apply, letting no driver adjust anything. Return the plan."""
    planned = wire.call("pipeline.plan", source=source, sink=sink, **wishes)
    wire.call("pipeline.apply", config=planned["config"], strict=True)
    return planned


def snapshot(wire):
    return wire.call("pipeline.snapshot")["config"]


def kinds(findings):
    return [(problem["kind"], problem["severity"]) for problem in findings["problems"]]


class Scrambler:
    """Makes random single changes, as someone fumbling with media-ctl would."""

    def __init__(self, wire, random):
        self._wire, self._random = wire, random
        topology = wire.call("device.topology")
        entities = topology["entities"]
        self._links = [x for x in topology["links"] if not x["immutable"]]
        self._pads = [
            at(x["name"], pad["index"])
            for x in entities
            for pad in x["pads"]
            if x["interface"] == "v4l_subdev"
        ]
        self.nodes = {x["name"]: x["node"] for x in entities if x["interface"] == "v4l_video"}
        self._changes = [self._link, self._link, self._format, self._format, self._video]
        if any(x["name"] == "mux" for x in entities):
            self._changes += [self._routes, self._flip, self._crop]

    def change(self):
        with suppress(CallFailed):  # A refused change leaves a state as good as any.
            self._random.choice(self._changes)()

    def _link(self):
        chosen = self._random.choice(self._links)
        ends = {end: at(chosen[end]["entity"], chosen[end]["pad"]) for end in ("source", "sink")}
        self._wire.call("link.set", **ends, enabled=self._random.random() < 0.6)

    def _format(self):
        codes = ["UYVY8_1X16", "UYVY8_2X8", "RGB888_1X24", "SBGGR8_1X8", "SRGGB10_1X10"]
        change = self._attribute({"code": self._random.choice(codes)})
        self._wire.call("format.set", **self._random.choice(self._pads), format=change)

    def _video(self):
        pixelformat = self._random.choice(["UYVY", "RGB24", "SBGGR8", "NV12M"])
        change = self._attribute({"pixelformat": pixelformat})
        self._wire.call("video.set", entity=self._random.choice([*self.nodes]), format=change)

    def _attribute(self, encoding):
        choose = self._random.choice
        return choose(
            [
                encoding,
                choose([{"width": 320}, {"height": 240}, {"width": 64, "height": 48}]),
                {"field": choose(["none", "interlaced"])},
                {"colorspace": choose(["srgb", "rec709"])},
                {"quantization": choose(["full_range", "lim_range"])},
            ]
        )

    def _routes(self):
        choose = self._random.choice
        routes = [
            route(
                pad, choose([0, 0, 0, 1]), choose([3, 4]), choose([0, 0, 1]), choose([1, 1, 0]) > 0
            )
            for pad in self._random.sample([0, 1, 2], choose([1, 2, 3]))
        ]
        self._wire.call("routing.set", entity="mux", routes=routes)

    def _flip(self):
        controls = {"horizontal_flip": self._random.random() < 0.5}
        entity = self._random.choice([SENSOR_A, SENSOR_B])
        self._wire.call("control.set", entity=entity, controls=controls)

    def _crop(self):
        target = self._random.choice(["crop", "compose"])
        self._wire.call("selection.set", **at("scaler", 0), target=target, rect=rect(0, 0, 64, 48))
