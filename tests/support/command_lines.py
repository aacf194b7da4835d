"""Random media-ctl command lines for a topology, in the spellings that public scripts have."""

import random

CODES = [
    "UYVY8_1X16",
    "UYVY8_2X8",
    "RGB888_1X24",
    "SRGGB8_1X8",
    "SBGGR8_1X8",
    "SGRBG10_1X10",
    "SRGGB10_1X10",
    "FIXED",
    "UYVY",
    "UYVY2X8",
    "SRGGB10",
    "SBGGR8",
    "SGRBG12",
    "AYUV32",
    "Y8",
    "RGB32",
    "RGB101010_1X7X5_SPWG",
]
SIZES = ["640x480", "320x240", "1280x720", "1920x1080", "800x600", "99999x481", "33x17", "0x0"]
ATTRIBUTES = {
    "field": ["none", "interlaced", "any", "seq-tb", "NONE"],
    "colorspace": ["srgb", "rec709", "raw", "470bg", "dcip3", "default"],
    "xfer": ["709", "srgb", "none", "smpte2084"],
    "ycbcr": ["601", "709", "bt2020c"],
    "quantization": ["full-range", "lim-range"],
}
INTERVALS = ["1/30", "1/15", "1/60", "1000/20000", "1 / 10", "0/30"]
# Of the test driver.
MUX_ENDS = [(0, 0), (1, 0), (2, 0), (0, 1), (1, 2)], [(3, 0), (4, 0), (3, 1), (4, 2), (3, 12)]


class CommandLines:
    """Most of the lines are ones that media-ctl accepts, and some are ones that it refuses."""

    def __init__(self, state, seed):
        self.random = random.Random(seed)
        self.entities = {entity["id"]: entity for entity in state["topology"]["entities"]}
        self.links = state["topology"]["links"]
        self.states = {entity["entity_id"]: entity for entity in state["entities"]}
        self.streams = [(id_, x) for id_, e in self.states.items() for x in e["streams"]]
        device = state["device"]
        self.devices = [device["path"], device["bus_info"], device["path"].strip("/devmia")]

    def chance(self, probability):
        return self.random.random() < probability

    def pick(self, choices):
        return self.random.choice(list(choices))

    def space(self):
        return self.pick(["", "", " ", "  "])

    def line(self):
        makers = [self.formats] * 9 + [self.linking] * 4 + [self.reading] * 3 + [self.rarity] * 3
        options = {}
        for _ in range(self.pick([1, 1, 1, 2, 3])):
            kind, words = self.pick(makers)()
            options[kind] = words  # Repeats are one of the differences.
        if self.chance(0.35):
            options["verbose"] = [self.pick(["-v", "--verb"])]
        if self.chance(0.12):
            options["which"] = ["-W", self.pick(["try", "try", "active"])]
        groups = [["-d", self.pick(self.devices)], *options.values()]
        self.random.shuffle(groups)
        return [word for group in groups for word in group]

    def option(self, short, long, value):
        forms = [[f"--{long}", value], [f"--{long}={value}"], [f"--{long[:-1]}", value]]
        return self.pick(forms + ([[short, value]] * 3 + [[short + value]] if short else []))

    def entity(self, entity_id):
        name = self.entities[entity_id]["name"]
        return self.pick([f'"{name}"', f'"{name}"', f"'{name}'", str(entity_id)])

    def pad(self, entity_id, pad):
        return f"{self.entity(entity_id)}{self.space()}:{self.space()}{pad}"

    def several(self, make):
        return f",{self.space()}".join(make() for _ in range(self.pick([1, 1, 2, 3])))

    def formats(self):
        short, long = self.pick([("-V", "set-v4l2")] * 5 + [("-f", "set-format")])
        return "formats", self.option(short, long, self.several(self.pad_properties))

    def pad_properties(self):
        entity_id, stream = self.pick(self.streams)
        targets = [x["target"] for x in stream["selections"]]
        is_sensor = self.entities[entity_id]["function"] == "cam_sensor"
        code, size = self.pick(CODES), self.pick(SIZES)
        parts = []
        if self.chance(0.85):
            parts.append(self.pick([f"fmt:{self.space()}{code}/{size}"] * 4 + [f"{code} {size}"]))
        for label, words in ATTRIBUTES.items():
            if self.chance(0.3):
                parts.append(f"{label}:{self.space()}{self.pick(words)}")
        for target in ("crop", "compose"):
            if self.chance(0.6 if target in targets and not is_sensor else 0.02):
                label = "" if target == "crop" and self.chance(0.3) else f"{target}:{self.space()}"
                corner = f"({self.pick([0, 8, 97, -2])},{self.pick([0, 72])})"
                parts.append(f"{label}{corner}/{self.pick(SIZES[:5])}")
        if self.chance(0.7 if stream["interval"] else 0.02):
            parts.append(f"@{self.pick(INTERVALS)}")
        suffix = self.pick(["/0", "/0", "/1"]) if self.chance(0.15) else ""
        return f"{self.pad(entity_id, stream['pad'])}{suffix}{self.space()}[{' '.join(parts)}]"

    def link(self):
        link = self.pick(self.links)
        source, sink = (self.pad(link[x]["entity_id"], link[x]["pad"]) for x in ("source", "sink"))
        flags = self.pick([1, 3] * 5 + [0] if link["immutable"] else [0, 1, 1])
        flags |= 4 * link["dynamic"]
        return f"{source}{self.space()}->{self.space()}{sink}{self.space()}[{flags}]"

    def linking(self):
        return "links", self.option("-l", "links", self.several(self.link))

    def reading(self):
        entity_id, stream = self.pick(self.streams)
        pad = self.pad(entity_id, stream["pad"]) + self.pick(["", "", "/0", "/1"])
        name = self.pick(self.entities.values())["name"]
        return self.pick(
            [
                ("get", self.option("", "get-v4l2", pad)),
                ("get", self.option("", "get-format", pad)),
                ("entity", self.option("-e", "entity", name)),
                ("print", [self.pick(["-p", "--print-t"])]),
                ("dot", ["--print-dot"]),
            ]
        )

    def rarity(self):
        choices = [("reset", [self.pick(["-r", "--reset"])])]
        for entity_id, state in self.states.items():
            if state["routes"]:
                choices += [("routes", self.option("-R", "set-routes", self.table(entity_id)))] * 3
            if state["receiver"]:
                choices += [(x, [f"--{x}", self.pad(entity_id, 0)]) for x in ("get-dv", "set-dv")]
        return self.pick(choices)

    def table(self, entity_id):
        """Route stream 0 of each pad first, as most of the other lines need that."""
        sinks, sources = MUX_ENDS
        count = self.pick([2, 3, 3, 4, 5])
        routes = [
            "{}/{}{}->{}{}/{}{}[{}]".format(
                *sink, self.space(), self.space(), *source, self.space(), flags
            )
            for sink, source in zip(self.random.sample(sinks[:count], count), sources, strict=False)
            for flags in [self.pick(["1", "0x1", "1", "01", "1", "0"])]
        ]
        return f"{self.entity(entity_id)}{self.space()}[{f',{self.space()}'.join(routes)}]"
