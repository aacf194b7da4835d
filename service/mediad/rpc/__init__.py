"""JSON-RPC 2.0, bytes in and bytes out: the method table, dispatch and the published contract."""
