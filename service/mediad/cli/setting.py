"""What the commands for single settings have in common."""

import argparse
from collections.abc import Callable, Iterable, Sequence

from mediad.cli import devices, output, reports
from mediad.cli.status import BadInput
from mediad.text import Json, write

Rows = Iterable[Sequence[object]]


class Target(devices.Device):
    """An entity or a pad. It adds its address, and --try and --strict, to each call."""

    def __init__(self, args: argparse.Namespace, entity: str, **address: object) -> None:
        device = devices.open_device(args.device, entity)
        super().__init__(device.connection, device.selector)
        self._args = args
        which = "try" if getattr(args, "trial", False) else None
        self._address = address | {"entity": entity, "which": which}

    def call(self, method: str, /, **params: object) -> Json:
        strict = {"strict": True} if method.endswith(".set") and self._args.strict else {}
        return super().call(method, **self._address | strict | params)

    def set(self, method: str, key: str, value: object, **params: object) -> Json:
        """Set the value called `key`, and report any adjustment."""
        result = self.call(method, **{key: value}, **params)
        by_field = isinstance(value, dict) and key not in result["adjusted"]
        wanted, chosen = (value, result[key]) if by_field else ({key: value}, result)
        if "rate" in result["adjusted"]:
            chosen = chosen | {"rate": round(write.refresh_rate(chosen), 2)}
        reports.note_adjusted(
            result["adjusted"], wanted if isinstance(wanted, dict) else {}, chosen
        )
        return result


def present(
    args: argparse.Namespace, result: Json, rows: Callable[[Json], Rows], *header: str
) -> int:
    """Print a result as JSON if that was asked for, or else as a table."""
    if args.json:
        output.print_json(result)
    elif table := list(rows(result)):
        output.table(table, header)
    else:
        output.note("there are none")
    return 0


def refuse_both(value: object, **switches: object) -> None:
    """Refuse a value to set that comes with an option which would leave it unused."""
    if value and (given := [name for name, is_on in switches.items() if is_on]):
        raise BadInput(f"--{given[0]} takes no value to set; leave one of them out")
