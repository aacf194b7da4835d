"""device.*, link.* and subdev.*, and how requests name things."""

import errno

from mediad.uapi.media import MEDIA_IOC, MEDIA_LNK_FL, media_link_desc, media_pad_desc
from mediad.uapi.subdev import VIDIOC_SUBDEV
from tests.contract.values import SENSOR_A, at, brief, link, node_of
from tests.support.application import opened, streaming


def enabled_links(wire):
    links = wire.call("device.topology")["links"]
    return {(x["source"]["entity"], x["sink"]["entity"]) for x in links if x["enabled"]}


def test_devices_are_listed_and_chosen_by_any_of_their_names(daemon, vimc, board):
    anyone = daemon.connect()
    devices = {device["driver"]: device for device in anyone.call("device.list")["devices"]}
    assert {(d["id"], d["model"], d["bus_info"]) for d in devices.values()} == {
        ("vimc@vimc.0", "VIMC MDEV", "platform:vimc"),
        ("mediad-test@mediad-test.0", "mediad test board", "platform:mediad-test.0"),
    }
    names = [devices["vimc"][key] for key in ("id", "path", "driver", "model", "bus_info")]
    for name in [*names, "vim*"]:
        assert anyone.call("device.topology", device=name)["entities"][0]["name"] == "Sensor A"

    assert len(anyone.fails("ambiguous", "device.topology").data["candidates"]) == 2
    anyone.fails("ambiguous", "device.topology", device="platform:*")
    assert "vimc" in anyone.fails("not_found", "device.topology", device="vmic").message
    anyone.fails("not_found", "device.topology", device=node_of(vimc, "Sensor A"))


def test_the_topology_has_every_kind_of_object(board):
    topology = board.call("device.topology")
    entities = {entity["name"]: entity for entity in topology["entities"]}
    assert [entity["id"] for entity in entities.values()] == [
        1,
        3,
        4,
        6,
        8,
        14,
        17,
        20,
        24,
        28,
        32,
        61,
    ]
    assert (entities["mux"]["function"], entities["mux"]["interface"]) == ("vid_mux", "v4l_subdev")
    flags = [pad["flags"] for pad in entities["mux"]["pads"]]
    assert flags == [["sink", "must_connect"]] * 3 + [["source"]] * 2
    assert entities["capture-0"]["node"].startswith("/dev/video")

    assert len(topology["links"]) == 13
    assert [x["sink"]["entity"] for x in topology["links"] if x["dynamic"]] == ["bridge"]
    assert len(topology["interfaces"]) == len(topology["interface_links"]) == 12
    assert topology["ancillary_links"] == [
        {
            "primary": {"entity": "sensor-a 4-0010", "entity_id": 1},
            "ancillary": {"entity": "lens-a 4-000c", "entity_id": 3},
        }
    ]
    assert board.call("device.state")["topology"] == topology

    for entity in ("sensor-a 4-0010", "sensor-a*", 1):
        assert brief(board.call("format.get", entity=entity, pad=0)) == "SRGGB10_1X10/1920x1080"
    assert "scaler" in board.fails("not_found", "format.get", **at("scalar", 0)).data["near"]
    assert len(board.fails("ambiguous", "format.get", **at("sensor*", 0)).data["candidates"]) == 2
    board.fails("not_found", "format.get", **at(2, 0))


def test_links_are_switched_and_reset(system, vimc):
    before = enabled_links(vimc)
    result = vimc.call("link.set", **link("Debayer B", 1, "Scaler", 0, True))
    assert result["link"]["source"] == {"entity": "Debayer B", "entity_id": 8, "pad": 1}
    assert (result["link"]["enabled"], result["adjusted"]) == (True, [])
    assert enabled_links(vimc) == before | {("Debayer B", "Scaler")}

    reset = vimc.call("link.reset")
    assert [x["source"]["entity"] for x in reset["links"]] == ["Debayer A", "Debayer B"]
    assert enabled_links(vimc) == before - {("Debayer A", "Scaler")}
    assert vimc.call("link.reset") == {"changed": False, "links": []}

    by_another = media_link_desc(media_pad_desc(5, 1), media_pad_desc(21, 0), MEDIA_LNK_FL.ENABLED)
    with opened(system, vimc.call("device.state")["device"]["path"]) as fd:
        system.ioctl(fd, MEDIA_IOC.SETUP_LINK, by_another)
    assert enabled_links(vimc) == before


def test_links_in_use_stay_and_a_reset_is_all_or_nothing(system, board):
    before = enabled_links(board)
    with streaming(system, node_of(board, "capture-1")):
        board.fails("busy", "link.set", **link("mux", 4, "capture-1", 0, False))
        board.fails("busy", "link.reset")
        assert enabled_links(board) == before
    assert board.call("link.set", **link("scaler", 1, "bridge", 0, True))["link"]["dynamic"]
    assert board.call("link.set", **link("sensor-a*", 0, "mux", 0, True))["link"]["immutable"]


def test_capabilities_and_holding(board):
    def capabilities(entity):
        found = board.call("subdev.capabilities", entity=entity)
        return {key for key in ("read_only", "streams", "held") if found[key]}

    assert [capabilities(e) for e in ("mux", "bridge", "lens*")] == [
        {"streams"},
        {"read_only"},
        set(),
    ]
    granted = board.call("subdev.capabilities", entity="mux")["client_capabilities"]
    assert granted == ["streams", "interval_uses_which"]
    board.fails("unsupported", "subdev.capabilities", entity="capture-0")

    board.call("subdev.hold", entity="lens*")
    assert capabilities("lens*") == {"held"}
    assert not board.call("subdev.hold", entity="lens*", held=False)["held"]


def test_a_locked_device_can_be_read_and_tried_but_not_changed(system, board):
    wish = SENSOR_A | {"format": {"width": 640, "height": 480}}
    with opened(system, board.call("device.state")["device"]["path"]) as fd:
        system.lock(fd)
        board.fails("busy", "format.set", **wish)
        board.fails("busy", "link.reset")
        board.call("format.set", **wish, which="try")
        assert brief(board.call("format.get", **SENSOR_A)) == "SRGGB10_1X10/1920x1080"
        system.unlock(fd)
        board.call("format.set", **wish)
        system.lock(fd)  # mediad has not kept it.


def test_an_errno_becomes_an_error_that_says_where_it_arose(board, knobs):
    board.call("format.get", **SENSOR_A)
    for code, kind in {
        errno.EIO: "device_error",
        errno.EREMOTEIO: "device_error",
        errno.EBUSY: "busy",
        errno.ENOTTY: "unsupported",
        errno.ENODEV: "device_error",  # From the driver, as the node is still there.
    }.items():
        with knobs.failing(error=code, ioctl=VIDIOC_SUBDEV.G_FMT):
            error = board.fails(kind, "format.get", **SENSOR_A)
        assert error.data == SENSOR_A | {
            "kind": kind,
            "device": "mediad-test@mediad-test.0",
            "ioctl": "VIDIOC_SUBDEV_G_FMT",
            "errno": errno.errorcode[code],
        }


def test_a_link_that_the_driver_does_not_permit_is_not_called_read_only(board, knobs):
    with knobs.failing(1, errno.EPERM, MEDIA_IOC.SETUP_LINK):
        board.fails("rejected", "link.set", **link("mux", 3, "scaler", 0, True))
