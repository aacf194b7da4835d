"""Every method of the API, as `METHODS`. Importing a module here adds its methods to the table.

A process that makes one call should not wait for all of them, so `find` imports no more than it
must.
"""

from importlib import import_module

from mediad.rpc import method

# Those that need the least come first. This is also the order of the reference.
_MODULES = (
    "devices",
    "pads",
    "controls",
    "video",
    "receivers",
    "diagnosis",
    "pipelines",
    "connections",
    "cameras",
    "probes",
    "runs",
    "dumps",
    "events",
    "profiles",
    "server",
)


def find(name: str) -> method.Method | None:
    for module in _MODULES:
        if name in method.METHODS:
            break
        import_module(f"{__name__}.{module}")
    return method.METHODS.get(name)


def __getattr__(name: str) -> dict[str, method.Method]:
    if name != "METHODS":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    for module in _MODULES:
        import_module(f"{__name__}.{module}")
    return method.METHODS
