"""media-ctl's text formats, read and written: options, descriptors, dumps and scripts.

`options`, `syntax`, `spelling` and `printing` are on the start-up path of mediad-ctl. They work on
the API's JSON, and import nothing slow: no pydantic, typing, dataclasses or ctypes.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

Json = dict[str, "Any"]
