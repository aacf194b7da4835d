"""The API reference in docs/api.md, from the OpenRPC document."""

import json

from mediad.rpc.methods.server import contract

OPENING = """\
# API reference

<!-- Made by `python -m tools.generate`. Edit the methods' and models' docstrings instead. -->

[The protocol](protocol.md) says how calls travel, and how they name devices, entities and values.
The same contract is in [`schemas/openrpc.json`](../schemas/openrpc.json) and in `rpc.discover`.
Each example works on `mediad serve --demo`. A *write* method needs full access, unless it is called
with `which: try` or `dry_run`.
"""


def files():
    """Return the page's text by its path in the project."""
    document = contract()
    schemas = document.components["schemas"]
    methods = sorted(document.methods, key=lambda method: method["name"].partition(".")[0])
    results = [_name(method["result"]["schema"]) for method in methods]
    nested = {name for schema in schemas.values() for name in _references(schema)}
    types = sorted({*results, *nested, "Event"})
    parts = [
        OPENING,
        _table(
            ["Method", "Access", "Purpose"],
            [[_link(m["name"]), m["x-access"], m["summary"]] for m in methods],
        ),
        "## Errors\n",
        _table(
            ["Code", "`data.kind`", "Meaning"],
            [
                [e["code"], f"`{kind}`", e["message"]]
                for kind, e in document.components["errors"].items()
            ],
        ),
        "## Methods\n",
        *map(_method, methods),
        "## Types\n",
        *(_type_section(name, schemas[name]) for name in types),
    ]
    return {"docs/api.md": "\n".join(parts)}


def _method(method):
    example = {param["name"]: param["value"] for param in method["examples"][0]["params"]}
    arguments = f" '{json.dumps(example)}'" if example else ""
    fields = [(param["name"], param["schema"], param["required"]) for param in method["params"]]
    parts = [
        f"### {method['name']}\n",
        " ".join(f"{method['summary']} {method.get('description', '')}".split()) + "\n",
        *([_fields("Param", fields)] if fields else []),
        f"Returns {_type(method['result']['schema'])}.\n",
        f"```sh\nmediad call {method['name']}{arguments}\n```\n",
    ]
    return "\n".join(parts)


def _type_section(name, schema):
    required = schema.get("required", ())
    fields = [(key, value, key in required) for key, value in schema.get("properties", {}).items()]
    return f"### {name}\n\n{schema.get('description', '')}\n\n{_fields('Field', fields)}"


def _fields(heading, fields):
    rows = []
    for name, schema, required in fields:
        default = schema.get("default")
        presence = "" if required else "?" if default in (None, []) else f" = {json.dumps(default)}"
        rows.append([f"`{name}{presence}`", _type(schema), schema.get("description", "")])
    return _table([heading, "Type", ""], rows)


def _type(schema):
    if "$ref" in schema:
        return _link(_name(schema))
    if "anyOf" in schema:
        return " or ".join(dict.fromkeys(map(_type, schema["anyOf"])))
    if "enum" in schema or "const" in schema:
        return " or ".join(f"`{value}`" for value in schema.get("enum") or [schema["const"]])
    if schema.get("type") == "array":
        items = _type(schema.get("items", {}))
        return f"list of ({items})" if " or " in items else f"list of {items}"
    return schema.get("type", "any")


def _references(schema):
    if isinstance(schema, dict) and "$ref" in schema:
        yield _name(schema)
    for part in schema.values() if isinstance(schema, dict) else schema:
        if isinstance(part, dict | list):
            yield from _references(part)


def _name(reference):
    return reference["$ref"].rpartition("/")[2]


def _link(title):
    return f"[{title}](#{title.lower().replace('.', '')})"


def _table(headings, rows):
    lines = [headings, ["---"] * len(headings), *rows]
    cells = [[" ".join(str(cell).split()).replace("|", r"\|") for cell in line] for line in lines]
    return "".join(f"| {' | '.join(line)} |\n" for line in cells)
