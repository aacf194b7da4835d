"""What the commands that save a profile share."""

from contextlib import suppress

from mediad.cli import output
from mediad.cli.devices import Device
from mediad.cli.status import BadInput
from mediad.client.connection import Connection
from mediad.model.errors import NotFound, ReadOnly, Rejected, Unsupported
from mediad.text import Json, matching
from mediad.text.quoting import quoted

_DETECTABLE = {"timings": "timings", "standard": "standards"}
_BESIDE_A_PLAN = ("controls", "edid")


def stored(connection: Connection, name: str) -> Json:
    """Return what a profile says, if there is one. Raise if it could not be saved over."""
    try:
        file = connection.call("profile.get", {"name": name})
    except NotFound:
        return {}
    if file["origin"] == "config":
        where = f"{file['path']}, in the configuration folder"
        raise ReadOnly(f"{quoted(name)} is {where}; edit that file, or save under another name")
    return file["profile"] or {}


def of_wish(device: Device, name: str, wish: Json, follow: bool | None, edid: str | None) -> Json:
    """Return the params that save a wish. Of an older config, the controls and EDIDs stay."""
    old, source = stored(device.connection, name), wish["source"]
    sections = {key: x for key, x in old.get("config", {}).items() if x and key != "version"}
    config = {key: x for key, x in sections.items() if key in _BESIDE_A_PLAN}
    params: Json = {"name": name, "device": device.selector, "keep": True, "generalize": True}
    detected = _detected(device, source)
    if follow and not detected:
        raise BadInput(f"{quoted(source)} is no HDMI or analog receiver, so it cannot be followed")
    if follow is None:
        follow = bool(detected and old.get("follow"))
    if edid:
        entities = device.call("device.topology")["entities"]

        def for_others(items: list[Json]) -> list[Json]:
            own = matching.entities(source, entities)
            return [x for x in items if matching.entities(x["entity"], entities) != own]

        config["edid"] = [*for_others(config.get("edid", [])), {"entity": source, "edid": edid}]
        params["edid_files"] = for_others(old.get("edid_files", []))
    config |= {} if follow else detected
    if dropped := [key for key in sections if key not in config]:
        output.note(f"the plan takes the place of the {', '.join(dropped)} of {quoted(name)}")
    return params | {"auto": True, "follow": follow, "plan": wish, "config": config or None}


def _detected(device: Device, source: str) -> Json:
    """Return the config that sets a receiver to its signal. A sensor has none."""
    for field, section in _DETECTABLE.items():
        with suppress(Unsupported, Rejected):
            device.call(f"{field}.get", entity=source)
            return {section: [{"entity": source, field: "detected"}]}
    return {}


def note_status(connection: Connection, name: str) -> None:
    """Say so if a profile that has just been saved is not in force."""
    for entry in connection.call("profile.status", {"name": name})["profiles"]:
        if entry["state"] not in ("applied", "idle"):
            output.note(f"{entry['state']}: {entry['message']}")
