import pytest

from tests.support.profiles import write


@pytest.fixture
def wire(daemon):
    """A connection that names no device by itself."""
    return daemon.connect()


@pytest.fixture
def saved(daemon):
    """The folder of saved profiles."""
    folder = daemon.state_dir / "profiles"
    folder.mkdir(parents=True, exist_ok=True)
    return folder


@pytest.fixture
def install(daemon):
    def install(name, content, **more):
        write(daemon.profile_dir, name, content, **more)
        daemon.reload()

    return install
