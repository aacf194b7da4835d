"""Fuzz one target with atheris: `python -m tests.fuzz TARGET [SECONDS]`. targets.py has them.

An input that fails is saved in found/, where test_found.py replays it from then on.
"""

import json
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["mediad"], enable_loader_override=False):
    from tests.fuzz.seeds import SEEDS, json_mutator
    from tests.fuzz.targets import TARGETS


def main(name, seconds="60"):
    samples = SEEDS[name]()
    options = {"custom_mutator": _mostly(json_mutator(samples))} if name == "request" else {}
    found = Path(__file__).parent / "found"
    found.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as corpus:
        for index, sample in enumerate(samples):
            Path(corpus, str(index)).write_bytes(sample)
        flags = [f"-max_total_time={seconds}", f"-artifact_prefix={found}/{name}-", "-timeout=30"]
        atheris.Setup([sys.argv[0], *flags, corpus], TARGETS[name], **options)
        atheris.Fuzz()


def _mostly(mutate_json):
    def mutate(data, max_size, seed):
        with suppress(ValueError, IndexError, RecursionError):  # It is no JSON, or a bare value.
            if seed % 8:
                return mutate_json(json.loads(data), seed)[:max_size]
        return atheris.Mutate(data, max_size)

    return mutate


main(*sys.argv[1:])
