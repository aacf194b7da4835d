"""The controls of a sub-device or a video node, through the extended API."""

import errno
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress

from mediad.kernel.control_values import Slot
from mediad.kernel.node import ABSENT, MAX_ENUMERATED, EntityNode, Explanation, c_text
from mediad.model.errors import (
    Ambiguous,
    Busy,
    DeviceError,
    MediadError,
    NotFound,
    ReadOnly,
    Rejected,
    Unsupported,
)
from mediad.model.settings.controls import Control, ControlValue, MenuItem
from mediad.text.matching import control_name
from mediad.text.quoting import listed, quoted
from mediad.text.vocabularies import CONTROL_FLAGS, CONTROL_TYPES
from mediad.uapi import controls as uapi
from mediad.uapi.controls import V4L2_CTRL_FLAG, V4L2_CTRL_TYPE, V4L2_CTRL_WHICH
from mediad.uapi.videodev import VIDIOC

Info = uapi.v4l2_query_ext_ctrl
Values = dict[str, ControlValue]

_NEXT = V4L2_CTRL_FLAG.NEXT_CTRL | V4L2_CTRL_FLAG.NEXT_COMPOUND
_MENUS = (V4L2_CTRL_TYPE.MENU, V4L2_CTRL_TYPE.INTEGER_MENU)
_NOT_A_SETTING = (
    V4L2_CTRL_FLAG.READ_ONLY
    | V4L2_CTRL_FLAG.WRITE_ONLY
    | V4L2_CTRL_FLAG.VOLATILE
    | V4L2_CTRL_FLAG.EXECUTE_ON_WRITE
)
_REFUSALS: dict[int, Explanation] = {
    errno.EACCES: (ReadOnly, "is read-only"),
    errno.EBUSY: (Busy, "cannot change while streaming"),
    errno.EINVAL: (Rejected, "does not take that value"),
    errno.ERANGE: (Rejected, "does not take that value"),
}
_CAUSES = {errno.EBUSY: V4L2_CTRL_FLAG.GRABBED, errno.EACCES: V4L2_CTRL_FLAG.INACTIVE}
_ANY_ERRNO = range(1, 4096)
_UNANSWERED = (DeviceError, Rejected, Busy, Unsupported)
_STALLS = (errno.EIO, errno.EPIPE, errno.ETIMEDOUT, errno.EPROTO)  # A camera's, over USB.
_ID_BITS, _MOST_UNLISTED = 27, 8


class Controls:
    """The controls that a node had when this was made, by v4l2-ctl's names.

    Where two have one name, the second goes by its id in hex.
    """

    def __init__(self, node: EntityNode, listed: Mapping[str, Info] | None = None) -> None:
        """The `infos` that were `listed` earlier spare the listing. Their limits may be stale."""
        self._node = node
        self.infos = dict(listed or {})
        self.unlisted: dict[str, MediadError] = {}
        """Those that the driver fails even to describe, by their id in hex."""
        for info in self._listing() if listed is None else ():
            if info.type != V4L2_CTRL_TYPE.CTRL_CLASS and not info.flags & V4L2_CTRL_FLAG.DISABLED:
                name = control_name(c_text(info.name))
                self.infos[name if name and name not in self.infos else hex(info.id)] = info

    def _listing(self) -> Iterator[Info]:
        last = 0
        for _ in range(MAX_ENUMERATED):
            info = Info(id=last | _NEXT)
            code = self._node.ioctl(VIDIOC.QUERY_EXT_CTRL, info, expect=(*ABSENT, *_STALLS))
            if code in ABSENT:
                return
            last = self._step_over(last, code) if code else info.id
            if not code:
                yield info
        raise self._node.endless(VIDIOC.QUERY_EXT_CTRL)

    def _step_over(self, last: int, code: int) -> int:
        """The control after `last` fails, and the kernel does not name it. Find its id."""

        def is_past(id_: int) -> bool:
            query = Info(id=id_ | _NEXT)
            return self._node.ioctl(VIDIOC.QUERY_EXT_CTRL, query, expect=_ANY_ERRNO) in (0, *ABSENT)

        error = self._node.failure(VIDIOC.QUERY_EXT_CTRL, code)
        past = next(filter(is_past, (last + (1 << bits) - 1 for bits in range(_ID_BITS))), None)
        if past is None or len(self.unlisted) == _MOST_UNLISTED:
            raise error
        if past > last:  # Else it failed only once.
            past = bisect_left(range(past), True, (last + past) // 2, key=is_past)
            self.unlisted[hex(past)] = error
        return past

    def refresh(self, names: Iterable[str]) -> None:
        """Ask again for the limits of some controls."""
        for name in names:
            self.infos[name] = info = Info(id=self.infos[name].id)
            self._node.ioctl(VIDIOC.QUERY_EXT_CTRL, info)

    def name(self, selector: str | int) -> str:
        """Return our name for a control that is given by name, label or id."""
        with suppress(ValueError):
            number = selector if isinstance(selector, int) else int(selector, 0)
            for name, info in self.infos.items():
                if info.id == number:
                    return name
        if (name := control_name(str(selector))) in self.infos:
            return name
        entity = self._node.entity.name
        error = NotFound.among(f"control of {quoted(entity)}", selector, self.infos)
        raise error.concerning(entity=entity, control=selector)

    def readable(self) -> list[str]:
        return [n for n, info in self.infos.items() if not info.flags & V4L2_CTRL_FLAG.WRITE_ONLY]

    def settings(self) -> list[str]:
        """Name the controls that keep what they are set to, unlike buttons and gauges."""
        return [name for name, info in self.infos.items() if not info.flags & _NOT_A_SETTING]

    def of_layout(self) -> list[str]:
        """Name the settings that change the picture's size or its order of colours."""
        return [x for x in self.settings() if self.infos[x].flags & V4L2_CTRL_FLAG.MODIFY_LAYOUT]

    def inactive(self) -> list[str]:
        return [name for name, info in self.infos.items() if info.flags & V4L2_CTRL_FLAG.INACTIVE]

    def describe(self) -> list[Control]:
        values = self.get_what_answers()
        return [
            Control(
                id=info.id,
                name=name,
                label=c_text(info.name),
                type=CONTROL_TYPES.name(info.type),
                minimum=info.minimum,
                maximum=info.maximum,
                step=info.step,
                default=info.default_value,
                flags=CONTROL_FLAGS.flag_names(info.flags),
                dimensions=info.dims[: info.nr_of_dims],
                menu=self._menu(info),
                value=values.get(name),
            )
            for name, info in self.infos.items()
        ]

    def get(self, names: Iterable[str], request_fd: int | None = None) -> Values:
        """Read controls in one ioctl: their current values, or a completed request's."""
        names = list(names)
        for name in names:
            if self.infos[name].flags & V4L2_CTRL_FLAG.WRITE_ONLY:
                raise self._node.refusal(Unsupported, f"{name} can only be written", control=name)
        return self._run(VIDIOC.G_EXT_CTRLS, dict.fromkeys(names), request_fd)

    def get_what_answers(self) -> Values:
        """Read every control, leaving out any that fails, as gauges of unpowered chips do."""
        return self.get_each(self.readable())[0]

    def get_each(self, names: Iterable[str]) -> tuple[Values, dict[str, MediadError]]:
        """Return the values of the controls that answer, and the errors of the others."""
        names, errors = list(names), dict[str, MediadError]()
        with suppress(*_UNANSWERED):
            return self.get(names), errors
        values: Values = {}
        for name in names:
            try:
                values |= self.get([name])
            except _UNANSWERED as error:
                errors[name] = error
        return values, errors

    def canonical(self, values: Mapping[str, ControlValue]) -> Values:
        """Spell names and values as `get` does. Raises for what could never be set."""
        result: Values = {}
        for selector, value in values.items():
            name = self.name(selector)
            if name in result:
                raise self._node.refusal(Ambiguous, f"{name} is given twice", candidates=[name])
            slot = Slot(_sized_for(value, self.infos[name]), uapi.v4l2_ext_control())
            self._store(slot, name, self._menu_index(name, value))
            result[name] = slot.load()
        return result

    def set(self, values: Values, *, trial: bool = False, request_fd: int | None = None) -> Values:
        """Set `canonical` values in one ioctl, and return what the driver made of them."""
        # Only TRY says which control is invalid, and after it S fails halfway less often.
        tried = self._run(VIDIOC.TRY_EXT_CTRLS, values, None)
        if not trial:
            return self._run(VIDIOC.S_EXT_CTRLS, values, request_fd)
        # A driver may go by the value that was tried last, as the OV5693 does for its interval.
        present, _ = self.get_each(x for x in self.settings() if x in values)
        with suppress(*_UNANSWERED, ReadOnly):
            self._run(VIDIOC.TRY_EXT_CTRLS, present, None)
        return tried

    def _run(self, request: VIDIOC, values: Values, request_fd: int | None) -> Values:
        if not values:
            return {}
        for name in values:
            if self.infos[name].nr_of_dims:  # A new format may have resized it.
                self._node.ioctl(VIDIOC.QUERY_EXT_CTRL, self.infos[name])
        array = (uapi.v4l2_ext_control * len(values))()
        slots = {name: Slot(self.infos[name], raw) for name, raw in zip(values, array, strict=True)}
        if request != VIDIOC.G_EXT_CTRLS:
            for name, slot in slots.items():
                self._store(slot, name, values[name])
        query = uapi.v4l2_ext_controls(count=len(array), error_idx=len(array), controls=array)
        if request_fd is not None:
            query.which, query.request_fd = V4L2_CTRL_WHICH.REQUEST_VAL, request_fd
        if code := self._node.ioctl(request, query, expect=_ANY_ERRNO):
            raise self._failure(request, code, list(values), query.error_idx)
        return {name: slot.load() for name, slot in slots.items()}

    def _store(self, slot: Slot, name: str, value: ControlValue) -> None:
        try:
            slot.store(value)
        except ValueError as error:
            raise self._node.refusal(Rejected, f"{name} {error}", control=name) from None

    def _failure(self, request: VIDIOC, code: int, names: list[str], index: int) -> MediadError:
        if index >= len(names) and (cause := _CAUSES.get(code)):  # Refused up front, with no index.
            flags = {name: info.flags for name, info in Controls(self._node).infos.items()}
            index = next((i for i, name in enumerate(names) if flags.get(name, 0) & cause), index)
        if index >= len(names):
            return self._node.failure(request, code)
        name = names[index]
        info = self.infos[name]
        kind, why = _REFUSALS.get(code, (DeviceError, "failed in the driver; see the kernel's log"))
        if kind is ReadOnly and request == VIDIOC.G_EXT_CTRLS:  # UVC's "wrong state".
            kind, why = Busy, "cannot be read in the device's present mode"
        elif kind is ReadOnly and not info.flags & V4L2_CTRL_FLAG.READ_ONLY:
            why = "is inactive; first set the automatic control that governs it to manual"
        if kind is Rejected and info.type in _MENUS:
            why += f"; its items are {listed((item.index for item in self._menu(info)), 32)}"
        return self._node.failure(request, code, (kind, f"{name} {why}"), control=name)

    def _menu(self, info: Info) -> list[MenuItem]:
        if info.type not in _MENUS:
            return []
        items = []
        for index in range(info.minimum, min(info.maximum + 1, info.minimum + MAX_ENUMERATED)):
            raw = uapi.v4l2_querymenu(info.id, index)
            if self._node.ioctl(VIDIOC.QUERYMENU, raw, expect=[errno.EINVAL]):
                continue
            if info.type == V4L2_CTRL_TYPE.MENU:
                items.append(MenuItem(index=index, name=c_text(raw.name)))
            else:
                items.append(MenuItem(index=index, value=raw.value))
        return items

    def _menu_index(self, name: str, value: ControlValue) -> ControlValue:
        if self.infos[name].type != V4L2_CTRL_TYPE.MENU or not isinstance(value, str):
            return value
        items = {item.name or "": item.index for item in self._menu(self.infos[name])}
        for label, index in items.items():
            if label == value or (
                value not in items and control_name(label) == control_name(value)
            ):
                return index
        why = f"{name} has no item {quoted(value)}; its items are {listed(items, 32)}"
        raise self._node.refusal(Rejected, why, control=name)


def _sized_for(value: ControlValue, info: Info) -> Info:
    """An array's length is judged when it is set, as a format that is set first may change it."""
    if not (info.nr_of_dims and isinstance(value, list) and value):
        return info
    sized = Info.from_buffer_copy(info)
    sized.elems = len(value)
    return sized
