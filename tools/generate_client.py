"""Write the Python clients' typed methods from the method table: python -m tools.generate"""

import inspect
from collections import defaultdict
from collections.abc import Iterator
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, NamedTuple, Union, get_args, get_origin

from pydantic import BaseModel

from mediad.model.daemon.events import Event
from mediad.model.field_docs import field_docs
from mediad.rpc.method import Method
from mediad.rpc.methods import METHODS

_FOLDER = "service/mediad/client"
_NOTICE = """\
# Written by tools/generate_client.py; do not edit.
# ruff: noqa: E501, I001, RUF100
# fmt: off"""


class _Flavour(NamedTuple):
    owner: str
    returns: str = "{}"
    is_async: bool = False


_FLAVOURS = {
    "blocking": _Flavour("Client"),
    "asynchronous": _Flavour("AsyncClient", is_async=True),
    "batched": _Flavour("Batch", returns="Pending[{}]"),
}


def files() -> dict[str, str]:
    """Return each file's text by its path in the project."""
    modules = {f"api/{name}": _methods_module(flavour) for name, flavour in _FLAVOURS.items()}
    modules |= {"api/params": _Params().module(), "models": _models_module()}
    return {f"{_FOLDER}/{name}.py": text for name, text in modules.items()}


def _methods_module(flavour: _Flavour) -> str:
    groups = defaultdict(list)
    for name, method in sorted(METHODS.items()):
        groups[name.partition(".")[0]].append(method)
    helpers = ["Call", "Namespace", *(["Pending"] if "Pending" in flavour.returns else [])]
    lines = [
        f'"""The methods of `{flavour.owner}`."""\n\n{_NOTICE}',
        '# mypy: disable-error-code="no-any-return"\n',
        "from typing import Unpack\n",
        "from mediad.client import models",
        "from mediad.client.api import params as p",
        f"from mediad.client.api.base import {', '.join(helpers)}",
    ]
    for group, methods in groups.items():
        lines.append(f'\n\nclass {group.title()}Methods(Namespace):\n    """{group}.*"""')
        lines += (line for method in methods for line in _method_lines(method, flavour))
    lines.append('\n\nclass Methods:\n    """Every method, under the prefix of its name."""\n')
    lines.append("    def __init__(self, call: Call) -> None:")
    lines += (f"        self.{group} = {group.title()}Methods(call)" for group in groups)
    return "\n".join(lines) + "\n"


def _method_lines(method: Method, flavour: _Flavour) -> Iterator[str]:
    define, wait = ("async def", "await ") if flavour.is_async else ("def", "")
    result, has_params = f"models.{method.result.__name__}", bool(method.params.model_fields)
    params = f", **params: Unpack[p.{method.params.__name__}]" if has_params else ""
    name = method.name.partition(".")[2]
    yield f"\n    {define} {name}(self{params}) -> {flavour.returns.format(result)}:"
    yield _docstring(method.doc, " " * 8)
    given = "params" if has_params else "{}"
    yield f'        return {wait}self._call("{method.name}", {given}, {result})'


def _models_module() -> str:
    """Give the models in results one public home, so that the daemon's modules are free to move."""
    models: set[type[BaseModel]] = set()
    waiting: list[Any] = [Event, *(method.result for method in METHODS.values())]
    while waiting:
        annotation = waiting.pop()
        waiting += get_args(annotation)
        is_model = inspect.isclass(annotation) and issubclass(annotation, BaseModel)
        if is_model and annotation not in models:
            models.add(annotation)
            annotation.model_rebuild()
            waiting += (field.annotation for field in annotation.model_fields.values())
    homes = defaultdict(list)
    for model in sorted(models, key=lambda model: (model.__module__, model.__name__)):
        homes[model.__module__].append(model.__name__)
    imports = "".join(f"from {home} import {', '.join(names)}\n" for home, names in homes.items())
    names = "".join(f'    "{name}",\n' for name in sorted(model.__name__ for model in models))
    head = f'"""The models in results and events."""\n\n{_NOTICE}\n'
    return f"{head}\n{imports}\n__all__ = [\n{names}]\n"


class _Params:
    """Writes a TypedDict for each model that is sent, after those that it refers to."""

    def __init__(self) -> None:
        self._classes: dict[type[BaseModel], str] = {}
        self._nested: set[type[BaseModel]] = set()

    def module(self) -> str:
        methods = sorted(METHODS.items())
        for _, method in methods:
            if method.params.model_fields:
                self._define(method.params)
        names = "".join(f'    "{n}",\n' for n, m in methods if "device" in m.params.model_fields)
        head = (
            f'"""The params of the methods, as dicts."""\n\n{_NOTICE}\n\n'
            "from collections.abc import Mapping, Sequence\n"
            "from typing import Literal, Required, TypedDict\n\n"
            f"{_import_of(self._nested)}\n\nTAKE_DEVICE = frozenset({{\n{names}}})\n"
        )
        return "\n\n".join([head, *self._classes.values()])

    def _define(self, model: type[BaseModel]) -> None:
        if model in self._classes:
            return
        model.model_rebuild()
        lines = [f"class {model.__name__}(TypedDict, total=False):"]
        lines.append(_docstring(inspect.getdoc(model) or "", " " * 4) + "\n")
        for name, field in model.model_fields.items():
            spelled = self._spell(field.annotation)
            lines.append(
                f"    {name}: {f'Required[{spelled}]' if field.is_required() else spelled}"
            )
            if doc := field_docs(model).get(name):
                lines.append(_docstring(doc, " " * 4))
        self._classes[model] = "\n".join(lines) + "\n"

    def _spell(self, annotation: Any) -> str:
        origin, arguments = get_origin(annotation), get_args(annotation)
        if origin is Annotated:
            return self._spell(arguments[0])
        if origin is Literal:
            return f"Literal[{', '.join(map(repr, arguments))}]"
        if origin in (Union, UnionType):
            return " | ".join(dict.fromkeys(map(self._spell, arguments)))
        if origin in (list, dict):
            container = "Sequence" if origin is list else "Mapping"
            return f"{container}[{', '.join(map(self._spell, arguments))}]"
        if issubclass(annotation, BaseModel):  # A part of an earlier result will do too.
            self._define(annotation)
            self._nested.add(annotation)
            return f"{annotation.__name__} | {_qualified(annotation)}"
        return "None" if annotation is NoneType else str(annotation.__name__)


def _qualified(model: type[BaseModel]) -> str:
    """A field or a method may have a module's name, so modules go by another."""
    return f"_{model.__module__.rpartition('.')[2]}.{model.__name__}"


def _import_of(models: set[type[Any]]) -> str:
    modules = sorted({model.__module__.rpartition(".") for model in models})
    return "\n".join(f"from {package} import {name} as _{name}" for package, _, name in modules)


def _docstring(text: str, margin: str) -> str:
    end = "\n" if "\n" in text or text.endswith('"') else ""
    lines = f'"""{text}{end}"""'.split("\n")
    return "\n".join(line and margin + line for line in lines)
