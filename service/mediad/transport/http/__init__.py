"""HTTP and WebSocket. Importing aiohttp costs 14 MB, so only a daemon that listens does it."""
