"""Replay what the fuzzer starts from, and each input with which it has found a fault."""

from pathlib import Path

import pytest

from tests.fuzz.seeds import SEEDS
from tests.fuzz.targets import TARGETS

FOUND = Path(__file__).parent / "found"


@pytest.mark.parametrize("name", TARGETS)
def test_replay(name):
    samples = SEEDS[name]()
    assert samples
    for sample in [*samples, *(path.read_bytes() for path in FOUND.glob(f"{name}-*"))]:
        TARGETS[name](sample)
