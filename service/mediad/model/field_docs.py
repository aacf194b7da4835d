"""The docstrings under models' fields, read from the source only when a schema is asked for.

pydantic can collect them as each class is made, but that doubles the time that we take to start.
"""

import ast
import inspect
import sys
from functools import cache
from itertools import pairwise
from typing import Any


def field_docs(model: type) -> dict[str, str]:
    """Return the docstring of each field that has one where it was last declared."""
    found: dict[str, str | None] = {}
    for owner in reversed(model.__mro__):
        if owner.__module__.startswith("mediad."):
            found |= _classes_in(owner.__module__).get(owner.__name__, {})
    return {name: doc for name, doc in found.items() if doc}


def describe_fields(schema: dict[str, Any], model: type) -> None:
    """Add the docstrings to a model's JSON schema."""
    for name, doc in field_docs(model).items():
        if name in schema.get("properties", {}):
            schema["properties"][name]["description"] = doc


@cache
def _classes_in(module: str) -> dict[str, dict[str, str | None]]:
    try:
        tree = ast.parse(inspect.getsource(sys.modules[module]))
    except OSError:  # An image may hold only the byte code.
        return {}
    return {
        node.name: {
            field.target.id: _text(after)
            for field, after in pairwise([*node.body, ast.Pass()])
            if isinstance(field, ast.AnnAssign) and isinstance(field.target, ast.Name)
        }
        for node in ast.walk(tree)
        if isinstance(node, ast.ClassDef)
    }


def _text(statement: ast.stmt) -> str | None:
    match statement:
        case ast.Expr(value=ast.Constant(value=str(text))):
            return inspect.cleandoc(text)
    return None
