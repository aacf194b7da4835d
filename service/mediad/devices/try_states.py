"""Each client's TRY state on one device."""

from collections.abc import Hashable

from mediad.kernel.media import MediaDevice
from mediad.kernel.try_state import TryState
from mediad.model.device.topology import Entity
from mediad.model.errors import Overloaded


class TryStates:
    """Keeps clients' TRY files apart, and their number bounded. For the device's worker only."""

    def __init__(self, device: MediaDevice, most_files: int) -> None:
        self._device = device
        self._most_files = most_files
        self._states: dict[Hashable, TryState] = {}

    def of(self, client: Hashable, entity: Entity) -> TryState:
        """Return a client's state, if there is room in it for `entity`."""
        state = self._states.setdefault(client, TryState(self._device))
        if entity not in state and (
            state.open_files >= max(self._most_files // 4, 1)
            or sum(other.open_files for other in self._states.values()) >= self._most_files
        ):
            raise Overloaded(
                "too many nodes are open for TRY state; close a connection that uses it",
                limit="try_files",
            )
        return state

    def forget(self, client: Hashable) -> None:
        if client in self._states:
            self._states.pop(client).close()

    def close(self) -> None:
        while self._states:
            self._states.popitem()[1].close()
