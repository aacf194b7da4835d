"""Counting for /metrics, which needs no library until somebody asks."""

import time
from bisect import bisect_left
from math import inf

BUCKET_SECONDS = (0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10.0, inf)


class Tally:
    """How often one thing has happened, since when, and how long it took."""

    def __init__(self) -> None:
        self.since = time.time()
        self.seconds = 0.0
        self.buckets = [0] * len(BUCKET_SECONDS)

    @property
    def count(self) -> int:
        return sum(self.buckets)

    def add(self, seconds: float = 0) -> None:
        self.seconds += seconds
        self.buckets[bisect_left(BUCKET_SECONDS, seconds)] += 1
