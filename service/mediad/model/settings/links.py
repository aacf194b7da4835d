"""Switching links."""

from mediad.model.addressing import OnDevice, OnPad, Setting
from mediad.model.base import Flag


class LinkSetting(Setting):
    """Enables or disables a link."""

    source: OnPad
    sink: OnPad
    enabled: Flag


class LinkSet(LinkSetting, OnDevice):
    """Enables or disables a link of a device."""
