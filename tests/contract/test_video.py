"""video.*"""

from tests.contract.values import at, brief, image, node_of, sizes
from tests.support.application import verdict


def test_a_single_planar_node(system, vimc):
    capture = {"entity": "Raw Capture 0"}
    first = vimc.call("video.get", **capture)
    assert (first["node"], first["type"]) == (node_of(vimc, "Raw Capture 0"), "video_capture")
    assert (brief(first), first["fourcc"]) == ("RGB24/640x480", "RGB3")
    assert (first["format"]["bytesperline"], first["format"]["sizeimage"]) == (1920, 921_600)

    wish = {"format": {"pixelformat": "BA81", "width": 65, "height": 48}}
    assert vimc.call("video.set", **capture, **wish, which="try")["adjusted"] == ["width"]
    vimc.fails("adjusted", "video.set", **capture, **wish, strict=True)
    assert vimc.call("video.get", **capture) == first

    chosen = vimc.call("video.set", **capture, **wish)
    assert (brief(chosen), chosen["format"]["sizeimage"]) == ("SBGGR8/64x48", 64 * 48)
    assert vimc.call("video.get", **capture)["format"] == chosen["format"]
    vimc.fails("unsupported", "video.get", **capture, type="meta_capture")

    assert verdict(system, first["node"]) == "EPIPE"
    for entity in ("Sensor A", "Debayer A"):
        vimc.call("format.set", **at(entity, 0), format=image("SBGGR8_1X8", 64, 48))
    vimc.call("link.reset")
    assert verdict(system, first["node"]) == "ok"


def test_a_multi_planar_node_and_lists_by_code(board):
    def listed(entity, **params):
        return board.call("video.list", entity=entity, **params)

    chosen = board.call("video.set", entity="capture-scaled", format={"pixelformat": "NV12M"})
    assert (chosen["type"], chosen["adjusted"]) == ("video_capture_mplane", [])
    assert chosen["format"]["planes"] == [
        {"bytesperline": 640, "sizeimage": 640 * 480},
        {"bytesperline": 640, "sizeimage": 640 * 240},
    ]
    lacking = board.call("video.set", entity="capture-0", format={"pixelformat": "NV12M"})
    assert (brief(lacking), lacking["adjusted"]) == ("UYVY/640x480", ["pixelformat"])

    assert len(listed("capture-0")["formats"]) == 10
    assert [f["fourcc"] for f in listed("capture-scaled", code="UYVY8_1X16")["formats"]] == [
        "UYVY",
        "NM12",
    ]
    assert listed("capture-0", code="Y8_1X8")["formats"] == []
    assert listed("capture-0", code="SGRBG10_1X10") == {
        "type": "video_capture",
        "by_code": True,
        "formats": [
            {
                "pixelformat": "SGRBG10",
                "fourcc": "BA10",
                "description": "10-bit Bayer GRGR/BGBG",
                "flags": [],
                "sizes": [sizes(16, 16, 4096, 4096)],
            }
        ],
    }
