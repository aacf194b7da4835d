"""The published contract in schemas/, from the models and the method table."""

import json

from pydantic import TypeAdapter

from mediad.drivers.version1 import Version1File
from mediad.model.daemon.events import Event
from mediad.model.daemon.profiles import Profile
from mediad.model.device.habits import HabitFile
from mediad.model.settings.config import Config
from mediad.rpc.methods.server import contract
from mediad.rpc.openrpc import Schemas

DIALECT = {"$schema": Schemas.schema_dialect}


def files():
    """Return each file's text by its path in the project."""
    documents = {"openrpc.json": contract().model_dump()}
    models = {
        "config": Config,
        "event": Event,
        "habits": HabitFile | Version1File,
        "profile": Profile,
    }
    for name, model in models.items():
        documents[f"{name}.schema.json"] = DIALECT | TypeAdapter(model).json_schema(
            schema_generator=Schemas
        )
    return {
        f"schemas/{name}": json.dumps(document, indent=2) + "\n"
        for name, document in documents.items()
    }
