"""The command line. It works on plain dicts and imports little, so that it starts quickly."""
