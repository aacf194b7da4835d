"""The method table as an OpenRPC document."""

from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from mediad import __version__
from mediad.model.errors import ERRORS
from mediad.rpc.method import Method

_REFERENCE = "#/components/schemas/{model}"


class Schemas(GenerateJsonSchema):
    """Leaves out the titles that only repeat a field's name."""

    def field_title_should_be_set(self, schema: object) -> bool:
        return False


def document(methods: Mapping[str, Method], *others: type[BaseModel]) -> dict[str, Any]:
    """Describe `methods`, and the `others` models that no method takes or returns."""
    models = [*(m for method in methods.values() for m in (method.params, method.result)), *others]
    references, collected = models_json_schema(
        [(model, "validation") for model in dict.fromkeys(models)],
        ref_template=_REFERENCE,
        schema_generator=Schemas,
    )
    schemas = collected["$defs"]

    def describe(method: Method) -> dict[str, Any]:
        params = schemas[references[method.params, "validation"]["$ref"].rpartition("/")[2]]
        summary, _, description = method.doc.partition("\n\n")
        example = [{"name": name, "value": value} for name, value in method.example.items()]
        return {
            "name": method.name,
            "summary": summary,
            **({"description": description} if description else {}),
            "x-access": "write" if method.writes else "read",
            "paramStructure": "by-name",
            "params": _params(params),
            "result": {"name": "result", "schema": references[method.result, "validation"]},
            "examples": [{"name": "demo", "params": example}],
        }

    return {
        "openrpc": "1.3.2",
        "info": {"title": "mediad", "version": __version__, "license": {"name": "MIT"}},
        "methods": [describe(method) for method in methods.values()],
        "components": {
            "schemas": schemas,
            "errors": {e.kind: {"code": e.code, "message": e.__doc__} for e in ERRORS},
        },
    }


def _params(schema: dict[str, Any]) -> list[dict[str, Any]]:
    required = schema.get("required", ())
    params = [
        {"name": name, "required": name in required, "schema": value}
        for name, value in schema["properties"].items()
    ]
    return sorted(params, key=lambda param: not param["required"])  # As OpenRPC demands.
