import json
from pathlib import Path

import pytest
from jsonschema import Draft7Validator, Draft202012Validator
from referencing import Registry
from referencing.jsonschema import DRAFT7

from mediad.rpc.methods import METHODS

PACKAGES = Path(__file__).parent / "node_modules"


@pytest.fixture
def document(daemon):
    return daemon.connect().call("rpc.discover")


@pytest.fixture(scope="module")
def meta_schema():
    assert PACKAGES.exists(), "tools/test installs the meta-schema"
    openrpc = json.loads((PACKAGES / "@open-rpc/spec/dist/1_3/schema.json").read_text())
    json_schema = json.loads((PACKAGES / "@json-schema-tools/meta-schema/schema.json").read_text())
    resource = DRAFT7.create_resource(json_schema)
    spellings = (json_schema["$id"], json_schema["$id"].rstrip("/"))
    return Draft7Validator(
        openrpc, registry=Registry().with_resources((s, resource) for s in spellings)
    )


def test_the_document_fits_the_official_meta_schema(document, meta_schema):
    assert [error.message for error in meta_schema.iter_errors(document)] == []
    assert [method["name"] for method in document["methods"]] == list(METHODS)


def test_the_meta_schema_notices_a_fault(document, meta_schema):
    document["components"]["schemas"]["Format"]["type"] = "format"
    assert not meta_schema.is_valid(document)


def test_every_example_runs_and_its_result_fits_its_schema(daemon, document):
    wire = daemon.connect()
    before = {
        x: wire.call("pipeline.snapshot", device=x)["config"] for x in ("vimc", "mediad-test")
    }
    for method in document["methods"]:
        params = {param["name"]: param["value"] for param in method["examples"][0]["params"]}
        for param in method["params"]:
            if param["name"] in params:
                validate(params[param["name"]], param["schema"], document)
        validate(wire.call(method["name"], **params), method["result"]["schema"], document)
        for device, config in before.items():
            wire.call("pipeline.apply", device=device, config=config)


def validate(value, schema, document):
    Draft202012Validator(schema | {"components": document["components"]}).validate(value)
