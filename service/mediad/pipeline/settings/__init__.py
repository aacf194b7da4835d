"""The table of settings: one row for each section of a config.

A row is a subclass of `base.Step`, listed in `table.ROWS`. Apply, diff, snapshot, undo, export and
import know of a setting only what its row says.
"""
