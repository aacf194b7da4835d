"""The twin of our test driver, which tests/guest/driver/README.md specifies."""
