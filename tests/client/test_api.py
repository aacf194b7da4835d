"""The generated methods, and clients that we did not write."""

import json
import subprocess
import sys
import urllib.request
from pathlib import Path

import jsonrpcclient

import mediad.client
from mediad.client import Client, MediadError, models
from mediad.model.errors import ERRORS
from mediad.rpc.methods import METHODS

ROOT = Path(__file__).parents[2]


def test_each_methods_example_gives_its_result_type(daemon):
    answered = 0
    with Client(daemon.socket) as client:
        for name, method in METHODS.items():
            group, verb = name.split(".")
            try:
                result = getattr(getattr(client, group), verb)(**method.example)
            except MediadError as error:  # Some examples need a state that another has undone.
                assert error.code > 0, name
            else:
                assert type(result) is method.result is getattr(models, method.result.__name__)
                answered += 1
    assert answered > 0.8 * len(METHODS)


def test_the_public_names():
    public = {name: getattr(mediad.client, name) for name in mediad.client.__all__}
    assert set(ERRORS) <= set(public.values())
    assert public.keys() <= set(dir(mediad.client))
    assert {"Event", "Format", "FormatChange", "Problem"} <= set(models.__all__)
    assert len(set(models.__all__)) == len(models.__all__)


def test_a_type_checker_sees_params_and_results(tmp_path):
    (tmp_path / "use.py").write_text(
        "from mediad.client import Client\n"
        'reveal_type(Client().format.set(entity="a", pad=0, format={"width": 1}))\n'
        'Client().format.set(entity="a", pad=0, format={"width": "1"})\n'
        'Client().format.get(entity="a")\n'
    )
    command = [sys.executable, "-m", "mypy", tmp_path / "use.py", *ROOT.glob("examples/*.py")]
    report = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout
    assert "formats.FormatChosen" in report
    errors = [line.partition(": error")[0] for line in report.splitlines() if ": error" in line]
    assert [Path(x).name for x in errors if not x.startswith("service/")] == [
        "use.py:3",
        "use.py:4",
    ]


def test_a_third_party_library_drives_the_daemon(daemon):

    def post(message):
        headers = {"Authorization": f"Bearer {daemon.token}", "Content-Type": "application/json"}
        request = urllib.request.Request(f"{daemon.url}/rpc", json.dumps(message).encode(), headers)
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as response:
            return response.read()

    pad = {"device": "vimc", "entity": "Sensor A", "pad": 0}
    assert post(jsonrpcclient.notification("format.set", pad | {"format": {"width": 320}})) == b""
    batch = [
        jsonrpcclient.request_uuid("format.get", pad),
        jsonrpcclient.request("format.get", pad | {"pad": 9}),
    ]
    good, bad = jsonrpcclient.parse_json(post(batch))
    assert (good.id, good.result["format"]["width"]) == (batch[0]["id"], 320)
    assert isinstance(bad, jsonrpcclient.Error) and bad.data["kind"] == "not_found"
    wire = daemon.connect()
    wire.send(jsonrpcclient.request("server.info"))
    assert jsonrpcclient.parse(wire.receive()).result["name"] == "mediad"
