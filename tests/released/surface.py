"""What programs can be written against, as JSON. `python -m tests.released.surface` prints it."""

import argparse
import inspect
import json

import mediad.client
import mediad.client.models
from mediad.cli import main, status


def surface():
    return {
        "commands": {name: _command(name) for name in main.COMMANDS},
        "exit_statuses": {
            name: x for name, x in vars(status).items() if name.isupper() and type(x) is int
        },
        "client": {name: _members(getattr(mediad.client, name)) for name in mediad.client.__all__},
        "models": {
            name: dict.fromkeys(getattr(mediad.client.models, name).model_fields, True)
            for name in mediad.client.models.__all__
        },
    }


def _command(name):
    parser = argparse.ArgumentParser()
    main.load(name).configure(parser)
    return _arguments(parser)


def _arguments(parser):
    """Options go by each of their spellings, and other arguments by their place."""
    found, place = {}, 0
    for action in parser._actions:
        if action.nargs == argparse.PARSER:
            found |= {name: _arguments(inner) for name, inner in action.choices.items()}
            continue
        facts = {"takes_a_value": action.nargs != 0, "required": action.required}
        facts["choices"] = dict.fromkeys(map(str, action.choices or ()), True)
        place += not action.option_strings
        found |= dict.fromkeys(action.option_strings or [f"argument {place}"], facts)
    return found


def _members(cls):
    if issubclass(cls, Exception):
        return {"kind": cls.kind, "code": cls.code}
    public = (name for name in dir(cls) if not name.startswith("_") or name == "__init__")
    return {name: _parameters(getattr(cls, name)) for name in public}


def _parameters(member):
    if not inspect.isfunction(member):
        return {}
    return {
        x.name: {
            "place": None if x.kind >= x.KEYWORD_ONLY else place,
            "required": x.default is x.empty,
        }
        for place, x in enumerate(inspect.signature(member).parameters.values())
    }


if __name__ == "__main__":
    print(json.dumps(surface(), sort_keys=True))
