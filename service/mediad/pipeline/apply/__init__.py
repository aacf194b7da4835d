"""From a config to ordered steps, with undo."""
