"""The vocabulary of the API: values, parameters, results and errors.

`errors`, `names` and `text` do without pydantic, so that command-line clients start quickly.
"""
