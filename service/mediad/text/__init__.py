"""Names and notations as people type them, read and written once.

The command line starts on these, so they work on the API's JSON and import nothing slow: no
pydantic, typing or dataclasses. Only `vocabularies` and `bus_codes` load the kernel's constants.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

Json = dict[str, "Any"]
