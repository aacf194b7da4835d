"""Undo records on disk, from which a restarted daemon finishes what a killed one left half done."""

import logging
import os
from contextlib import suppress
from pathlib import Path
from typing import Literal
from urllib.parse import quote

from pydantic import ValidationError

from mediad.devices.files import write_whole
from mediad.kernel.media import MediaDevice
from mediad.model.base import Model
from mediad.model.errors import Busy
from mediad.model.settings.config import Config
from mediad.model.settings.edid import FROM_DEVICE
from mediad.pipeline.apply.undo import restore
from mediad.text.quoting import printable

log = logging.getLogger(__name__)


class UndoRecord(Model):
    """The state of a device before the transaction that is under way."""

    version: Literal[1] = 1
    incarnation: str
    config: Config


class FileJournal:
    """The undo record of one device.

    It is not synced: after a power cut the device is in its default state anyway.
    """

    def __init__(self, state_dir: Path, device: MediaDevice) -> None:
        self._device = device
        self._path = state_dir / "undo" / f"{quote(device.info.id, safe='@:')}.json"

    @property
    def has_record(self) -> bool:
        return os.path.exists(self._path)

    def record(self, undo: Config) -> None:
        record = UndoRecord(incarnation=self._device.found.incarnation, config=undo)
        try:
            write_whole(self._path, record.model_dump_json().encode(), private=True, sync=False)
        except OSError as error:
            # A board with a full disk must still bring its camera up.
            log.warning("cannot keep an undo record, so a crash now would not be undone: %s", error)

    def clear(self) -> None:
        with suppress(OSError):
            self._path.unlink()

    def recover(self) -> None:
        """Undo an interrupted transaction, unless the device has been reset since."""
        try:
            record = UndoRecord.model_validate_json(self._path.read_bytes(), context=FROM_DEVICE)
        except FileNotFoundError:
            return
        except (OSError, ValidationError):
            log.warning("ignoring the unreadable undo record %s", self._path)
            record = None
        if record and record.incarnation == self._device.found.incarnation:
            self._undo(record.config)
        self.clear()

    def _undo(self, config: Config) -> None:
        name = printable(self._device.info.id)
        try:
            with self._device.locked():
                left = restore(self._device, config)
        except Busy as error:  # Whoever has the camera now has set it up anew.
            log.warning("%s: not undoing an interrupted transaction: %s", name, error)
            return
        if left:
            targets = "; ".join(difference.target for difference in left)
            log.error("%s: an interrupted transaction has left changed: %s", name, targets)
        else:
            log.warning("%s: undid a transaction that was interrupted", name)
