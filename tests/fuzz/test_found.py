"""Replay what the fuzzer starts from, and each input with which it has found a fault."""

from pathlib import Path

import pytest

from tests.fuzz.seeds import SEEDS
from tests.fuzz.targets import TARGETS

FOUND = sorted(Path(__file__).parent.glob("found/*"))


@pytest.mark.parametrize("name", TARGETS)
def test_seeds(name):
    samples = SEEDS[name]()
    assert samples
    for sample in samples:
        TARGETS[name](sample)


@pytest.mark.parametrize("path", FOUND, ids=lambda path: path.name)
def test_found(path):
    TARGETS[path.name.partition("-")[0]](path.read_bytes())
