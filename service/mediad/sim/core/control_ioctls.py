"""The extended control ioctls.

A call has two phases. The first looks for faults without touching anything; the second goes
control by control, and may stop halfway. `error_idx` tells them apart: it is the count after a
fault in the first phase, except that TRY always names the control.
"""

import errno
from collections.abc import Iterator
from typing import Any

from mediad.sim.core.base import c_name, failure
from mediad.sim.core.controls import Control, Menu
from mediad.sim.core.files import EntityFile, Ioctls, fill
from mediad.uapi import controls as uapi
from mediad.uapi.controls import V4L2_CTRL_FLAG as FLAG
from mediad.uapi.controls import V4L2_CTRL_WHICH as WHICH
from mediad.uapi.videodev import VIDIOC

_ID_MASK, _CLASS_MASK = 0x0FFFFFFF, 0x0FFF0000


def _controls(file: EntityFile) -> dict[int, Control[Any]]:
    if not file.entity.controls:
        raise failure(errno.ENOTTY)
    return file.entity.controls


def _query(file: EntityFile, query: uapi.v4l2_query_ext_ctrl) -> None:
    controls, id_ = _controls(file), query.id & _ID_MASK
    if wanted := query.id & (FLAG.NEXT_CTRL | FLAG.NEXT_COMPOUND):
        later = (i for i, control in controls.items() if i > id_ and _next_flag(control) & wanted)
        id_ = min(later, default=0)
    if id_ not in controls:
        raise failure(errno.EINVAL)
    fill(query, controls[id_].info)


def _next_flag(control: Control[Any]) -> int:
    compound = control.info.type >= uapi.V4L2_CTRL_COMPOUND_TYPES
    return FLAG.NEXT_COMPOUND if compound else FLAG.NEXT_CTRL


def _query_menu(file: EntityFile, query: uapi.v4l2_querymenu) -> None:
    menu = _controls(file).get(query.id)
    if not isinstance(menu, Menu) or query.index not in menu.items:
        raise failure(errno.EINVAL)
    item = menu.items[query.index]
    if isinstance(item, str):
        query.name = c_name(item, 31)
    else:
        query.value = item


def _each(
    file: EntityFile, query: uapi.v4l2_ext_controls, *, blame: bool = True
) -> Iterator[tuple[Control[Any], uapi.v4l2_ext_control]]:
    """Yield each control and its slot. With `blame`, `error_idx` follows along."""
    controls = _controls(file)
    query.error_idx = query.count
    for index in range(query.count):
        if blame:
            query.error_idx = index
        raw = query.controls[index]
        in_class = query.which in (WHICH.CUR_VAL, WHICH.DEF_VAL, raw.id & _CLASS_MASK)
        if raw.id not in controls or not in_class:
            raise failure(errno.EINVAL)
        yield controls[raw.id], raw


def _get(file: EntityFile, query: uapi.v4l2_ext_controls) -> None:
    for control, _ in list(_each(file, query, blame=False)):
        if control.info.flags & FLAG.WRITE_ONLY:
            raise failure(errno.EACCES)
    for control, raw in _each(file, query):
        control.write(raw, control.default if query.which == WHICH.DEF_VAL else control.value)


def _screen(file: EntityFile, query: uapi.v4l2_ext_controls, *, setting: bool) -> None:
    list(_each(file, query, blame=not setting))  # Unknown ids come before any other fault.
    if query.which == WHICH.DEF_VAL:
        raise failure(errno.EINVAL)
    for control, raw in _each(file, query, blame=not setting):
        if control.info.flags & FLAG.READ_ONLY:
            raise failure(errno.EACCES)
        if setting and control.info.flags & FLAG.GRABBED:
            raise failure(errno.EBUSY)
        if not control.info.flags & FLAG.HAS_PAYLOAD:
            control.write(raw, control.read(raw))


def _try(file: EntityFile, query: uapi.v4l2_ext_controls, *, setting: bool = False) -> None:
    _screen(file, query, setting=setting)
    for control, raw in _each(file, query):
        value = control.read(raw)
        control.check(value)
        if setting:
            control.set(value, cause=file)
        control.write(raw, value)


def _set(file: EntityFile, query: uapi.v4l2_ext_controls) -> None:
    _try(file, query, setting=True)


CONTROL_IOCTLS: Ioctls = {
    VIDIOC.QUERY_EXT_CTRL: _query,
    VIDIOC.QUERYMENU: _query_menu,
    VIDIOC.G_EXT_CTRLS: _get,
    VIDIOC.TRY_EXT_CTRLS: _try,
    VIDIOC.S_EXT_CTRLS: _set,
}
