import pytest

from mediad.model.errors import ERRORS, MediadError


@pytest.mark.parametrize("kind", ERRORS)
def test_an_error_survives_the_wire(kind):
    rebuilt = MediadError.from_json(kind("why", entity="a", pad=0, errno=None).to_json())
    assert (type(rebuilt), str(rebuilt), rebuilt.data) == (kind, "why", {"entity": "a", "pad": 0})


def test_an_error_from_a_later_daemon_keeps_its_code_and_kind():
    error = {"code": 1999, "message": "new", "data": {"kind": "novel"}}
    assert MediadError.from_json(error).to_json() == error


def test_the_codes_are_the_published_ones():
    assert {error.kind: error.code for error in ERRORS if error.code > 0} == {
        "not_found": 1001,
        "ambiguous": 1002,
        "unsupported": 1003,
        "rejected": 1004,
        "adjusted": 1005,
        "busy": 1006,
        "read_only": 1007,
        "no_signal": 1008,
        "gone": 1009,
        "timeout": 1010,
        "overloaded": 1011,
        "forbidden": 1012,
        "device_error": 1013,
    }
