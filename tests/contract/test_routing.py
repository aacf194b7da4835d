"""routing.*, and streams other than 0."""

from mediad.uapi.subdev import V4L2_SUBDEV_CLIENT_CAP
from tests.contract.values import SENSOR_A, at, brief, route

FIRST = [route(0, 0, 3, 0), route(1, 0, 4, 0)]


def test_routes_carry_streams_each_with_its_own_format(board):
    assert board.call("routing.get", entity="mux") == {"routes": FIRST}
    board.call("format.set", **at("mux", 0), format={"width": 100})

    routes = [route(0, 0, 3, 0), route(1, 5, 3, 63), route(2, 0, 4, 0, active=False)]
    chosen = board.call("routing.set", entity="mux", routes=routes)
    assert (chosen["routes"], chosen["adjusted"]) == (routes, [])
    board.call("format.set", **at("mux", 1, stream=5), format={"code": "SBGGR8_1X8"})
    assert brief(board.call("format.get", **at("mux", 3, stream=63))) == "SBGGR8_1X8/640x480"
    assert brief(board.call("format.get", **at("mux", 3))) == "UYVY8_1X16/640x480"
    assert len(board.call("format.codes", **at("mux", 1, stream=5))["codes"]) == 11
    for method in ("format.get", "format.codes", "selection.list"):
        board.fails("not_found", method, **at("mux", 2))
    board.fails("unsupported", "format.get", **SENSOR_A, stream=1)


def test_tables_from_empty_to_too_long(board):
    longest = [route(0, stream, 3, stream) for stream in range(16)]
    for routes in ([], longest):
        board.call("routing.set", entity="mux", routes=routes)
        assert board.call("routing.get", entity="mux") == {"routes": routes}

    split = [route(0, 0, 3, 0), route(0, 0, 4, 0)]
    for routes, code in ((split, "EINVAL"), ([*longest, route(1, 0, 4, 0)], "E2BIG")):
        error = board.fails("rejected", "routing.set", entity="mux", routes=routes)
        assert error.data["errno"] == code
    assert board.call("routing.get", entity="mux") == {"routes": longest}
    board.fails("unsupported", "routing.get", entity="scaler")


def test_tried_routes_belong_to_one_client(daemon, board):
    routes = [route(2, 1, 4, 1)]
    board.call("routing.set", entity="mux", routes=routes, which="try")
    assert board.call("routing.get", entity="mux", which="try") == {"routes": routes}
    board.call("format.get", **at("mux", 4, stream=1), which="try")

    assert board.call("routing.get", entity="mux") == {"routes": FIRST}
    other = daemon.connect(device="mediad-test")
    assert other.call("routing.get", entity="mux", which="try") == {"routes": FIRST}


def test_a_stream_that_the_kernel_would_take_for_0_is_refused(board, knobs):
    with knobs.granting(V4L2_SUBDEV_CLIENT_CAP.INTERVAL_USES_WHICH):
        wish = at("mux", 0, stream=1, format={"width": 100}, which="try")
        board.fails("unsupported", "format.set", **wish)
    assert brief(board.call("format.get", **at("mux", 0), which="try")) == "UYVY8_1X16/640x480"
