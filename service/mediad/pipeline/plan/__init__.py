"""From a wish to a config."""
