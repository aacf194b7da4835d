"""Whole pipelines: read, check, plan, order, apply and undo. Blocking; no asyncio, no sockets."""
