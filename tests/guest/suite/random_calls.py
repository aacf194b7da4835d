"""Seeded calls for a board, sensible and not, drawn from its topology."""

import random

from tests.contract.values import at, edid, image, link, rect, route

CODES = [
    "UYVY8_1X16",
    "UYVY8_2X8",
    "RGB888_1X24",
    "BGR888_1X24",
    "GBR888_1X24",
    "ARGB8888_1X32",
    "Y8_1X8",
    "SRGGB8_1X8",
    "SBGGR8_1X8",
    "SGRBG8_1X8",
    "SRGGB10_1X10",
    "SGBRG10_1X10",
    "SBGGR12_1X12",
    "SGRBG10_DPCM8_1X8",
]
PIXEL_FORMATS = [
    "UYVY",
    "RGB24",
    "BGR24",
    "ARGB32",
    "NV12M",
    "SRGGB8",
    "SBGGR8",
    "SRGGB10",
    "SGBRG10ALAW8",
    "GREY",
]
LENGTHS = (0, 15, 33, 48, 64, 101, 240, 320, 480, 481, 640, 720, 1280, 1920, 5000, 2**32 - 1)
NUMBERS = (-(2**31), -5, 0, 1, 2, 3, 13, 17, 66, 255, 700, 5000, 2**31 - 1)
TARGETS = "crop_default crop_bounds native_size compose_default compose_bounds compose_padded"
IMAGE = {
    "width": LENGTHS,
    "height": LENGTHS,
    "field": ("any", "none", "interlaced", "alternate", "top"),
    "colorspace": (0, 1, 3, 8, 11, 13),
    "ycbcr_enc": (0, 1, 2, 9),
    "quantization": (0, 1, 2, 3),
    "xfer_func": (0, 1, 7, 8),
}
TIMINGS = {
    "width": (640, 720, 1280, 1920, 3840),
    "height": (480, 720, 1080),
    "pixelclock": (1000, 74_250_000, 148_500_000),
    "interlaced": (False, False, True),
    "hsync": (44, 9000),
    "il_vsync": (0, 0, 5),
}
CONTROL_VALUES = {
    "string": ("", "camera", "x" * 15, "x" * 16),
    "area": ("1000000020000000", "0000000020000000"),
    "bitmask": (0, 6, 0xFFFFFFFF),
    "integer64": (-(2**50), 7, 2**40),
}


class RandomCalls:
    """Each method returns one call, as a method's name and its params."""

    def __init__(self, seed, topology, controls):
        self.random = random.Random(seed)
        self._pick = self.random.choice
        self._links = topology["links"]
        self._controls = controls
        self._subdevs = [e for e in topology["entities"] if e["interface"] == "v4l_subdev"]
        self.videos = [e for e in topology["entities"] if e["interface"] == "v4l_video"]
        self._kinds = [self._format] * 4 + [self._selection] * 3 + [self._control] * 2
        self._kinds += [self._read_pad] * 2 + [self._link, self._video]
        if any(entity["name"] == "mux" for entity in self._subdevs):
            self._kinds += [self._routing, self._interval, self._signal]

    def next(self):
        return self._pick(self._kinds)()

    def _some(self, choices, share=0.4):
        return {key: self._pick(of) for key, of in choices.items() if self.random.random() < share}

    def _manner(self):
        return self._some({"which": ["try"], "strict": [True]}, 0.2)

    def _pad(self, *likely):
        """Choose a pad, most often of an entity whose name has one of the `likely` words."""
        entities = [entity for entity in self._subdevs if entity["pads"]]
        preferred = [e for e in entities if any(word in e["name"].lower() for word in likely)]
        entity = self._pick(preferred if preferred and self.random.random() < 0.9 else entities)
        stream = self._some({"stream": (1, 2)}, 0.3 if entity["name"] == "mux" else 0.03)
        return at(entity["name"], self._pick(entity["pads"])["index"], **stream)

    def _read_pad(self):
        method, extra = self._pick(
            [
                ("format.get", {}),
                ("format.codes", {}),
                ("format.sizes", {"code": CODES}),
                ("selection.list", {}),
                ("selection.get", {"target": TARGETS.split()}),
                ("interval.get", {}),
                ("interval.list", {"code": CODES, "width": LENGTHS}),
            ]
        )
        return method, self._pad() | self._some({"which": ["try"], **extra})

    def _format(self):
        wish = self._some(IMAGE | {"code": [0, *CODES]})
        return "format.set", self._pad() | self._manner() | {"format": wish}

    def _selection(self):
        offsets = (-4, 0, 7, 100, 5000)
        wish = self._some(rect(offsets, offsets, LENGTHS, LENGTHS), 0.6)
        target = self._pick(["crop"] * 5 + ["compose"] * 3 + ["crop_bounds"])
        flags = [flag for flag in ("ge", "le", "keep_config") if self.random.random() < 0.2]
        params = {"target": target, "rect": wish, "flags": flags}
        return "selection.set", self._pad("scaler") | self._manner() | params

    def _interval(self):
        wish = {
            "numerator": self._pick((0, 1, 1, 3)),
            "denominator": self._pick((0, 12, 20, 40, 99)),
        }
        return "interval.set", self._pad("sensor") | self._manner() | {"interval": wish}

    def _link(self):
        one = self._pick(self._links)
        ends = (one[end][key] for end in ("source", "sink") for key in ("entity", "pad"))
        return "link.set", link(*ends, self.random.random() < 0.6)

    def _routing(self):
        choices = ((0, 1, 2), (0, 0, 0, 1), (3, 4), (0, 0, 1, 2), (True, True, True, False))
        routes = [route(*map(self._pick, choices)) for _ in range(self._pick((0, 1, 2, 2, 3)))]
        return "routing.set", {"entity": "mux", "routes": routes} | self._manner()

    def _signal(self):
        standard = self._pick(("NTSC", "PAL_B", "SECAM", "PAL_M", "ALL", "detected"))
        return self._pick(
            [
                ("standard.set", {"entity": "decoder*", "standard": standard}),
                ("timings.set", {"entity": "hdmi*", "timings": self._some(TIMINGS) or "detected"}),
                ("edid.set", {"entity": "hdmi*", "edid": edid(self._pick((1, 2, 4, 5)))}),
            ]
        )

    def _video(self):
        params = {"entity": self._pick(self.videos)["name"]}
        if self.random.random() < 0.2:
            return "video.list", params | {"code": self._pick(CODES)}
        wish = self._some(IMAGE | {"pixelformat": PIXEL_FORMATS})
        return "video.set", params | self._manner() | {"format": wish}

    def _control(self):
        entity = self._pick([name for name, controls in self._controls.items() if controls])
        chosen = self.random.choices(self._controls[entity], k=self._pick((1, 1, 2, 3)))
        values = {control["name"]: self._control_value(control) for control in chosen}
        return "control.set", {"entity": entity, "controls": values} | self._manner()

    def _control_value(self, control):
        if control["dimensions"]:
            return [self._pick((0, 9, 255, 5000)) for _ in control["value"]]
        return self._pick(CONTROL_VALUES.get(control["type"], NUMBERS))


def _formats(*pads):
    plain = {
        "field": "none",
        "colorspace": "srgb",
        "ycbcr_enc": 0,
        "quantization": 0,
        "xfer_func": 0,
    }
    for entity, pad, code, *size in pads:
        wish = image(code, *size, **plain)
        if pad is None:
            wish["pixelformat"] = wish.pop("code")
            yield "video.set", {"entity": entity, "format": wish}
        else:
            yield "format.set", at(entity, pad, format=wish)


def _links(*links):
    return [("link.reset", {}), *(("link.set", link(*ends, True)) for ends in links)]


# Random calls alone would hardly ever leave a pipeline that streams. These do.
WORKING = {
    "vimc": [
        *_links(("Debayer A", 1, "Scaler", 0)),
        *_formats(
            *(
                (f"{kind} {side}", 0, "SBGGR8_1X8", 64, 48)
                for kind in ("Sensor", "Debayer")
                for side in "AB"
            ),
            ("Scaler", 0, "RGB888_1X24", 64, 48),
            ("Raw Capture 0", None, "SBGGR8", 64, 48),
            ("Raw Capture 1", None, "SBGGR8", 64, 48),
            ("RGB/YUV Capture", None, "RGB24", 64, 48),
        ),
    ],
    "board": [
        *_links(
            ("sensor-b*", 0, "mux", 1),
            ("mux", 3, "capture-0", 0),
            ("mux", 3, "scaler", 0),
            ("scaler", 1, "bridge", 0),
            ("decoder*", 0, "capture-1", 0),
        ),
        ("routing.set", {"entity": "mux", "routes": [route(1, 0, 3, 0)]}),
        ("standard.set", {"entity": "decoder*", "standard": "PAL"}),
        *_formats(
            ("sensor-b*", 0, "UYVY8_1X16", 640, 480),
            ("scaler", 0, "UYVY8_1X16", 640, 480),
            *((f"capture-{name}", None, "UYVY", 640, 480) for name in ("0", "scaled", "fixed")),
            ("capture-1", None, "UYVY", 720, 576),
        ),
    ],
}
