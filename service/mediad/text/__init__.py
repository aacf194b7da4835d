"""Names and notations as people type them, read and written once. No pydantic."""
