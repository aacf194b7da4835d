"""Calls that change profiles keep their place among a client's other calls."""

from tests.support.wire import eventually

SCALER = {"entity": "scaler", "pad": 0}


def resize(wire, width):
    return wire.request("format.set", **SCALER, format={"width": width})


def test_a_profile_is_saved_and_applied_where_it_stands_in_a_batch(board):
    board.send(
        [
            *(resize(board, width) for width in range(100, 202, 2)),
            board.request("profile.save", name="x"),
            resize(board, 300),
            board.request("profile.apply", name="x"),
            board.request("format.get", **SCALER),
        ]
    )
    replies = board.receive()
    assert [reply["error"] for reply in replies if "error" in reply] == []
    assert replies[-1]["result"]["format"]["width"] == 200


def test_any_number_of_calls_may_wait_behind_one(daemon):
    wire = daemon.connect()
    batch = [wire.request("profile.reload"), *[wire.request("server.info")] * 255]
    wire.send(batch)
    assert ["result" in reply for reply in wire.receive()] == [True] * 256


def test_a_client_that_left_with_calls_waiting_holds_nothing(system, daemon, board, knobs):
    leaving = daemon.connect(device="mediad-test")
    with knobs.delaying(20):
        leaving.send(resize(leaving, 100))  # Its reply finds the connection closed.
        leaving.send(
            [
                leaving.request("profile.save", name="x"),
                leaving.request("format.get", **SCALER, which="try"),
                resize(leaving, 300),
            ]
        )
        leaving.close()
        eventually(lambda: board.call("format.get", **SCALER)["format"]["width"] == 100)
    eventually(lambda: board.call("format.get", **SCALER)["format"]["width"] == 300)
    eventually(lambda: not system.open_files())
