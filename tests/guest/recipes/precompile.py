"""Byte-compile a folder with the guest's Python, natively: under emulation it is very slow.

pytest keeps its own byte code for the modules whose asserts it rewrites. It has no public way to
make that without importing them, hence the private names.
"""

import compileall
import contextlib
import sys
from pathlib import Path

from _pytest.assertion import rewrite

REWRITTEN = ["test_*.py", "conftest.py", "pytest_asyncio/*.py"]


def rewrite_asserts(source):
    """Refresh pytest's byte code for one module."""
    cached = rewrite.get_cache_dir(source) / (source.stem + rewrite.PYC_TAIL)
    if rewrite._read_pyc(source, cached) is None:
        stat, code = rewrite._rewrite_test(source, None)
        cached.parent.mkdir(exist_ok=True)
        with cached.open("wb") as file:
            rewrite._write_pyc_fp(file, stat, code)


folder = Path(sys.argv[1])
compileall.compile_dir(folder, quiet=2)
for pattern in REWRITTEN:
    for module in folder.rglob(pattern):
        with contextlib.suppress(SyntaxError):  # pytest reports it, if the module is selected.
            rewrite_asserts(module)
