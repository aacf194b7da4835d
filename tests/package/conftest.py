"""These tests build Debian trees, as the guest does."""

import os

import pytest


@pytest.fixture(scope="session", autouse=True)
def as_root():
    if os.geteuid():
        pytest.skip("building a Debian tree needs root")
