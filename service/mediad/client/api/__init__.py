"""The API's methods with their types, written by tools.generate.py from the method table."""
