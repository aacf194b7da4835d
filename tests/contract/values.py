"""Short ways to write the values that the contract's tests send and expect."""

SENSOR_A = {"entity": "sensor-a 4-0010", "pad": 0}
SENSOR_B = {"entity": "sensor-b 4-0036", "pad": 0}
HDMI, DECODER = "hdmi 4-000f", "decoder 4-0021"


def at(entity, pad, **more):
    return {"entity": entity, "pad": pad, **more}


def link(source, source_pad, sink, sink_pad, enabled):
    return {"source": at(source, source_pad), "sink": at(sink, sink_pad), "enabled": enabled}


def image(code, width, height, **more):
    return {"code": code, "width": width, "height": height, **more}


def rect(left, top, width, height):
    return {"left": left, "top": top, "width": width, "height": height}


def sizes(min_width, min_height, max_width=None, max_height=None):
    return {
        "min_width": min_width,
        "max_width": max_width or min_width,
        "min_height": min_height,
        "max_height": max_height or min_height,
    }


def per_second(frames):
    return {"numerator": 1, "denominator": frames}


def route(sink_pad, sink_stream, source_pad, source_stream, active=True):
    return {
        "sink_pad": sink_pad,
        "sink_stream": sink_stream,
        "source_pad": source_pad,
        "source_stream": source_stream,
        "active": active,
    }


def edid(blocks):
    """Make a sound EDID in hex, whose blocks all differ."""
    base = bytes.fromhex("00ffffffffffff00").ljust(126, b"\1") + bytes([blocks - 1])
    bodies = [base, *(bytes([0x40 + number]) * 127 for number in range(1, blocks))]
    return b"".join(body + bytes([-sum(body) % 256]) for body in bodies).hex()


def brief(result):
    """Spell the format in a result as CODE/WIDTHxHEIGHT."""
    found = result["format"]
    return f"{found.get('code') or found['pixelformat']}/{found['width']}x{found['height']}"


def node_of(wire, entity):
    return next(e["node"] for e in wire.call("device.topology")["entities"] if e["name"] == entity)
