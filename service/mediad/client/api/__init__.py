"""The API's methods with their types, written by tools/generate_client.py from the method table."""
